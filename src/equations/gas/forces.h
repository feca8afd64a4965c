/* Gravity and axisymmetry together. Each costs a case nothing unless it is on.
 *
 * The high-order candidate takes a source as it is (with_...), which keeps the Runge-Kutta method's
 * order but can leave a negative pressure. The low-order one takes it in a form that cannot
 * (after_...), and the scaling limiter chooses between them. */
#ifndef AF_GAS_FORCES_H
#define AF_GAS_FORCES_H

#include "equations/gas/axisymmetry.h"
#include "equations/gas/gravity.h"
#include "equations/gas/heat.h"
#include "equations/gas/limiters.h"

OUT_OF_LINE void add_expansion(const sweep *restrict s, af_kind kind) {
  const double *row = lattice_at(s, 0, position_of(kind));
  if (CURVED || (af_on_border(kind, AF_Y) && is_near_axis(s))) {
    EACH_VECTOR(i, active_in(s, kind))
      set_result(
          s, kind, i,
          with_expansion(s, kind, i, row + i,
                         CURVED ? curved_expansion_rate(s, kind, i) : expansion_rate(s, kind, i),
                         result_at(s, kind, i)));
    return;
  }
  const double inverse_radius = s->ring.inverse_radius[af_on_border(kind, AF_Y)];
  EACH_VECTOR(i, active_in(s, kind)) {
    const double *place = column(row, i);
    set_result(s, kind, i,
               with_expansion(s, kind, i, place, radial_velocity(place) * inverse_radius,
                              result_at(s, kind, i)));
  }
}

/* How gravity enters a stage as a source, if it does. */
typedef enum { WEIGHTLESS, HEAVY, BUOYANT } weighing;

INLINE weighing weighing_of(const sweep *s) {
  if (s->stage.measures_drift) return WEIGHTLESS;
  return s->balanced ? BUOYANT : s->has_gravity ? HEAVY : WEIGHTLESS;
}

INLINE state weighed(const sweep *s, weighing how, bool uniform, af_kind kind, ptrdiff_t i,
                     state old, state updated) {
  if (how == WEIGHTLESS) return updated;
  const pull g = known_pull(s, kind, i, HERE, uniform);
  return how == BUOYANT ? with_buoyancy(s, kind, i, g, old, updated)
                        : with_weight(s, kind, i, g, old, updated);
}

INLINE void weigh_row(const sweep *s, af_kind kind, weighing how, bool uniform) {
  const double *row = lattice_at(s, 0, position_of(kind));
  EACH_VECTOR(i, active_in(s, kind))
    set_result(s, kind, i,
               weighed(s, how, uniform, kind, i, state_at(column(row, i)), result_at(s, kind, i)));
}

OUT_OF_LINE void add_weight(const sweep *restrict s, af_kind kind) {
  if (s->block.gravity) {
    s->balanced ? weigh_row(s, kind, BUOYANT, false) : weigh_row(s, kind, HEAVY, false);
  } else {
    s->balanced ? weigh_row(s, kind, BUOYANT, true) : weigh_row(s, kind, HEAVY, true);
  }
}

INLINE void prepare_forces(sweep *s) {
  if (s->balanced) keep_calm(s);
  if (s->has_gravity) keep_falling(s);
}

INLINE void add_point_forces(const sweep *s, af_kind kind) {
  if (is_axisymmetric(s)) add_expansion(s, kind);
  if (weighing_of(s) != WEIGHTLESS) add_weight(s, kind);
}

/* For order 3. */
INLINE state after_point_forces(const sweep *s, af_kind kind, ptrdiff_t i, state low) {
  if (is_axisymmetric(s)) low = after_expansion(s, kind, i, low);
  return s->has_gravity ? after_free_fall(pull_on(s, kind, i), splat(s->stage.dt), low) : low;
}

/* The low-order candidate has yet to fall, which changes neither the density nor the internal
 * energy that the floors refer to. */
INLINE candidates average_candidates(const sweep *s, ptrdiff_t i, bool axisymmetric, weighing how,
                                     bool uniform) {
  const state planar = result_at(s, AF_KIND_AVERAGE, i);
  const state old = state_at(average_at(s, i, HERE));
  candidates update = {planar, planar};
  if (axisymmetric) update = with_ring_geometry(s, i, planar);
  if (!uniform && s->block.gravity) update.high = with_tides(s, i, axisymmetric, update.high);
  update.high = weighed(s, how, uniform, AF_KIND_AVERAGE, i, old, update.high);
  if (how == BUOYANT) update.low = plus(old, times(step_at(s, AF_KIND_AVERAGE, i), update.low));
  return update;
}

INLINE mask needs_no_floor(const sweep *s, candidates update) {
  return first_lanes(s->relative_floors ? LANES : 0) & admissible(update.low) &
         point_is_safe(&s->scheme.physics, update.high, update.low);
}

OUT_OF_LINE void add_limited_forces(const sweep *restrict s, ptrdiff_t i) {
  const weighing how = weighing_of(s);
  candidates update = average_candidates(s, i, is_axisymmetric(s), how, false);
  const mask safe = needs_no_floor(s, update);
  const real share = 1 - falling_at(s, AF_KIND_AVERAGE, i);
  if (how != WEIGHTLESS)
    update.low = after_free_fall(pull_on(s, AF_KIND_AVERAGE, i),
                                 share * step_at(s, AF_KIND_AVERAGE, i), update.low);
  if (s->scheme.average_limiter != AF_LIMITER_NONE)
    update.high = choose_state(safe, update.high, limit_point(&s->scheme.physics, update).value);
  set_result(s, AF_KIND_AVERAGE, i, update.high);
}

/* Returns the vectors that it leaves out, since a floor may have to act. */
INLINE vector_set add_safe_forces(const sweep *s, bool axisymmetric, weighing how, bool uniform) {
  vector_set doubtful = 0;
  EACH_VECTOR(i, active_in(s, AF_KIND_AVERAGE)) {
    const candidates update = average_candidates(s, i, axisymmetric, how, uniform);
    if (RARELY(!all(needs_no_floor(s, update)))) {
      doubtful |= just(i);
    } else {
      set_result(s, AF_KIND_AVERAGE, i, update.high);
    }
  }
  return doubtful;
}

/* Returns the vectors that may be inadmissible now. */
OUT_OF_LINE vector_set add_average_forces(const sweep *restrict s) {
  const bool round = is_axisymmetric(s);
  const weighing how = weighing_of(s);
  const vector_set doubtful = s->block.gravity ? add_safe_forces(s, round, how, false)
                              : round && how == WEIGHTLESS
                                  ? add_safe_forces(s, true, WEIGHTLESS, true)
                              : !round && how == HEAVY ? add_safe_forces(s, false, HEAVY, true)
                                                       : add_safe_forces(s, round, how, true);
  EACH_VECTOR(i, doubtful)
    add_limited_forces(s, i);
  return doubtful;
}

#endif
