/* The grid's coordinates. They come from global indices, so every rank computes the same bits. */
#include "grid/grid.h"

#include <stdlib.h>

#include "base/error.h"
#include "grid/mesh.h"

static int wrapped(int index, int cells) {
  // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a valid case has at least one cell
  return (index % cells + cells) % cells;
}

static int nearest(int index, int cells) {
  return index < 0 ? 0 : index < cells ? index : cells - 1;
}

static double edge_of(const af_case *c, int d, int n) {
  const int cells = c->cells[d];
  if (n == 0) return c->lower[d];
  if (n == cells) return c->upper[d];
  if (c->stretched[d]) {
    return c->lower[d] + (c->upper[d] - c->lower[d]) * af_case_map(c, d, (double)n / cells);
  }
  /* In this form the edges of a domain centred on zero are exact opposites. */
  return (c->lower[d] * (cells - n) + c->upper[d] * n) / cells;
}

/* A ghost cell is as large as its periodic original, or else as its mirror image. */
static void add_ghost_cells(af_axis *axis) {
  const int cells = axis->cells;
  for (int n = 0; n < AF_GHOSTS; n++) {
    const int near = -1 - n;
    const int far = cells + n;
    axis->sizes[near] = axis->sizes[axis->periodic ? wrapped(near, cells) : nearest(n, cells)];
    axis->sizes[far] =
        axis->sizes[axis->periodic ? wrapped(far, cells) : nearest(cells - 1 - n, cells)];
    axis->edges[near] = axis->edges[near + 1] - axis->sizes[near];
    axis->edges[far + 1] = axis->edges[far] + axis->sizes[far];
  }
}

af_status af_set_coordinates(af_axis *axis, const af_case *c, int d, af_error *error) {
  const size_t length = (size_t)axis->cells + (size_t)2 * AF_GHOSTS + 1;
  double *both = calloc(2 * length, sizeof(double));
  if (!both) return af_fail(error, AF_FAILED, "out of memory for the grid's coordinates");
  axis->edges = both + AF_GHOSTS;
  axis->sizes = axis->edges + length;
  for (int n = 0; n <= axis->cells; n++)
    axis->edges[n] = edge_of(c, d, n);
  for (int n = 0; n < axis->cells; n++) {
    const double size = axis->edges[n + 1] - axis->edges[n];
    if (!(size > 0)) {
      return af_fail(error, AF_BAD_INPUT,
                     "%s: grid.n%c: the cells at %c = %g are too small for their edges to differ",
                     c->source, 'x' + d, 'x' + d, axis->edges[n]);
    }
    axis->sizes[n] = c->stretched[d] ? size : (c->upper[d] - c->lower[d]) / axis->cells;
  }
  add_ghost_cells(axis);
  return AF_OK;
}

void af_axis_locate(const af_axis *axis, bool on_border, int local, double *position,
                    double *size) {
  int n = axis->first + local;
  if (axis->periodic && (n < 0 || n >= axis->cells)) n = wrapped(n, axis->cells);
  *position = on_border ? axis->edges[n] : 0.5 * (axis->edges[n] + axis->edges[n + 1]);
  *size = on_border ? 0.5 * (axis->sizes[n - 1] + axis->sizes[n]) : axis->sizes[n];
}

af_place af_place_on(const af_axis axes[AF_AXES], af_kind kind, af_cell cell, double time) {
  af_place place = {.t = time};
  for (int d = 0; d < AF_AXES; d++)
    af_axis_locate(&axes[d], af_on_border(kind, d), cell.at[d], &place.at[d], &place.size[d]);
  return place;
}

/* Its size along an axis is how far one goes that way to cross one cell's border in all. */
static af_place curved_place(const af_grid *grid, af_kind kind, af_cell cell, af_place place) {
  place.lattice = af_lattice_place(grid, kind, cell);
  const af_vector position = af_position(grid, place.lattice);
  for (int e = 0; e < grid->dimensions; e++) {
    place.logical[e] = place.at[e];
    place.at[e] = position.of[e];
    double crossings = 0;
    for (int d = 0; d < grid->dimensions; d++)
      crossings += fabs(af_metric(grid, af_normal_slot(grid->dimensions, kind, d, e), cell)) *
                   af_metric(grid, af_inverse_size_slot(grid->dimensions, kind, d), cell);
    place.size[e] = 1 / crossings;
  }
  return place;
}

af_place af_grid_place(const af_grid *grid, af_kind kind, af_cell cell, double time) {
  const af_place place = af_place_on(grid->axis, kind, cell, time);
  return grid->mesh ? curved_place(grid, kind, cell, place) : place;
}

af_box af_extent_box(const af_grid *grid, af_kind kind) {
  af_box box = {0};
  for (int d = 0; d < AF_AXES; d++)
    box.to[d] = af_grid_extent(grid, kind, d);
  return box;
}

af_box af_owned_box(const af_grid *grid, af_kind kind) {
  af_box box = {0};
  for (int d = 0; d < AF_AXES; d++)
    box.to[d] = af_grid_owned(grid, kind, d);
  return box;
}

af_box af_cell_box(const af_grid *grid, int layers) {
  af_box box = {.to[AF_Z] = 1};
  for (int d = 0; d < grid->dimensions; d++) {
    box.from[d] = -layers;
    box.to[d] = grid->axis[d].count + layers;
  }
  return box;
}

af_box af_read_box(const af_grid *grid, af_kind kind) {
  af_box box = af_cell_box(grid, af_ghost_depth(kind));
  for (int d = 0; d < AF_AXES; d++)
    box.to[d] += af_on_border(kind, d);
  return box;
}

af_cell af_nearest_unknown(const af_grid *grid, af_kind kind, af_cell cell) {
  for (int d = 0; d < AF_AXES; d++)
    cell.at[d] = af_nearest_inside(&grid->axis[d], af_on_border(kind, d), cell.at[d]);
  return cell;
}

bool af_grid_is_solid(const af_grid *grid, af_cell cell) {
  if (!grid->c->has_solid) return false;
  const af_place centre =
      af_grid_place(grid, AF_KIND_AVERAGE, af_nearest_unknown(grid, AF_KIND_AVERAGE, cell), 0);
  return af_case_value(grid->c, AF_FORMULA_SOLID, &centre) != 0;
}
