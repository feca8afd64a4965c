/* Frames and checkpoints: one HDF5 file for all ranks, as docs/file-format.md describes it. */
#ifndef AF_IO_FRAME_H
#define AF_IO_FRAME_H

#include "io/datasets.h"
#include "io/frame_header.h"
#include "io/lock.h"

/* Collective. Replaces `path` only once the new file is flushed and, by default, read back.
 * Rank 0 may give the lock that must then cover the path. */
af_status af_frame_write(const char *path, const af_lock *lock, const af_arrays *arrays,
                         const af_frame_header *header, af_error *error);

typedef struct {
  const char *path;
  af_frame_header header;
  bool has_blends, has_lag;
} af_frame;

/* In all that follows, AF_FAILED means damage, and AF_BAD_INPUT any other reason not to read. */

/* Collective. Reads a frame's header. Close it after AF_OK; it keeps `path`. */
af_status af_frame_open(MPI_Comm comm, const char *path, af_frame *frame, af_error *error);
void af_frame_close(af_frame *frame);

/* Collective. Reads the block's unknowns, and its blends if both sides have them. Every dataset is
 * tested against its checksum on the way. */
af_status af_frame_load(const af_frame *frame, const af_arrays *arrays, af_error *error);

/* Collective. Tests a frame of this grid likewise, and changes only the scratch array. */
af_status af_frame_verify(const char *path, const af_arrays *arrays, af_error *error);

/* Only the header, on this rank alone. Free the case's text, which is NULL on failure. */
af_status af_frame_peek(const char *path, af_frame_header *header, af_error *error);

#endif
