/* The nodes of a grid from a file, as far as a block needs them, and the cubics between them.
 *
 * All lines along an axis use the same weights. Otherwise a thin cell on a curved wall would fold.
 */
#ifndef AF_GRID_NODES_H
#define AF_GRID_NODES_H

#include "grid/grid.h"

typedef struct af_nodes af_nodes;

/* Collective. Destroy them whatever the status. */
af_status af_nodes_read(const af_grid *grid, af_nodes **created, af_error *error);
void af_nodes_destroy(af_nodes *nodes);

/* By how much rounding in the file may have moved a node, as a share of its coordinates. */
double af_nodes_rounding(const af_nodes *nodes);

/* The position of a place of the whole grid's lattice, in or on the domain. */
void af_nodes_position(const af_nodes *nodes, af_cell place, double position[AF_AXES]);

/* From now on the lines are straight through a cell of the whole grid. Returns false if they were
 * so already. */
bool af_nodes_straighten(af_nodes *nodes, af_cell cell);

/* Collective. Makes that known to all ranks. Along `mirrored`, unless that is negative, each line
 * is then treated as its reverse is. */
void af_nodes_agree(af_nodes *nodes, int mirrored);

#endif
