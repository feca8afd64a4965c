/* Gravity, for a gas.
 *
 * As a source it leaves a steady state steady, whatever the step. But each forward Euler stage then
 * takes rho (g dt)^2 / 2 of internal energy, which cold gas does not have. So at order 4 the stages
 * leave it out in such gas, and their results fall exactly from the time of the input to that of
 * the output. That is Lawson's form of the Runge-Kutta method. It has the same order for any share
 * of gravity that stays fixed during the step. */
#ifndef AF_GAS_GRAVITY_H
#define AF_GAS_GRAVITY_H

#include "equations/gas/background.h"

/* Gas falls, in part, once the squares of its velocity and of a stage's gain in it exceed p / rho
 * with these weights, and wholly from twice that. */
#define FALLING_VELOCITY 0.25
#define FALLING_GAIN 16
/* Not on a curved grid, where cold gas mostly orbits: its walls would stop what it has yet to fall.
 */
enum { MAY_FALL = ORDER == 4 && !CURVED };

typedef struct {
  real of[DIMENSIONS];
} pull;

INLINE pull pull_at(const sweep *s, af_kind kind, ptrdiff_t i, offset cell) {
  pull g;
  EACH_AXIS(d) g.of[d] = gravity_at(s, d, kind, i, cell);
  return g;
}

/* On an unknown of the row at hand. An average has that at its centre. */
INLINE pull pull_on(const sweep *s, af_kind kind, ptrdiff_t i) {
  return pull_at(s, kind, i, HERE);
}

/* The same for a loop that may promise that gravity is no field. */
INLINE pull known_pull(const sweep *s, af_kind kind, ptrdiff_t i, offset cell, bool uniform) {
  if (!uniform) return pull_at(s, kind, i, cell);
  pull g;
  EACH_AXIS(d) g.of[d] = splat(s->scheme.gravity[d]);
  return g;
}

/* Adds time (0, rho g, m . g) of the state u to `updated`. */
INLINE state with_gravity(pull g, real time, state u, state updated) {
  real kick[DIMENSIONS];
  EACH_AXIS(d) kick[d] = time * g.of[d];
  EACH_AXIS(d) updated.of[AF_MOMENTUM_X + d] += u.of[AF_DENSITY] * kick[d];
  updated.of[AF_ENERGY] += momentum_dot(u, kick);
  return updated;
}

/* Free fall, exactly: the internal energy does not change. */
INLINE state after_free_fall(pull g, real time, state u) {
  state midway = u;
  EACH_AXIS(d) midway.of[AF_MOMENTUM_X + d] += 0.5 * (u.of[AF_DENSITY] * (time * g.of[d]));
  return with_gravity(g, time, midway, u);
}

/* Adds to an average's update what a field's variation over the cell contributes, by Simpson's
 * rule. It counts as a part of the fluxes' rate, so that a background's own cancels. */
OUT_OF_LINE state with_tides(const sweep *s, ptrdiff_t i, bool axisymmetric, state updated) {
  const pull centre = pull_on(s, AF_KIND_AVERAGE, i);
  real rates[COMPONENTS][CELL_POINTS];
  UNROLLED for (int n = 0; n < CELL_POINTS; n++) {
    const offset place = cell_point(n);
    pull excess = pull_at(s, kind_at(place), i, owner_of(place));
    EACH_AXIS(d) excess.of[d] -= centre.of[d];
    const state u = state_at(lattice_at(s, i, place));
    EACH_AXIS(d) rates[AF_MOMENTUM_X + d][n] = u.of[AF_DENSITY] * excess.of[d];
    rates[AF_ENERGY][n] = momentum_dot(u, excess.of);
  }
  EACH_COMPONENT(k) {
    if ((k >= AF_MOMENTUM_X && k < AF_MOMENTUM_X + DIMENSIONS) || k == AF_ENERGY)
      updated.of[k] += (flux_step_at(s, AF_KIND_AVERAGE, i) * mean_share(s, i)) *
                       weighted_rim(s, i, HERE, rates[k], axisymmetric, s->ring.tilt);
  }
  return updated;
}

/* The share of gravity by which each cell of the row ahead falls. Calm gas is held up. */
INLINE void keep_falling_row(sweep *s, bool uniform) {
  const double *base = s->stage.base + index_of(s, AF_KIND_AVERAGE, 0, ahead(1));
  marks falling = {0};
  EACH_VECTOR(i, columns(-1, s->cells)) {
    const state u = read_state(s, column(base, i));
    const pull g = known_pull(s, AF_KIND_AVERAGE, i, ahead(1), uniform);
    real gains[DIMENSIONS];
    EACH_AXIS(d) gains[d] = s->stage.dt * g.of[d];
    const real gain = FALLING_GAIN * dot_of(gains, gains, DIMENSIONS);
    const real warmth = s->scheme.physics.half_gamma_less_one * internal_energy_form(u);
    const real motion = FALLING_VELOCITY * momentum_dot(u, &u.of[AF_MOMENTUM_X]) +
                        gain * (u.of[AF_DENSITY] * u.of[AF_DENSITY]);
    mask falls = below(warmth, motion);
    real share = splat(0);
    if (RARELY(any(falls))) {
      if (s->block.has_solids) falls &= others(is_solid(s, i, ahead(1)));
      share = choose(falls, smaller(motion / warmth - 1, splat(1)), share);
      if (s->balanced) share *= 1 - load(calm_place(s, i, ahead(1)));
      mark(&falling, i, bits_beside_strip(s, i, below(splat(0), share)));
    }
    store(rolling_at(s, s->falling + 1, i, ahead(1)), share);
  }
  *marks_of(s, &s->falls, ahead(1)) = falling;
}

OUT_OF_LINE void keep_falling(sweep *restrict s) {
  if (!MAY_FALL || s->stage.measures_drift) return;
  s->block.gravity ? keep_falling_row(s, false) : keep_falling_row(s, true);
}

/* The vectors of the row at hand in which an unknown touches a falling cell. */
INLINE vector_set falling_vectors(const sweep *s, af_kind kind) {
  return MAY_FALL ? touching(s, &s->falls, kind, HERE) : 0;
}

INLINE real falling_at(const sweep *s, af_kind kind, ptrdiff_t i) {
  if (!RARELY(falling_vectors(s, kind) & just(i))) return splat(0);
  return touched_values(s, s->falling, kind, i).highest;
}

/* Adds the source of the state `old` to its update. */
INLINE state with_weight(const sweep *s, af_kind kind, ptrdiff_t i, pull g, state old,
                         state updated) {
  const real time =
      ORDER == 3 ? splat(s->stage.dt) : step_at(s, kind, i) * (1 - falling_at(s, kind, i));
  return with_gravity(g, time, old, updated);
}

/* The update of the state `old` from its rate of change, with the source less the weight of the
 * background. */
INLINE state with_buoyancy(const sweep *s, af_kind kind, ptrdiff_t i, pull g, state old,
                           state rate) {
  const real calm = calm_at(s, kind, i);
  state heavy = times(1 - falling_at(s, kind, i), old);
  heavy.of[AF_DENSITY] -= calm * background_at(s, kind, i, HERE, AF_DENSITY);
  return with_gravity(g, step_at(s, kind, i), heavy, balanced_update(s, kind, i, old, rate, calm));
}

/* The Runge-Kutta combination and the fall, in the vectors that it returns. */
OUT_OF_LINE vector_set mix_under_forces(const sweep *restrict s, af_kind kind) {
  const vector_set falling = active_in(s, kind) & falling_vectors(s, kind);
  EACH_VECTOR(i, falling) {
    const real share = falling_at(s, kind, i);
    const mask falls = below(splat(0), share); /* the others keep even the sign of a zero */
    state u = result_at(s, kind, i);
    if (s->stage.weight != 1) {
      const state base = read_state(s, column(s->base[kind], i));
      const state fallen = after_free_fall(pull_on(s, kind, i), share * s->stage.input_time, base);
      u = blend(choose_state(falls, fallen, base), splat(s->stage.weight), u);
    }
    const real time = share * (s->stage.output_time - s->stage.input_time);
    set_result(s, kind, i, choose_state(falls, after_free_fall(pull_on(s, kind, i), time, u), u));
  }
  return falling;
}

#endif
