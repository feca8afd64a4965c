/* Finding out early that a file will not fit. A failure leaves its cause in errno. */
#ifndef AF_IO_DISK_SPACE_H
#define AF_IO_DISK_SPACE_H

#include <stdbool.h>
#include <stdint.h>

/* Sets blocks aside for a new file to reach this size. Where the file system cannot, this heeds the
 * free space that it states, and claims just the first `head` bytes by writing them. */
bool af_reserve(const char *path, int64_t bytes, int64_t head);

/* Whether a few blocks can be added to a file that is of no more use. */
bool af_can_append(const char *path, bool create);

#endif
