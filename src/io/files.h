/* Files that appear under their names only when whole and on the disk. Nothing here is collective.
 */
#ifndef AF_IO_FILES_H
#define AF_IO_FILES_H

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

#include "aflux.h"

/* Files that are still being written have names that start with this. */
#define AF_PARTIAL_PREFIX ".aflux-partial-"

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

/* Whether this value of errno means that a disk or a file server has failed, or is full. Libraries
 * leave other values behind when all is well. */
bool af_is_disk_error(int cause);

/* Closes a file. If `done` is false, errno stays as that failure left it. */
bool af_close_after(int file, bool done);

/* A new name under which to write what will become `path`. */
af_path af_partial_path(const char *path);

/* Flushes the partial file to the disk and renames it to `path`. */
af_status af_publish(const char *partial, const char *path, af_error *error);

/* Writes `path` whole with `print`, or leaves it as it was. */
af_status af_write_text(const char *path, void (*print)(FILE *, const void *), const void *content,
                        af_error *error);

/* The shortest text that reads back as the same number. */
typedef struct {
  char text[32];
} af_number_text;
af_number_text af_number(double value);

#endif
