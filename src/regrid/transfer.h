/* From a window of the old grid to rows of a block of the new one. Along each direction, the cells
 * of one grid are whole multiples of the other's. */
#ifndef AF_REGRID_TRANSFER_H
#define AF_REGRID_TRANSFER_H

#include "grid/block.h"
#include "regrid/window.h"

/* The rows of cells from `from` up to `to`, by local index, with the points on and beside them. */
typedef struct {
  const af_grid *grid;
  const af_ranges *ranges;
  int from, to;
} af_band;

/* The old cells that a band overlaps, from and up to. */
void af_band_footprint(const af_band *band, const af_axis old[2], int from[2], int to[2]);

/* Gives the band's unknowns in `state` their values. Returns false if memory ran out. */
bool af_transfer(const af_window *window, const af_band *band, double *state);

#endif
