/* The ghosts beyond the sides of the domain. */
#ifndef AF_GRID_GHOSTS_H
#define AF_GRID_GHOSTS_H

#include "grid/conditions.h"

/* Call both after the exchange, in this order. The first writes the given states of the inflows,
 * and the second all the other ghosts, some of which are copies of those. */
void af_write_inflow(const af_grid *grid, const af_conditions *conditions, double *state);
void af_copy_ghosts(const af_grid *grid, const af_conditions *conditions, double *state);

#endif
