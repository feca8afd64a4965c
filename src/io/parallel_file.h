/* Making an HDF5 file that all ranks write through MPI-IO. */
#ifndef AF_IO_PARALLEL_FILE_H
#define AF_IO_PARALLEL_FILE_H

#include "grid/grid.h"
#include "io/hdf5_access.h"

/* Collective. The file must not exist, or it keeps the stripes that it has. The first `head` bytes
 * are kept for HDF5's own structures. Negative on failure. */
hid_t af_parallel_file_create(const af_grid *grid, const char *path, int64_t head);

#endif
