/* Loaded with LD_PRELOAD, this makes a local disk behave as a cluster's may.
 *
 *   DISK_FAULT="CALL RANK ERRNO NAME SPARED TIMES"
 *       On that rank, calls of the kind write, read, sync or close fail on files with NAME in their
 *       paths: not the first SPARED of them, and then TIMES in a row. ERRNO 0 loses writes.
 *   DISK_LACKS="fallocate flock fcntl"
 *       Any of these. Locks that are lacking are always granted, as if asked on another node.
 *   DISK_HOST
 *       The name of this node.
 *   DISK_SHOWS_HINTS
 *       Prints what MPI-IO is given when it is to create a file.
 *
 * It also tells of an MPI_Abort from a thread that may not call MPI.
 */
#undef _FORTIFY_SOURCE
#pragma GCC diagnostic ignored "-Wdeprecated-declarations" /* MPI 3 has only MPI_Info_get */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <mpi.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/uio.h>
#include <unistd.h>

#define REAL(function) ((__typeof__(&(function)))dlsym(RTLD_NEXT, #function))

static bool is_named(int file, const char *name) {
  char entry[32], target[PATH_MAX] = "";
  (void)snprintf(entry, sizeof entry, "/proc/self/fd/%d", file);
  return readlink(entry, target, sizeof target - 1) > 0 && strstr(target, name);
}

/* Sets errno if so. */
static bool fails(const char *call, int file) {
  static long calls;
  const char *fault = getenv("DISK_FAULT");
  const char *own_rank = getenv("OMPI_COMM_WORLD_RANK");
  char kind[8], rank[8], cause[8], name[64], spared[16], times[16];
  if (!fault ||
      sscanf(fault, "%7s %7s %7s %63s %15s %15s", kind, rank, cause, name, spared, times) != 6) {
    return false;
  }
  const int before = errno;
  const bool meant = strcmp(kind, call) == 0 && strcmp(rank, own_rank ? own_rank : "0") == 0 &&
                     is_named(file, name);
  const long nth = meant ? calls++ - strtol(spared, NULL, 10) : -1;
  const bool failing = nth >= 0 && nth < strtol(times, NULL, 10);
  errno = failing ? (int)strtol(cause, NULL, 10) : before;
  return failing;
}

static bool lacks(const char *feature) {
  const char *lacking = getenv("DISK_LACKS");
  return lacking && strstr(lacking, feature);
}

static ssize_t failed_write(size_t bytes) {
  return errno ? -1 : (ssize_t)bytes;
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name,readability-identifier-naming)

ssize_t write(int file, const void *data, size_t bytes) {
  return fails("write", file) ? failed_write(bytes) : REAL(write)(file, data, bytes);
}

ssize_t pwrite(int file, const void *data, size_t bytes, off_t at) {
  return fails("write", file) ? failed_write(bytes) : REAL(pwrite)(file, data, bytes, at);
}

ssize_t writev(int file, const struct iovec *parts, int count) {
  return fails("write", file) ? failed_write(parts->iov_len) : REAL(writev)(file, parts, count);
}

ssize_t pwritev(int file, const struct iovec *parts, int count, off_t at) {
  return fails("write", file) ? failed_write(parts->iov_len)
                              : REAL(pwritev)(file, parts, count, at);
}

ssize_t read(int file, void *data, size_t bytes) {
  return fails("read", file) ? -1 : REAL(read)(file, data, bytes);
}

ssize_t pread(int file, void *data, size_t bytes, off_t at) {
  return fails("read", file) ? -1 : REAL(pread)(file, data, bytes, at);
}

ssize_t pread64(int file, void *data, size_t bytes, off_t at) {
  return pread(file, data, bytes, at);
}

ssize_t pwrite64(int file, const void *data, size_t bytes, off_t at) {
  return pwrite(file, data, bytes, at);
}

int fsync(int file) {
  return fails("sync", file) ? -1 : REAL(fsync)(file);
}

/* As in Linux, the file is closed all the same. */
int close(int file) {
  const bool failing = fails("close", file);
  const int result = REAL(close)(file);
  return failing ? -1 : result;
}

int fallocate(int file, int mode, off_t at, off_t bytes) {
  if (!lacks("fallocate")) return REAL(fallocate)(file, mode, at, bytes);
  errno = EOPNOTSUPP;
  return -1;
}

int flock(int file, int operation) {
  return lacks("flock") ? 0 : REAL(flock)(file, operation);
}

int fcntl(int file, int command, ...) {
  va_list arguments;
  va_start(arguments, command);
  void *argument = va_arg(arguments, void *);
  va_end(arguments);
  return command == F_OFD_SETLK && lacks("fcntl") ? 0 : REAL(fcntl)(file, command, argument);
}

int gethostname(char *name, size_t room) {
  const char *host = getenv("DISK_HOST");
  if (!host) return REAL(gethostname)(name, room);
  (void)snprintf(name, room, "%s", host);
  return 0;
}

int MPI_File_open(MPI_Comm comm, const char *path, int mode, MPI_Info hints, MPI_File *file) {
  if (getenv("DISK_SHOWS_HINTS") && (mode & MPI_MODE_CREATE)) {
    int count = 0, found = 0;
    MPI_Info_get_nkeys(hints, &count);
    for (int n = 0; n < count; n++) {
      char key[MPI_MAX_INFO_KEY], value[32];
      MPI_Info_get_nthkey(hints, n, key);
      MPI_Info_get(hints, key, sizeof value - 1, value, &found);
      printf("hint %s=%s\n", key, value);
    }
    printf("creating %s %s\n", access(path, F_OK) == 0 ? "old" : "new", path);
    MPI_Barrier(comm);
  }
  return PMPI_File_open(comm, path, mode, hints, file);
}

int MPI_Abort(MPI_Comm comm, int status) {
  int is_main = 0, threading = 0;
  MPI_Is_thread_main(&is_main);
  MPI_Query_thread(&threading);
  if (!is_main && threading != MPI_THREAD_MULTIPLE)
    (void)dprintf(STDERR_FILENO, "MPI was called from a second thread\n");
  return PMPI_Abort(comm, status);
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name,readability-identifier-naming)
