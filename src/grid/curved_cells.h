/* Inside a curved cell: its map, and the mean of a case's formulas over it. */
#ifndef AF_GRID_CURVED_CELLS_H
#define AF_GRID_CURVED_CELLS_H

#include "grid/mesh.h"
#include "grid/sampling.h"

enum { AF_CELL_PLACES = 27 }; /* x fastest; in 2D the first nine */

/* The positions of its places, from that of its centre. */
typedef struct {
  int dimensions;
  af_vector centre;
  double offsets[AF_AXES][AF_CELL_PLACES], weights[AF_CELL_PLACES];
} af_cell_map;

void af_map_cell(const af_grid *grid, af_cell cell, af_cell_map *map);

/* On the parabolas through values at those places, so many cells from the centre. */
double af_within_cell(int dimensions, const double *values, const double shift[AF_AXES]);

af_vector af_mapped(const af_cell_map *map, const double shift[AF_AXES]);

/* As af_sample does for an average. */
bool af_sample_curved_cell(const af_grid *grid, const af_physics *physics, af_state_source source,
                           const af_place *centre, double *conserved, af_bad_state *bad);

/* The same for a cell that is not of the grid's block. */
bool af_sample_mapped_cell(const af_grid *grid, const af_physics *physics, af_state_source source,
                           const af_place *centre, const af_cell_map *map, double *conserved,
                           af_bad_state *bad);

#endif
