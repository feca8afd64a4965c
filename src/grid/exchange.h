/* All use of PETSc: a DMDA places the blocks, and a star forest moves their ghosts. */
#ifndef AF_GRID_EXCHANGE_H
#define AF_GRID_EXCHANGE_H

#include "grid/grid.h"

/* Collective. Given the cells, ranks and periodicity of the grid's axes, sets their blocks, the
 * layout and the exchange. */
af_status af_exchange_create(af_grid *grid, af_error *error);
void af_exchange_destroy(af_exchange *exchange);

/* Collective. Brings in the ghosts that other ranks own. */
af_status af_grid_exchange(const af_grid *grid, double *state, af_error *error);

#endif
