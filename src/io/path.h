/* Paths as values. */
#ifndef AF_IO_PATH_H
#define AF_IO_PATH_H

#include <limits.h>

#include "aflux.h"

/* A path that did not fit is cut to a length that the system refuses too. */
typedef struct {
  char text[PATH_MAX + 1];
} af_path;

af_path af_path_of(const char *format, ...) __attribute__((format(printf, 1, 2)));
af_path af_path_join(const char *folder, const char *name);
af_path af_path_folder(const char *path);
const char *af_path_name(const char *path);

/* Says "PATH: cannot VERB: CAUSE", with the cause in errno, and yields `status`. */
af_status af_cannot(const char *verb, const char *path, af_status status, af_error *error);

#endif
