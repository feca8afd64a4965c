/* Files that appear under their names only when whole and on the disk. Nothing here is collective.
 */
#ifndef AF_IO_FILES_H
#define AF_IO_FILES_H

#include <stdbool.h>
#include <stdio.h>

#include "io/lock.h"

/* Files that are still being written have names that start with this. */
#define AF_PARTIAL_PREFIX ".aflux-partial-"

/* Whether this value of errno means that a disk or a file server has failed, or is full. Libraries
 * leave other values behind when all is well. */
bool af_is_disk_error(int cause);

/* Closes a file. If `done` is false, errno stays as that failure left it. */
bool af_close_after(int file, bool done);

/* A new name under which to write what will become `path`. */
af_path af_partial_path(const char *path);

/* Flushes the partial file to the disk and renames it to `path`, if the lock covers that. */
af_status af_publish(const char *partial, const char *path, const af_lock *lock, af_error *error);

/* Renames a file to PATH.ENDING, with a number after that if the name is taken. */
af_status af_set_aside(const char *path, const char *ending, af_path *kept, af_error *error);

/* The start of a file, as a string. False if there is no such file. */
bool af_read_start(const char *path, char *text, size_t room);

/* Writes `path` whole with `print`, or leaves it as it was. */
af_status af_write_text(const char *path, const af_lock *lock, void (*print)(FILE *, const void *),
                        const void *content, af_error *error);

/* The shortest text that reads back as the same number. */
typedef struct {
  char text[32];
} af_number_text;
af_number_text af_number(double value);

#endif
