/* Which cell of a curved grid holds each probe, and where. */
#include "grid/curved_cells.h"
#include "step/workspace.h"

#define MOST_OUTSIDE 0.05 /* in cells: a probe on a wall may miss the wall's parabolas */
enum { NEWTON_STEPS = 20 };

static bool may_hold(const af_grid *grid, af_cell cell, const double *position) {
  for (int e = 0; e < grid->dimensions; e++) {
    double range[2] = {INFINITY, -INFINITY};
    AF_EACH_KIND(corner, grid) {
      const double x =
          af_metric(grid, af_position_slot(grid->dimensions, af_node_kind(grid->dimensions), e),
                    af_moved_along(cell, corner, 1));
      range[0] = fmin(range[0], x);
      range[1] = fmax(range[1], x);
    }
    const double margin = range[1] - range[0];
    if (position[e] < range[0] - margin || position[e] > range[1] + margin) return false;
  }
  return true;
}

/* Returns how far outside the cell the position lies, in cells, or infinity. */
static double find_shift(const af_grid *grid, af_cell cell, af_vector position,
                         double shift[AF_AXES]) {
  af_cell_map map;
  af_map_cell(grid, cell, &map);
  double last = INFINITY;
  for (int n = 0; n < NEWTON_STEPS && last > 1e-12; n++) {
    af_vector tangents[AF_AXES] = {[AF_Z] = {{0, 0, 1}}};
    for (int d = 0; d < grid->dimensions; d++) {
      double ends[2][AF_AXES];
      for (int e = 0; e < 2 * AF_AXES; e++)
        ends[e % 2][e / 2] = shift[e / 2] + (e / 2 == d) * (e % 2 - 0.5);
      tangents[d] = af_minus(af_mapped(&map, ends[1]), af_mapped(&map, ends[0]));
    }
    const af_vector miss = af_minus(position, af_mapped(&map, shift));
    last = 0;
    for (int d = 0; d < grid->dimensions; d++) {
      const af_vector normal = af_cross(tangents[(d + 1) % AF_AXES], tangents[(d + 2) % AF_AXES]);
      const double step = af_dot(miss, normal) / af_dot(tangents[d], normal);
      shift[d] = fmax(-0.6, fmin(shift[d] + step, 0.6));
      last = fmax(last, fabs(step));
    }
  }
  double outside = last < 1e-3 ? 0 : INFINITY;
  for (int d = 0; d < grid->dimensions; d++) {
    outside = fmax(outside, fabs(shift[d]) - 0.5);
    shift[d] = fmax(-0.5, fmin(shift[d], 0.5));
  }
  return outside;
}

/* Collective. Of cells that hold it equally well, the first of the whole grid takes it. */
static bool locate(const af_grid *grid, const double *position, af_probe_site *site) {
  double best[2] = {INFINITY, INFINITY}; /* how far outside, and the number of the cell */
  const af_box cells = af_cell_box(grid, 0);
  AF_EACH_CELL(cell, cells) {
    if (!may_hold(grid, cell, position)) continue;
    af_probe_site tried = {.cell = cell};
    const double outside = find_shift(
        grid, cell, (af_vector){{position[AF_X], position[AF_Y], position[AF_Z]}}, tried.shift);
    if (!(outside < best[0])) continue;
    *site = tried;
    best[0] = outside;
    best[1] = 0;
    for (int d = AF_Z; d >= 0; d--)
      best[1] = best[1] * grid->axis[d].cells + grid->axis[d].first + cell.at[d];
  }
  double least[2] = {best[0], INFINITY};
  MPI_Allreduce(MPI_IN_PLACE, &least[0], 1, MPI_DOUBLE, MPI_MIN, grid->comm);
  if (best[0] == least[0]) least[1] = best[1];
  MPI_Allreduce(MPI_IN_PLACE, &least[1], 1, MPI_DOUBLE, MPI_MIN, grid->comm);
  site->is_ours = best[0] == least[0] && best[1] == least[1];
  return least[0] <= MOST_OUTSIDE;
}

af_status af_locate_probes(const af_stepper *stepper, af_error *error) {
  const af_case *c = stepper->c;
  for (int n = 0; n < c->probe_count; n++) {
    const double *at = c->probes[n].position;
    if (locate(stepper->grid, at, &stepper->workspace->probe_sites[n])) continue;
    return af_fail(error, AF_BAD_INPUT, "%s: probes.%s: %s lies outside the grid", c->source,
                   c->probes[n].name,
                   af_place_in_words(c, &(af_place){.at = {at[AF_X], at[AF_Y], at[AF_Z]}}).text);
  }
  return AF_OK;
}
