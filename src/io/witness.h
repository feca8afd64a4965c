/* An empty file of a name never used before, which rank 0 makes and all others must see. It proves
 * that they share a folder. Where each node has its own, MPI-IO would hang in opening a file. */
#ifndef AF_IO_WITNESS_H
#define AF_IO_WITNESS_H

#include "io/files.h"

/* Collective. Makes one beside `path`, unless there is only one rank: then its name is empty.
 * AF_BAD_INPUT means that the folder is not shared. Remove the witness whatever the status. */
af_status af_witness_make(MPI_Comm comm, const char *path, af_path *witness, af_error *error);

/* On each rank, once none looks for it any more. */
void af_witness_remove(MPI_Comm comm, const af_path *witness);

#endif
