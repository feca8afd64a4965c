/* The solution at the case's probes, from the parabolic reconstruction of their cells. */
#include <math.h>

#include "grid/curved_cells.h"
#include "grid/geometry.h"
#include "step/workspace.h"

/* The local cell along an axis that holds a position, or -1 if another block has it. */
static int cell_holding(const af_axis *axis, double position) {
  const double *edges = axis->edges + axis->first;
  const bool last = axis->first + axis->count == axis->cells;
  if ((position < edges[0] && axis->first > 0) || (position >= edges[axis->count] && !last)) {
    return -1;
  }
  int low = 0;
  for (int high = axis->count; high - low > 1;) {
    const int middle = (low + high) / 2;
    *(position < edges[middle] ? &high : &low) = middle;
  }
  return low;
}

/* Through a cell's points, with the centre value that gives its average. `shapes` are the
 * parabolas of the near border, the middle and the far border, at the probe. */
static double reconstruct(const af_grid *grid, const double *state, int k, af_cell cell,
                          double shapes[AF_AXES][3]) {
  const af_place centre = af_grid_place(grid, AF_KIND_AVERAGE, cell, 0);
  const double average = state[af_index(&grid->layout, AF_KIND_AVERAGE, k, cell)];
  const af_box lattice = {.to = {3, 3, grid->dimensions == 3 ? 3 : 1}};
  double value = average;
  AF_EACH_CELL(point, lattice) {
    af_kind kind = AF_KIND_AVERAGE;
    af_cell holder = cell;
    double shape = 1;
    double share_of_centre = 1; /* by Simpson's rule */
    for (int d = 0; d < grid->dimensions; d++) {
      const int n = point.at[d];
      holder.at[d] += n / 2;
      shape *= shapes[d][n];
      if (n == 1) continue;
      kind |= af_face_kind(d);
      share_of_centre *= 0.25 * (1 + 0.5 * af_widening(grid, &centre, d) * (n - 1));
    }
    for (int d = 0; d < grid->dimensions; d++)
      share_of_centre *= shapes[d][1];
    value +=
        (state[af_index(&grid->layout, kind, k, holder)] - average) * (shape - share_of_centre);
  }
  return value;
}

/* The same in a curved cell. */
static double reconstruct_curved(const af_grid *grid, const double *state, int k,
                                 const af_probe_site *site) {
  const int places = 3 * af_face_points(grid->dimensions);
  const double average = state[af_index(&grid->layout, AF_KIND_AVERAGE, k, site->cell)];
  double excess[AF_CELL_PLACES] = {0};
  for (int n = 0; n < places; n++) {
    af_cell place = af_lattice_place(grid, AF_KIND_AVERAGE, site->cell);
    double share = af_metric(grid, af_weight_slot(grid->dimensions, n), site->cell);
    for (int d = 0, rest = n; d < grid->dimensions; d++, rest /= 3) {
      place.at[d] += rest % 3 - 1;
      share *= rest % 3 == 1 ? 1 : 0.25;
    }
    if (n == places / 2) continue;
    excess[n] =
        state[af_index(&grid->layout, af_kind_at(grid, place), k, af_owner_of(place))] - average;
    excess[places / 2] -= share * excess[n];
  }
  return average + af_within_cell(grid->dimensions, excess, site->shift);
}

/* Returns false if another block has the probe. */
static bool find_values(const af_stepper *stepper, const double *state, int number, af_cell *cell,
                        double *values) {
  const af_grid *grid = stepper->grid;
  const af_probe_site *site = &stepper->workspace->probe_sites[number];
  if (grid->mesh) {
    *cell = site->cell;
    for (int k = 0; site->is_ours && k < grid->layout.components; k++)
      values[k] = reconstruct_curved(grid, state, k, site);
    return site->is_ours;
  }
  const double *position = stepper->c->probes[number].position;
  double shapes[AF_AXES][3] = {{0}};
  for (int d = 0; d < grid->dimensions; d++) {
    const af_axis *axis = &grid->axis[d];
    cell->at[d] = cell_holding(axis, position[d]);
    if (cell->at[d] < 0) return false;
    const int n = axis->first + cell->at[d];
    const double s = (position[d] - axis->edges[n]) / axis->sizes[n];
    shapes[d][0] = (1 - s) * (1 - 2 * s);
    shapes[d][1] = 4 * s * (1 - s);
    shapes[d][2] = s * (2 * s - 1);
  }
  for (int k = 0; k < grid->layout.components; k++)
    values[k] = reconstruct(grid, state, k, *cell, shapes);
  return true;
}

static void measure(const af_stepper *stepper, const double *state, const af_ranges *ranges,
                    int number, double *primitive) {
  const af_grid *grid = stepper->grid;
  const af_workspace *w = stepper->workspace;
  af_cell cell = {0};
  double values[AF_MAX_COMPONENTS] = {0};
  if (!find_values(stepper, state, number, &cell, values)) return;
  const af_physics *physics = &w->scheme.physics;
  const bool limited = physics->equation->is_bounded && w->scheme.point_limiter != AF_LIMITER_NONE;
  if (physics->tracers > 0 || (limited && !stepper->c->has_source))
    af_confine(physics, ranges, values);
  af_to_primitive(physics, values, primitive);
  if (af_flaw(physics, primitive) != AF_NO_FLAW) { /* the parabola undershoots at a strong shock */
    af_get(&grid->layout, state, AF_KIND_AVERAGE, cell, values);
    af_to_primitive(physics, values, primitive);
  }
  if (physics->isothermal) {
    af_place place = af_grid_place(grid, AF_KIND_AVERAGE, cell, 0);
    memcpy(place.at, stepper->c->probes[number].position, sizeof place.at);
    const double sound = af_case_value(stepper->c, AF_FORMULA_SOUND_SPEED, &place);
    primitive[physics->equation->support] = primitive[physics->equation->carrier] * (sound * sound);
  }
  if (!af_is_frozen(&w->block.view, AF_KIND_AVERAGE, cell)) return;
  for (int k = 0; k < grid->layout.components; k++)
    primitive[k] = NAN;
}

void af_measure_probes(const af_stepper *stepper, const double *state, const af_ranges *ranges,
                       af_tally *tally) {
  for (int n = 0; n < stepper->c->probe_count; n++) {
    measure(stepper, state, ranges, n, tally->summed.probes[n]);
  }
}
