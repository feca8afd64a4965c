/* This rank's block of the grid, and the layout of the arrays that live on it. */
#ifndef AF_GRID_GRID_H
#define AF_GRID_GRID_H

#include <mpi.h>
#include <stddef.h>

#include "case/case.h"
#include "grid/plan.h"
#include "sweep/layout.h"
#include "sweep/metrics.h"

typedef struct {
  int cells;        /* of the whole grid */
  int first, count; /* this block's cells */
  int ranks;        /* blocks along this axis */
  bool periodic;
  double *edges; /* by global index, from -AF_GHOSTS to cells + AF_GHOSTS */
  double *sizes; /* by global index, from -AF_GHOSTS to cells + AF_GHOSTS - 1 */
} af_axis;

typedef struct af_exchange af_exchange;
typedef struct af_halo af_halo;
typedef struct af_mesh af_mesh;
typedef struct af_join_plan af_join_plan;

typedef struct {
  MPI_Comm comm;
  int rank, size;
  int dimensions;
  af_axis axis[AF_AXES]; /* in 2D that along z has one cell, of size 1 */
  bool axisymmetric;
  af_layout layout; /* of a state */
  af_exchange *exchange;
  af_halo *halo; /* NULL, unless the equation has a field */
  /* These are NULL unless the grid is curved. Its axes then have the logical coordinates. */
  af_mesh *mesh;
  af_join_plan *join;
  double *metrics;
  af_layout metric_layout;
  int messages_per_exchange; /* sent by this rank */
  double bytes_per_exchange;
  const af_case *c;
} af_grid;

static inline double af_metric(const af_grid *grid, int slot, af_cell cell) {
  return grid->metrics[af_index(&grid->metric_layout, 0, slot, cell)];
}

/* Gives an axis that knows its cells its edges and sizes. Free `edges - AF_GHOSTS`. */
af_status af_set_coordinates(af_axis *axis, const af_case *c, int d, af_error *error);

/* How many unknowns of a kind this block holds of a frame's dataset, along a direction. The last
 * block has one more on the far edge, on periodic axes too. */
static inline int af_grid_extent(const af_grid *grid, af_kind kind, int direction) {
  const af_axis *axis = &grid->axis[direction];
  return axis->count + (af_on_border(kind, direction) && axis->first + axis->count == axis->cells);
}

/* How many of them this block updates: the far edge of a periodic axis is a copy. */
static inline int af_grid_owned(const af_grid *grid, af_kind kind, int direction) {
  const af_axis *axis = &grid->axis[direction];
  return axis->periodic ? axis->count : af_grid_extent(grid, kind, direction);
}

/* The same two as boxes, and the box in which the kernel reads a kind: with its ghosts. */
af_box af_extent_box(const af_grid *grid, af_kind kind);
af_box af_owned_box(const af_grid *grid, af_kind kind);
af_box af_read_box(const af_grid *grid, af_kind kind);

/* The block's cells, and so many layers round them along the axes that the grid has. */
af_box af_cell_box(const af_grid *grid, int layers);

/* The cells that an unknown lies in or on. */
static inline af_box af_cells_touching(af_kind kind, af_cell cell) {
  af_box box;
  for (int d = 0; d < AF_AXES; d++) {
    box.from[d] = cell.at[d] - af_on_border(kind, d);
    box.to[d] = cell.at[d] + 1;
  }
  return box;
}

/* The cell so many steps on along each direction that has its bit in `directions`. */
static inline af_cell af_moved_along(af_cell cell, unsigned directions, int steps) {
  for (int d = 0; d < AF_AXES; d++)
    cell.at[d] += steps * af_on_border((af_kind)directions, d);
  return cell;
}

/* A loop over the kinds of unknown that a grid has. */
// NOLINTBEGIN(bugprone-macro-parentheses): the kind is declared here
#define AF_EACH_KIND(kind, grid) \
  for (af_kind kind = 0; (int)kind < af_kinds((grid)->dimensions); kind++)
// NOLINTEND(bugprone-macro-parentheses)

/* The local index nearest to n of a cell or an edge inside the domain. */
static inline int af_nearest_inside(const af_axis *axis, bool on_border, int n) {
  if (axis->periodic) return n;
  const int last = axis->cells - !on_border - axis->first;
  return n < -axis->first ? -axis->first : n > last ? last : n;
}

/* The same for an unknown, along all axes. */
af_cell af_nearest_unknown(const af_grid *grid, af_kind kind, af_cell cell);

/* Whether the block lies on a side of the domain. */
static inline bool af_grid_touches(const af_grid *grid, af_side side) {
  const af_axis *axis = &grid->axis[side / 2];
  return side % 2 == 0 ? axis->first == 0 : axis->first + axis->count == axis->cells;
}

/* Where the unknown with these local indices lies, or its cell's centre; ghosts too. Beyond a
 * periodic side it is the place of the original. */
af_place af_grid_place(const af_grid *grid, af_kind kind, af_cell cell, double time);

/* The same on any axes, and along one. */
af_place af_place_on(const af_axis axes[AF_AXES], af_kind kind, af_cell cell, double time);
void af_axis_locate(const af_axis *axis, bool on_border, int local, double *position, double *size);

/* Whether the formula grid.solid holds in the cell with these local indices. Beyond a side that is
 * not periodic, it is asked of the nearest cell. */
bool af_grid_is_solid(const af_grid *grid, af_cell cell);

#endif
