#include "grid/conditions.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "grid/mesh.h"
#include "grid/plenums.h"

/* A periodic axis of several blocks is left to the exchange. */
static bool fills(const af_grid *grid, af_side side) {
  const af_axis *axis = &grid->axis[side / 2];
  return af_grid_touches(grid, side) && !(axis->periodic && axis->ranks > 1);
}

static bool make_arrays(const af_grid *grid, af_side side, af_conditions *conditions) {
  const af_side_arrays arrays = af_arrays_on(grid, side);
  const size_t places = (size_t)(arrays.count * arrays.length);
  signed char *kinds = conditions->allocations[side][0] = calloc(places, 1);
  if (!kinds) return false;
  for (int n = 0; n < arrays.count; n++)
    conditions->kinds[side][n] = kinds + n * arrays.length + arrays.origin;
  if (!af_side_is_open(grid, side)) return true;
  const int stride = af_side_stride(grid->c);
  double *given = conditions->allocations[side][1] = malloc(sizeof *given * places * stride);
  if (!given) return false;
  for (size_t n = 0; n < places * stride; n++)
    given[n] = NAN;
  for (int n = 0; n < arrays.count; n++)
    conditions->given[side][n] = given + (n * arrays.length + arrays.origin) * stride;
  return true;
}

bool af_conditions_create(const af_grid *grid, af_conditions *conditions) {
  *conditions = (af_conditions){.time = NAN, .source = AF_STATE_INFLOW};
  size_t ghosts = 1;
  for (af_side side = 0; side < af_side_count(grid->c); side++) {
    if (!fills(grid, side)) continue;
    if (!make_arrays(grid, side, conditions)) return false;
    if (af_side_may_be_given(grid->c, side))
      ghosts += af_arrays_on(grid, side).length * (af_kinds(grid->dimensions) + AF_GHOSTS - 1);
  }
  conditions->inflow_indices = malloc(ghosts * sizeof(ptrdiff_t));
  conditions->inflow_values = malloc(ghosts * grid->c->components * sizeof(double));
  return conditions->inflow_indices && conditions->inflow_values;
}

void af_conditions_destroy(af_conditions *conditions) {
  for (af_side side = 0; side < AF_MAX_SIDES; side++) {
    free(conditions->allocations[side][0]);
    free(conditions->allocations[side][1]);
  }
  free(conditions->inflow_indices);
  free(conditions->inflow_values);
}

bool af_same_kinds(const af_grid *grid, const af_conditions *one, const af_conditions *other) {
  for (af_side side = 0; side < af_side_count(grid->c); side++) {
    if (!one->kinds[side][0]) continue;
    const af_side_arrays arrays = af_arrays_on(grid, side);
    if (memcmp(one->allocations[side][0], other->allocations[side][0],
               (size_t)(arrays.count * arrays.length)) != 0)
      return false;
  }
  return true;
}

enum { NO_AXIS = -2 };

/* A curved grid is joined where it meets itself, and is an axis where it lies on one, whatever the
 * case says. */
static int kind_at(const af_grid *grid, af_side side, const af_place *place) {
  const af_cell lattice = place->lattice;
  if (grid->mesh && af_is_joined(grid, side, lattice)) return AF_JOINED;
  if (grid->mesh && af_is_on_axis(grid, side, lattice)) return AF_AXIS;
  const int found = af_case_boundary(grid->c, side, place);
  return grid->mesh && found == AF_AXIS ? NO_AXIS : found;
}

static af_status find_kinds(const af_grid *grid, af_side side, af_kind kind,
                            af_conditions *conditions) {
  signed char *kinds = conditions->kinds[side][af_side_kind(kind, (int)side / 2)];
  const af_box box = af_side_box(grid, side, kind);
  af_status status = AF_OK;
  AF_EACH_CELL(cell, box) {
    const af_place place =
        af_grid_place(grid, kind, af_nearest_unknown(grid, kind, cell), conditions->time);
    const int found = kind_at(grid, side, &place);
    kinds[af_place_across(grid, side, cell)] = (signed char)(found < 0 ? AF_OUTFLOW : found);
    if (found >= 0 || status != AF_OK) continue;
    if (found == NO_AXIS) {
      status =
          af_fail(&conditions->error, AF_FAILED,
                  "%s: boundary.%s gives axis at %s, where the side does not lie along y = 0",
                  grid->c->source, af_side_names[side], af_place_in_words(grid->c, &place).text);
      continue;
    }
    status =
        af_fail(&conditions->error, AF_FAILED, "%s: boundary.%s gives none of %s at %s, t = %.9g",
                grid->c->source, af_side_names[side], af_choices_of_side_in_words,
                af_place_in_words(grid->c, &place).text, place.t);
  }
  return status;
}

/* Where a side ends at a mirror, its ghosts take the kinds of their originals. The ghosts beyond
 * both are then the same whichever side is copied first. */
static void mirror_kinds(const af_grid *grid, af_side side, af_side end, af_kind kind,
                         af_conditions *conditions) {
  const int d = (int)side / 2;
  const int along = (int)end / 2;
  const int on_border = af_on_border(kind, along);
  const af_kind inner = kind & ~af_face_kind(d);
  const af_box box = af_side_box(grid, side, kind);
  signed char *kinds = conditions->kinds[side][af_side_kind(kind, d)];
  for (int layer = 1; layer <= AF_GHOSTS - on_border; layer++) {
    const af_box ghosts = af_layer_of(grid, end, kind, layer, box);
    AF_EACH_CELL(ghost, ghosts) {
      af_cell beside = af_nearest_unknown(grid, inner, ghost);
      beside.at[d] = af_ghost_index(grid, side, inner, 0);
      if (af_boundaries[af_boundary_at(grid, conditions, end, inner, beside)].ghosts !=
          AF_GHOSTS_MIRROR)
        continue;
      af_cell original = ghost;
      original.at[along] = af_ghost_index(grid, end, kind, 1 - on_border - layer);
      kinds[af_place_across(grid, side, ghost)] = kinds[af_place_across(grid, side, original)];
    }
  }
}

/* Whether an unknown across from the side touches no fluid there. */
static bool behind_solid(const af_grid *grid, af_side side, af_kind kind, af_cell cell) {
  const af_box touched = af_layer_of(grid, side, AF_KIND_AVERAGE, 0, af_cells_touching(kind, cell));
  AF_EACH_CELL(each, touched) {
    if (!af_grid_is_solid(grid, each)) return false;
  }
  return true;
}

static void note_speed_and_range(const af_physics *physics, const af_place *place,
                                 const double *values, af_conditions *conditions) {
  double primitive[AF_MAX_COMPONENTS];
  af_to_primitive(physics, values, primitive);
  const double rate = af_rate(physics, primitive, place->size);
  if (rate > conditions->rate) {
    conditions->rate = rate;
    conditions->fastest_place = *place;
    memcpy(conditions->fastest_values, values,
           sizeof *values * (physics->equation->components + physics->tracers));
  }
  af_include(physics, primitive, &conditions->ranges);
}

/* Ghosts beyond two sides are left out: a formula need not hold beyond the ends of its side. */
static bool takes_inflow(const af_grid *grid, const af_conditions *conditions, af_side side,
                         af_kind kind, af_cell cell) {
  if (af_boundaries[af_boundary_at(grid, conditions, side, kind, cell)].ghosts != AF_GHOSTS_GIVEN)
    return false;
  const af_cell nearest = af_nearest_unknown(grid, kind, cell);
  for (int n = 0; n < 2; n++) {
    const int along = af_tangent((int)side / 2, n);
    if (nearest.at[along] != cell.at[along]) return false;
  }
  return !(grid->c->has_solid && behind_solid(grid, side, kind, cell));
}

static af_status refuse_inflow(const af_grid *grid, const af_physics *physics,
                               const af_bad_state *bad, af_conditions *conditions) {
  return af_report_bad_state(grid, physics, af_state_name(conditions->source).text, bad, AF_FAILED,
                             &conditions->error);
}

static af_status find_given(const af_grid *grid, const af_physics *physics, af_side side,
                            af_kind kind, af_conditions *conditions) {
  const int stride = af_side_stride(grid->c);
  double *all = conditions->given[side][af_side_kind(kind, (int)side / 2)];
  const af_box box = af_side_box(grid, side, kind);
  AF_EACH_CELL(cell, box) {
    double *given = all + af_place_across(grid, side, cell) * stride;
    for (int k = 0; k < grid->c->components; k++)
      given[k] = NAN;
    if (!takes_inflow(grid, conditions, side, kind, cell)) continue;
    const af_place place = af_grid_place(grid, kind, cell, conditions->time);
    const af_boundary_kind boundary = af_boundary_at(grid, conditions, side, kind, cell);
    if (boundary != AF_INFLOW) {
      double resting[AF_MAX_COMPONENTS];
      AF_TRY(af_sample_plenum(grid, physics, boundary, side, &place, given, resting,
                              &conditions->error));
      if (boundary == AF_RESERVOIR) note_speed_and_range(physics, &place, resting, conditions);
      continue;
    }
    af_bad_state bad;
    if (!af_sample_from_outside(grid, physics, conditions->source, side, &place, given, &bad))
      return refuse_inflow(grid, physics, &bad, conditions);
    note_speed_and_range(physics, &place, given, conditions);
  }
  return AF_OK;
}

static af_status find_inflow(const af_grid *grid, const af_physics *physics, af_side side,
                             af_kind kind, int layer, af_conditions *conditions) {
  const af_box ghosts = af_layer_of(grid, side, kind, layer, af_read_box(grid, kind));
  AF_EACH_CELL(cell, ghosts) {
    if (af_boundary_at(grid, conditions, side, kind, cell) != AF_INFLOW ||
        !takes_inflow(grid, conditions, side, kind, cell))
      continue;
    const af_place place = af_grid_place(grid, kind, cell, conditions->time);
    double *values = conditions->inflow_values + conditions->inflow_count * grid->c->components;
    af_bad_state bad;
    if (!af_sample(grid, physics, conditions->source, kind, &place, values, &bad))
      return refuse_inflow(grid, physics, &bad, conditions);
    conditions->inflow_indices[conditions->inflow_count++] = af_index(&grid->layout, kind, 0, cell);
    note_speed_and_range(physics, &place, values, conditions);
  }
  return AF_OK;
}

static af_status find_states(const af_grid *grid, const af_physics *physics, af_side side,
                             af_conditions *conditions) {
  AF_EACH_KIND(kind, grid) {
    for (int layer = 1; layer <= af_ghost_depth(kind); layer++)
      AF_TRY(find_inflow(grid, physics, side, kind, layer, conditions));
  }
  if (!af_side_is_fed(grid, side)) return AF_OK;
  AF_EACH_KIND(kind, grid) {
    if (af_on_border(kind, (int)side / 2))
      AF_TRY(find_given(grid, physics, side, kind, conditions));
  }
  return AF_OK;
}

static void mirror_ends(const af_grid *grid, af_side side, af_conditions *conditions) {
  for (af_side end = 0; end < af_side_count(grid->c); end++) {
    if (end / 2 == side / 2 || !conditions->kinds[end][0]) continue;
    AF_EACH_KIND(kind, grid) {
      if (af_on_border(kind, (int)side / 2)) mirror_kinds(grid, side, end, kind, conditions);
    }
  }
}

static af_status find_all_kinds(const af_grid *grid, af_conditions *conditions) {
  af_status status = AF_OK;
  for (af_side side = 0; side < af_side_count(grid->c); side++) {
    AF_EACH_KIND(kind, grid) {
      const bool wanted = conditions->kinds[side][0] && af_on_border(kind, (int)side / 2);
      if (wanted && find_kinds(grid, side, kind, conditions) != AF_OK) status = AF_FAILED;
    }
  }
  for (af_side side = 0; grid->c->order == 4 && side < af_side_count(grid->c); side++) {
    if (conditions->kinds[side][0]) mirror_ends(grid, side, conditions);
  }
  return status;
}

static af_status evaluate(const af_grid *grid, const af_physics *physics, bool first_time,
                          af_conditions *conditions) {
  if (first_time || af_boundary_kinds_vary(grid->c)) AF_TRY(find_all_kinds(grid, conditions));
  for (af_side side = 0; side < af_side_count(grid->c); side++) {
    if (conditions->kinds[side][0] && af_side_may_be_given(grid->c, side))
      AF_TRY(find_states(grid, physics, side, conditions));
  }
  return AF_OK;
}

void af_conditions_evaluate(const af_grid *grid, const af_physics *physics, double time,
                            af_conditions *conditions) {
  const bool first_time = isnan(conditions->time);
  conditions->time = time;
  conditions->inflow_count = 0;
  conditions->rate = 0;
  conditions->ranges = af_empty_ranges();
  conditions->status = evaluate(grid, physics, first_time, conditions);
}
