/* Cell averages from a user's HDF5 file. */
#ifndef AF_IO_INITIAL_FILE_H
#define AF_IO_INITIAL_FILE_H

#include "io/datasets.h"

/* Collective. Reads this block's averages from the case's initial.file, as conserved variables.
 * Sets a bit for each tracer that the file has. */
af_status af_initial_file_read(const af_arrays *arrays, unsigned *given_tracers,
                               af_warnings *warnings, af_error *error);

/* Whether the file has the right datasets in the right shapes, on this rank alone. */
af_status af_initial_file_check(const af_case *c, af_warnings *warnings, af_error *error);

#endif
