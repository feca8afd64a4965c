#include "io/disk_space.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "io/files.h"

static char zeros[1 << 16];

static bool append_zeros(int file, int64_t bytes) {
  while (bytes > 0) {
    const ssize_t written =
        write(file, zeros, (size_t)bytes < sizeof zeros ? (size_t)bytes : sizeof zeros);
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) bytes -= written;
  }
  return fsync(file) == 0 || errno == EINVAL;
}

static bool is_too_much(int file, int64_t bytes) {
  struct statvfs disk;
  if (fstatvfs(file, &disk) != 0 || disk.f_blocks == 0) return false;
  if ((double)disk.f_bavail * (double)disk.f_frsize >= (double)bytes) return false;
  errno = ENOSPC;
  return true;
}

static bool has_room(int file, int64_t bytes, int64_t head) {
  int result = 0;
  do {
    result = fallocate(file, 0, 0, bytes);
  } while (result != 0 && errno == EINTR);
  if (result == 0) return true;
  if (af_is_disk_error(errno) || is_too_much(file, bytes)) return false;
  return append_zeros(file, head - lseek(file, 0, SEEK_END));
}

bool af_reserve(const char *path, int64_t bytes, int64_t head) {
  const int file = open(path, O_WRONLY | O_CLOEXEC);
  return file >= 0 && af_close_after(file, has_room(file, bytes, head));
}

bool af_can_append(const char *path, bool create) {
  const int file = open(path, O_WRONLY | O_APPEND | O_CLOEXEC | (create ? O_CREAT : 0), 0666);
  return file >= 0 && af_close_after(file, append_zeros(file, sizeof zeros));
}
