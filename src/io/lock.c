/* The system's locks answer at once, but on Lustre and BeeGFS they may hold within one node only,
 * or not at all. So the holder also rewrites the lock file each second, and whoever finds the file
 * watches it for a while before taking it over. */
#include "io/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "base/host.h"
#include "base/ticker.h"

#define LOCK_FILE ".aflux-lock"

enum { PAUSE_MILLISECONDS = 50, TRIES = 30, BEAT_MILLISECONDS = 1000, WATCH_MILLISECONDS = 5000 };

struct af_lock {
  af_path path;
  int file;
  unsigned long beats;
  af_ticker *ticker;
};

/* "HOST PID BEATS" */
typedef struct {
  char text[HOST_NAME_MAX + 48];
} record;

/* NFS keeps a write on its node until the file is flushed or closed. A full disk must not keep the
 * run from saying so, hence no failure. */
static void beat(void *context) {
  af_lock *lock = context;
  record own;
  const int length = snprintf(own.text, sizeof own.text, "%.64s %d %-20lu\n", af_host_name().text,
                              (int)getpid(), lock->beats++);
  if (pwrite(lock->file, own.text, length, 0) > 0) (void)fdatasync(lock->file);
}

/* Empty if the holder has written nothing. Opening the file anew gets past NFS's cache. */
static record read_record(const char *path) {
  record found = {""};
  const int file = open(path, O_RDONLY | O_CLOEXEC);
  if (file < 0) return found;
  if (read(file, found.text, sizeof found.text - 1) < 0) found.text[0] = '\0';
  (void)close(file);
  return found;
}

static bool is_known_dead(const record *holder) {
  const af_host here = af_host_name();
  const size_t length = strlen(here.text);
  if (strncmp(holder->text, here.text, length) != 0 || holder->text[length] != ' ') return false;
  const long process = strtol(holder->text + length, NULL, 10);
  if (process <= 0) return false;
  /* One that is killed but not yet reaped has no program. Another user's may just be hidden. */
  return access(af_path_of("/proc/%ld/exe", process).text, F_OK) != 0 && errno == ENOENT &&
         (kill((pid_t)process, 0) == 0 || errno == ESRCH);
}

static bool is_beating(const char *path) {
  const record first = read_record(path);
  if (is_known_dead(&first)) return false;
  for (int waited = 0; waited < WATCH_MILLISECONDS; waited += PAUSE_MILLISECONDS) {
    (void)usleep(1000 * PAUSE_MILLISECONDS);
    if (access(path, F_OK) != 0) return false;
    if (strcmp(read_record(path).text, first.text) != 0) return true;
  }
  return false;
}

/* Only fcntl's locks span a GPFS cluster. Earlier releases take flock's, which NFS turns into the
 * other kind, so that one is held only if the two go together. With no locks, the run goes on. */
static bool system_grants(int file) {
  if (flock(file, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) return false;
  (void)flock(file, LOCK_UN);
  const struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
  if (fcntl(file, F_OFD_SETLK, &whole) != 0 && (errno == EAGAIN || errno == EACCES)) return false;
  (void)flock(file, LOCK_EX | LOCK_NB);
  return true;
}

/* The last holder removes the file, so a lock counts only if its file still has the name. */
static bool has_the_name(const af_lock *lock, const char *path) {
  struct stat held, named;
  return fstat(lock->file, &held) == 0 && stat(path, &named) == 0 && held.st_dev == named.st_dev &&
         held.st_ino == named.st_ino;
}

typedef enum { TAKEN, TRY_AGAIN, IN_USE, CANNOT_OPEN } attempt;

static attempt try_to_take(af_lock *lock) {
  lock->file = open(lock->path.text, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  const bool existed = lock->file < 0 && errno == EEXIST;
  if (existed) lock->file = open(lock->path.text, O_RDWR | O_CLOEXEC);
  if (lock->file < 0) return existed && errno == ENOENT ? TRY_AGAIN : CANNOT_OPEN;
  attempt outcome = system_grants(lock->file) ? TAKEN : TRY_AGAIN;
  if (outcome == TAKEN && existed && is_beating(lock->path.text)) outcome = IN_USE;
  if (outcome == TAKEN && !has_the_name(lock, lock->path.text)) outcome = TRY_AGAIN;
  if (outcome != TAKEN) (void)close(lock->file);
  return outcome;
}

/* The ranks of a launcher that was killed take a moment to notice, so this waits a little. */
static af_status take(af_lock *lock, const char *folder, af_error *error) {
  attempt outcome = try_to_take(lock);
  for (int tries = 1; outcome == TRY_AGAIN && tries < TRIES; tries++) {
    (void)usleep(1000 * PAUSE_MILLISECONDS);
    outcome = try_to_take(lock);
  }
  if (outcome == TAKEN) return AF_OK;
  if (outcome == CANNOT_OPEN) {
    return af_cannot("write into the output folder", folder, AF_BAD_INPUT, error);
  }
  return af_fail(error, AF_BAD_INPUT, "%s: is in use: another run is writing into this folder",
                 folder);
}

af_status af_lock_take(const char *folder, af_lock **taken, af_error *error) {
  af_lock *lock = calloc(1, sizeof *lock);
  if (!lock) return af_fail(error, AF_FAILED, "out of memory");
  lock->path = af_path_join(folder, LOCK_FILE);
  const af_status status = take(lock, folder, error);
  if (status != AF_OK) {
    free(lock);
    return status;
  }
  beat(lock);
  lock->ticker = af_ticker_start(BEAT_MILLISECONDS, beat, lock);
  *taken = lock;
  return AF_OK;
}

af_status af_lock_covers(const af_lock *lock, const char *folder, af_error *error) {
  if (!lock || has_the_name(lock, af_path_join(folder, LOCK_FILE).text)) return AF_OK;
  return af_fail(error, AF_FAILED,
                 "%s: the run's folder has been deleted or moved out of reach, or has lost its "
                 "file " LOCK_FILE ". The run stops, since it writes into no other folder",
                 folder);
}

/* The system keeps track of an open file, unless another node has moved it. */
static af_path present_path(const af_lock *lock) {
  af_path path = {""};
  const ssize_t length =
      readlink(af_path_of("/proc/self/fd/%d", lock->file).text, path.text, PATH_MAX);
  return length > 0 && has_the_name(lock, path.text) ? path : lock->path;
}

af_status af_lock_follow(const af_lock *lock, af_path *folder, af_error *error) {
  if (af_lock_covers(lock, folder->text, error) == AF_OK) return AF_OK;
  const af_path found = af_path_folder(present_path(lock).text);
  af_error ignored;
  if (af_lock_covers(lock, found.text, &ignored) != AF_OK) return AF_FAILED;
  *folder = found;
  return AF_OK;
}

void af_lock_release(af_lock *lock) {
  if (!lock) return;
  af_ticker_stop(lock->ticker);
  const af_path path = present_path(lock);
  if (has_the_name(lock, path.text)) (void)unlink(path.text);
  (void)close(lock->file);
  free(lock);
}
