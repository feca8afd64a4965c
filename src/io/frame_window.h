/* Reading a frame of another grid than the one in use. Statuses are those of frame.h. */
#ifndef AF_IO_FRAME_WINDOW_H
#define AF_IO_FRAME_WINDOW_H

#include "io/block_reader.h"
#include "io/frame.h"
#include "regrid/window.h"

/* Collective. Tests every dataset of a frame, whose own case is `stored`, against its checksum. */
af_status af_frame_test(af_reader *reader, const af_frame *frame, const af_case *stored,
                        af_error *error);

/* An af_window_reader, whose context is an af_reader. */
af_status af_frame_read_window(const af_window *window, void *reader, af_error *error);

#endif
