/* The ghosts beyond the part of a side that meets itself, as the wake of a C-grid does. */
#ifndef AF_GRID_JOINS_H
#define AF_GRID_JOINS_H

#include "grid/grid.h"

/* Collective. The grid gets no join if it has no such side. */
af_status af_join_create(af_grid *grid, af_error *error);
void af_join_destroy(af_join_plan *join);

/* Collective along that side, after the exchange and the copies. Fills those ghosts, and gives the
 * two copies of each point on the side their mean. They differ only beside the trailing edge. */
void af_join_sides(const af_grid *grid, double *state);

#endif
