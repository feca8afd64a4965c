#include "grid/plenums.h"

#include "grid/mesh.h"

static af_status refuse(const af_grid *grid, const char *key, const char *flaw,
                        const af_place *place, af_error *error) {
  return af_fail(error, AF_FAILED, "%s: %s %s at %s, t = %.9g", grid->c->source, key, flaw,
                 af_place_in_words(grid->c, place).text, place->t);
}

static af_status positive_value(const af_grid *grid, af_place_formula formula,
                                const af_place *place, double *value, af_error *error) {
  *value = af_case_value(grid->c, formula, place);
  if (*value > 0 && isfinite(*value)) return AF_OK;
  return refuse(grid, af_plenum_key(grid->c, formula).text,
                isfinite(*value) ? "is not positive" : "is not finite", place, error);
}

static af_vector inward_normal(const af_grid *grid, af_side side, const af_place *place) {
  const int d = (int)side / 2;
  const af_cell lattice = place->lattice;
  af_vector normal = {{0}};
  for (int e = 0; e < grid->dimensions; e++)
    normal.of[e] =
        grid->mesh
            ? af_metric(grid, af_normal_slot(grid->dimensions, af_kind_at(grid, lattice), d, e),
                        af_owner_of(lattice))
            : e == d;
  return af_times(side % 2 == 0 ? 1 : -1, normal);
}

/* A unit vector, or 0 if the case gives none. */
static af_status find_way(const af_grid *grid, af_side side, const af_place *place, af_vector *way,
                          af_error *error) {
  bool is_given = false;
  for (int e = 0; e < grid->dimensions; e++) {
    if (!af_case_has_formula(grid->c, AF_FORMULA_RESERVOIR_X + e)) continue;
    way->of[e] = af_case_value(grid->c, AF_FORMULA_RESERVOIR_X + e, place);
    is_given = true;
  }
  if (!is_given) return AF_OK;
  *way = af_times(1 / af_length(*way), *way);
  if (af_dot(*way, inward_normal(grid, side, place)) > 1e-6) return AF_OK;
  return refuse(grid, "reservoir.direction", "does not point into the domain", place, error);
}

af_status af_sample_plenum(const af_grid *grid, const af_physics *physics, af_boundary_kind kind,
                           af_side side, const af_place *place, double *given, double *resting,
                           af_error *error) {
  const af_equation *equation = physics->equation;
  double support = 0;
  double derived = 0;
  AF_TRY(positive_value(grid, kind == AF_EXIT ? AF_FORMULA_EXIT : AF_FORMULA_RESERVOIR, place,
                        &support, error));
  double inflow[AF_MAX_COMPONENTS] = {0};
  if (kind == AF_EXIT || physics->tracers > 0)
    af_case_state(grid->c, AF_STATE_INFLOW, place, inflow);
  if (kind == AF_EXIT) {
    derived = inflow[equation->support] / inflow[equation->carrier];
    equation->plenum(physics, support, isfinite(derived) ? derived : 0, NULL, given);
    return AF_OK;
  }
  af_vector way = {{0}};
  AF_TRY(positive_value(grid, AF_FORMULA_RESERVOIR_DERIVED, place, &derived, error));
  equation->plenum(physics, support, derived, way.of, resting);
  AF_TRY(find_way(grid, side, place, &way, error));
  equation->plenum(physics, support, derived, way.of, given);
  for (int k = equation->components; k < equation->components + physics->tracers; k++) {
    if (!(inflow[k] >= 0 && inflow[k] <= 1))
      return refuse(grid, af_conserved_name(grid->c, k), "is given a fraction outside [0, 1]",
                    place, error);
    resting[k] = given[k] = given[equation->carrier] * inflow[k];
  }
  return AF_OK;
}

bool af_overruns_exit(const af_grid *grid, const af_physics *physics, af_side side,
                      const af_place *place, const double *values) {
  double primitive[AF_MAX_COMPONENTS];
  af_to_primitive(physics, values, primitive);
  const af_vector inwards = inward_normal(grid, side, place);
  return physics->equation->overruns(physics, primitive, inwards.of,
                                     af_case_value(grid->c, AF_FORMULA_EXIT, place));
}
