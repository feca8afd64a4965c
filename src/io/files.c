#include "io/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/error.h"

bool af_is_disk_error(int cause) {
  static const int causes[] = {EIO,    ENOSPC,    EDQUOT,    EFBIG, EROFS,
                               ESTALE, EREMOTEIO, ESHUTDOWN, ECOMM, EUCLEAN};
  for (size_t n = 0; n < sizeof causes / sizeof *causes; n++) {
    if (cause == causes[n]) return true;
  }
  return false;
}

bool af_close_after(int file, bool done) {
  const int cause = errno;
  const bool closed = close(file) == 0;
  if (!done) errno = cause;
  return done && closed;
}

/* No name is used twice: an NFS client that remembers one would open the file that had it, which is
 * published by now. Process ids alone repeat in containers. ROMIO takes a colon for a prefix. */
af_path af_partial_path(const char *path) {
  static unsigned made;
  const char *name = af_path_name(path);
  const int folder = (int)(name - path);
  af_path partial = af_path_of("%.*s" AF_PARTIAL_PREFIX "%llx-%d-%u-%.32s", folder, path,
                               (long long)time(NULL), (int)getpid(), made++, name);
  for (char *colon = partial.text + strnlen(partial.text, folder); (colon = strchr(colon, ':'));)
    *colon = '_';
  return partial;
}

static bool flush(const char *path) {
  const int file = open(path, O_RDONLY | O_CLOEXEC);
  return file >= 0 && af_close_after(file, fsync(file) == 0 || errno == EINVAL);
}

af_status af_publish(const char *partial, const char *path, const af_lock *lock, af_error *error) {
  const af_path folder = af_path_folder(path);
  AF_TRY(af_lock_covers(lock, folder.text, error));
  if (!flush(partial) || rename(partial, path) != 0) {
    return af_cannot("write", path, AF_FAILED, error);
  }
  (void)flush(folder.text); /* some file systems cannot flush a folder */
  return AF_OK;
}

af_status af_set_aside(const char *path, const char *ending, af_path *kept, af_error *error) {
  *kept = af_path_of("%s.%s", path, ending);
  struct stat taken;
  for (int n = 2; lstat(kept->text, &taken) == 0; n++)
    *kept = af_path_of("%s.%s.%d", path, ending, n);
  return rename(path, kept->text) == 0 ? AF_OK : af_cannot("rename", path, AF_BAD_INPUT, error);
}

bool af_read_start(const char *path, char *text, size_t room) {
  *text = '\0';
  FILE *file = fopen(path, "re");
  if (!file) return errno != ENOENT;
  text[fread(text, 1, room - 1, file)] = '\0';
  (void)fclose(file);
  return true;
}

af_status af_write_text(const char *path, const af_lock *lock, void (*print)(FILE *, const void *),
                        const void *content, af_error *error) {
  const af_path partial = af_partial_path(path);
  FILE *file = fopen(partial.text, "we");
  if (!file) return af_cannot("write", path, AF_FAILED, error);
  print(file, content);
  const bool printed = !ferror(file);
  const bool closed = fclose(file) == 0;
  const af_status status = printed && closed ? af_publish(partial.text, path, lock, error)
                                             : af_cannot("write", path, AF_FAILED, error);
  if (status != AF_OK) (void)unlink(partial.text);
  return status;
}

af_number_text af_number(double value) {
  af_number_text number;
  for (int digits = 15; digits <= 17; digits++) {
    (void)snprintf(number.text, sizeof number.text, "%.*g", digits, value);
    if (strtod(number.text, NULL) == value) break;
  }
  return number;
}
