/* The ghosts beyond the sides of the domain. */
#ifndef AF_GRID_GHOSTS_H
#define AF_GRID_GHOSTS_H

#include "grid/conditions.h"
#include "sweep/box.h"

/* Call both after the exchange, in this order. The first writes the given states of the inflows,
 * and the second all the other ghosts, some of which are copies of those. */
void af_write_inflow(const af_grid *grid, const af_conditions *conditions, double *state);
void af_copy_ghosts(const af_grid *grid, const af_conditions *conditions, double *state);

/* A box that also holds the ghosts which follow from what was written. Unless it is everywhere, it
 * meets no open side, and the second call renews them. */
af_box af_with_ghosts(const af_grid *grid, af_box written);
void af_copy_ghosts_in(const af_grid *grid, const af_conditions *conditions, af_box box,
                       double *state);

#endif
