/* The flags by which the kernel knows of the walls, corners and joins of a curved grid. */
#ifndef AF_GRID_CURVED_FLAGS_H
#define AF_GRID_CURVED_FLAGS_H

#include "grid/block.h"
#include "grid/conditions.h"

/* As they are under these conditions. */
void af_mark_curved_sides(const af_grid *grid, const af_conditions *conditions,
                          af_block_data *block);

#endif
