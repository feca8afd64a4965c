/* Gravity that is a formula, at every unknown of a block. */
#ifndef AF_GRID_GRAVITY_H
#define AF_GRID_GRAVITY_H

#include "grid/block.h"

/* Not collective. The block's solids must be marked. Refuses a value that is not finite. */
af_status af_set_gravity(const af_grid *grid, af_block_data *block, af_error *error);

#endif
