/* Finds the sets of tracers whose fractions sum to 1. */
#ifndef AF_GRID_GROUPS_H
#define AF_GRID_GROUPS_H

#include "grid/block.h"

/* Collective. A set counts if it does so in every cell and inflow, and the source keeps its sum. Of
 * sets that overlap the larger counts, so a product that is 0 at first joins its fuel's. */
af_status af_find_groups(const af_grid *grid, const af_block *block, const double *state,
                         double time, af_groups *groups, af_error *error);

#endif
