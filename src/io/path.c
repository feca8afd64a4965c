#include "io/path.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/error.h"

af_path af_path_of(const char *format, ...) {
  af_path path;
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(path.text, sizeof path.text, format, arguments);
  va_end(arguments);
  return path;
}

af_path af_path_join(const char *folder, const char *name) {
  const size_t length = strlen(folder);
  return af_path_of("%s%s%s", folder, length && folder[length - 1] == '/' ? "" : "/", name);
}

const char *af_path_name(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

af_path af_path_folder(const char *path) {
  const int length = (int)(af_path_name(path) - path);
  return length == 0 ? af_path_of(".") : af_path_of("%.*s", length > 1 ? length - 1 : 1, path);
}

af_status af_cannot(const char *verb, const char *path, af_status status, af_error *error) {
  return af_fail(error, status, "%.1500s: cannot %s: %s", path, verb, strerror(errno));
}
