/* The sides of the domain as a block sees them: what they may be, and the places on them. */
#ifndef AF_GRID_SIDES_H
#define AF_GRID_SIDES_H

#include "grid/grid.h"

/* Whether a side may have ghosts from formulas, and whether fluxes from Riemann problems. */
bool af_side_may_be_given(const af_case *c, af_side side);
bool af_side_may_open(const af_case *c, af_side side);

/* Whether this block lies on a side that may open, and whether to an inflow. */
bool af_side_is_open(const af_grid *grid, af_side side);
bool af_side_is_fed(const af_grid *grid, af_side side);

/* Whether the kinds, or anything at all, depend on the time. The same on all ranks. */
bool af_boundary_kinds_vary(const af_case *c);
bool af_conditions_vary(const af_case *c);

/* The doubles for each place, in the arrays of an open side. */
int af_side_stride(const af_case *c);

/* The places in one array over a side of a block with so many cells. */
static inline ptrdiff_t af_side_length(int dimensions, const int cells[AF_AXES], int d) {
  return af_side_pitch(cells, d) *
         (dimensions == 3 ? cells[af_tangent(d, 1)] + 2 * AF_GHOSTS + 1 : 1);
}

/* One allocation holds a side's arrays in a row, one for each kind of unknown on it. */
typedef struct {
  int count;
  ptrdiff_t length, origin; /* of one, and its place 0 */
} af_side_arrays;
af_side_arrays af_arrays_on(const af_grid *grid, af_side side);

static inline ptrdiff_t af_place_across(const af_grid *grid, af_side side, af_cell cell) {
  const int cells[AF_AXES] = {grid->axis[AF_X].count, grid->axis[AF_Y].count,
                              grid->axis[AF_Z].count};
  return af_side_place(cells, (int)side / 2, cell);
}

/* The local index, along the side's normal, of a ghost `layer` (from 1) beyond the side. */
static inline int af_ghost_index(const af_grid *grid, af_side side, af_kind kind, int layer) {
  const int d = (int)side / 2;
  return side % 2 == 0 ? -layer : grid->axis[d].count - 1 + af_on_border(kind, d) + layer;
}

/* The part of a box that lies in such a layer. Layer 0 is the side itself for a kind that lies on
 * it, and else the last cells inside. */
static inline af_box af_layer_of(const af_grid *grid, af_side side, af_kind kind, int layer,
                                 af_box box) {
  box.from[side / 2] = af_ghost_index(grid, side, kind, layer);
  box.to[side / 2] = box.from[side / 2] + 1;
  return box;
}

/* The unknowns of a kind on a side at which its conditions are known: those that the kernel reads,
 * and the faces of the ghost cells. */
af_box af_side_box(const af_grid *grid, af_side side, af_kind kind);

#endif
