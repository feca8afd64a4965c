/* The positions that initial.file gives, held against those of a curved grid. */
#ifndef AF_IO_INITIAL_POSITIONS_H
#define AF_IO_INITIAL_POSITIONS_H

#include "io/block_reader.h"
#include "io/initial_check.h"

/* Collective. Refuses those of another grid, but of a frame's it only warns. `room` has a value for
 * each of the block's nodes. */
af_status af_check_initial_positions(af_reader *reader, const af_file_contents *found, double *room,
                                     af_warnings *warnings, af_error *error);

#endif
