/* A block lies in a file as many short rows. So the ranks that lie side by side trade their blocks
 * for slabs of whole rows, each of which is one piece of the file and takes one call to move. */
#ifndef AF_IO_SLABS_H
#define AF_IO_SLABS_H

#include "grid/grid.h"

typedef struct {
  MPI_Comm row; /* the ranks that trade with this one */
  int member, members;
  int holders;    /* how many of them get a slab */
  double *values; /* this rank's slab; NULL if it trades with nobody, or holds none */
  int (*columns)[2];
  int *counts;
  MPI_Datatype *types;
} af_slabs;

/* Collective. Destroy them even on failure, which is for want of memory. */
af_status af_slabs_create(const af_grid *grid, af_slabs *slabs, af_error *error);
void af_slabs_destroy(af_slabs *slabs);

/* This rank's slab of the dataset that `block` is its part of. It may have no rows. A rank that
 * trades with nobody gets its block back, values and all. */
af_patch af_slab_of(const af_slabs *slabs, const af_patch *block);

/* Collective. From the values of the blocks to those of the slabs, and back into `values`. */
void af_slabs_gather(const af_slabs *slabs, const af_patch *block);
void af_slabs_scatter(const af_slabs *slabs, const af_patch *block, double *values);

#endif
