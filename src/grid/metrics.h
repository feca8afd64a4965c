/* Fills the array that sweep/metrics.h describes, from the positions of a curved grid. */
#ifndef AF_GRID_METRICS_H
#define AF_GRID_METRICS_H

#include "grid/grid.h"

/* Collective. Refuses a folded cell and a collapsed side. */
af_status af_measure_grid(af_grid *grid, af_error *error);

#endif
