/* The state on an open side, from two approximate Riemann problems.
 *
 * The linearised one has all eight waves, so a small one leaves without reflection. The other is
 * that of a gas, which holds for a jump of any strength, and is exact without a transverse field.
 */
#ifndef AF_MHD_RIEMANN_H
#define AF_MHD_RIEMANN_H

#include "equations/gas/riemann.h"
#include "equations/mhd/waves.h"

/* The gas takes over between this and twice this: in the step in velocity over the speed of sound,
 * or in the relative step in pressure. */
#define STRONG_JUMP 0.35
#define FAINT_FIELD 1e-6  /* B^2 / p: it does so too between twice this and this */
#define RESTING_WAVE 1e-6 /* of the fast speed: a slower wave is crossed gradually */

/* A primitive state, with the logarithms of its density and pressure over those of `unit`. */
INLINE state from_logarithms(state q, state unit) {
  q.of[AF_DENSITY] = unit.of[AF_DENSITY] * exponential(q.of[AF_DENSITY]);
  q.of[AF_PRESSURE] = unit.of[AF_PRESSURE] * exponential(q.of[AF_PRESSURE]);
  return q;
}

typedef struct {
  const af_physics *physics;
  int d;
  double inwards;
  state outside; /* primitive */
  real resting;
  state reached; /* in logarithms */
} passing;

/* Inwards, of a family's wave. With BOTH_WAYS it is that of the gas. */
INLINE real speed_at(const passing *p, state q, int family, heading way) {
  const real carried = p->inwards * q.of[AF_MOMENTUM_X + p->d];
  if (way == BOTH_WAYS) return carried;
  const modes m = modes_of(p->physics, from_logarithms(q, p->outside), p->d);
  return carried + (double)way * m.speeds[family];
}

OUT_OF_LINE void cross_wave(passing *p, const state *jump, int family, heading way) {
  const real first = speed_at(p, p->reached, family, way);
  const real last = speed_at(p, plus(p->reached, *jump), family, way);
  const real share =
      clamp(0.5 - 0.5 * (first + last) / larger(last - first, p->resting), splat(0), splat(1));
  p->reached = plus(p->reached, times(share, *jump));
}

/* The jump over one wave, in logarithms. With no normal field, two waves may be one. Each is then
 * half of it, so that a mirror image rounds alike. */
INLINE state jump_over(modes m, state mean, strengths all, int d, int family, double way) {
  strengths one = {0};
  const mask merged = equal(m.speeds[family], splat(0));
  const real strength = 0.5 * (all.even[family] + way * all.odd[family]);
  one.even[family] = choose(merged, 0.5 * all.even[family], strength);
  one.odd[family] = choose(merged, 0.5 * all.odd[family], way * strength);
  state jump = change_by(m, one, d);
  jump.of[AF_DENSITY] /= mean.of[AF_DENSITY];
  jump.of[AF_PRESSURE] /= mean.of[AF_PRESSURE];
  return jump;
}

/* The jump is split into the waves of its mean state. Starting outside, the state then takes those
 * that leave the domain, and of a fan the part that does. Density and pressure enter by their
 * logarithms, so they stay positive. All states here are primitive. */
INLINE state by_linear_waves(const af_physics *physics, int d, double inwards,
                             const state ends[2]) {
  state mean = times(splat(0.5), plus(ends[0], ends[1]));
  state jump = minus(ends[1], ends[0]);
  state start = ends[0];
  UNROLLED for (int k = AF_DENSITY; k <= AF_PRESSURE; k += AF_PRESSURE) {
    const real ratio = ends[1].of[k] / ends[0].of[k];
    mean.of[k] = ends[0].of[k] * root(ratio);
    jump.of[k] = logarithm(ratio);
    start.of[k] = splat(0);
  }
  /* As in Roe's mean. In cold gas the logarithms would otherwise run away. */
  mean.of[AF_PRESSURE] +=
      (0.125 * (physics->gamma - 1)) * mean.of[AF_DENSITY] * momentum_squared(jump);
  const modes m = modes_of(physics, mean, d);
  state linear = jump;
  linear.of[AF_PRESSURE] *= mean.of[AF_PRESSURE];
  const strengths waves = strengths_of(m, linear, d);
  state carried = {0};
  carried.of[AF_DENSITY] = jump.of[AF_DENSITY] - jump.of[AF_PRESSURE] / physics->gamma;
  carried.of[AF_MAGNETIC_X + d] = jump.of[AF_MAGNETIC_X + d];

  passing p = {physics, d, inwards, ends[0], RESTING_WAVE * m.speeds[FAST], start};
  for (int family = FAST; family <= SLOW; family++) {
    const state one = jump_over(m, mean, waves, d, family, -inwards);
    cross_wave(&p, &one, family, LEFTWARD);
  }
  cross_wave(&p, &carried, FAST, BOTH_WAYS);
  for (int family = SLOW; family >= FAST; family--) {
    const state one = jump_over(m, mean, waves, d, family, inwards);
    cross_wave(&p, &one, family, RIGHTWARD);
  }
  return from_logarithms(p.reached, ends[0]);
}

INLINE real transverse_pressure(state primitive, int d) {
  const real *b = &primitive.of[AF_MAGNETIC_X];
  const real across[2] = {b[af_tangent(d, 0)], b[af_tangent(d, 1)]};
  return primitive.of[AF_PRESSURE] + 0.5 * dot_of(across, across, 2);
}

/* The conserved state of a gas whose pressure includes that of the transverse field. */
INLINE state as_gas(const af_physics *physics, state primitive, int d) {
  state plain = {0};
  UNROLLED for (int k = AF_DENSITY; k < AF_MOMENTUM_X + DIMENSIONS; k++) plain.of[k] =
      primitive.of[k];
  plain.of[AF_PRESSURE] = transverse_pressure(primitive, d);
  return conserved_of(physics, plain);
}

/* The field keeps the share of that pressure which it has upstream. */
INLINE state by_gas_waves(const af_physics *physics, int d, double inwards, const state ends[2],
                          const state gases[2], mask wanted) {
  const gas g = gas_of(
      physics, gas_riemann_state(physics, axis_along(d), inwards, gases[0], gases[1], wanted));
  const real entered =
      clamp(inwards * g.velocity[d] / (RESTING_WAVE * g.sound), splat(0), splat(1));
  state found = plus(times(entered, ends[0]), times(1 - entered, ends[1]));
  const real growth = g.pressure / transverse_pressure(found, d);
  found.of[AF_DENSITY] = g.density;
  EACH_AXIS(e) found.of[AF_MOMENTUM_X + e] = g.velocity[e];
  UNROLLED for (int n = 0; n < 2; n++) found.of[AF_MAGNETIC_X + af_tangent(d, n)] *= root(growth);
  found.of[AF_PRESSURE] *= growth;
  return found;
}

INLINE real share_of_gas(const af_physics *physics, int d, const state ends[2],
                         const state gases[2]) {
  const gas g[2] = {gas_of(physics, gases[0]), gas_of(physics, gases[1])};
  const real jump =
      larger(magnitude(g[1].velocity[d] - g[0].velocity[d]) / larger(g[0].sound, g[1].sound),
             magnitude(g[1].pressure - g[0].pressure) / (g[1].pressure + g[0].pressure));
  const real strength = (field_squared(ends[0]) + field_squared(ends[1])) /
                        (ends[0].of[AF_PRESSURE] + ends[1].of[AF_PRESSURE]);
  return clamp(larger(jump * (1 / STRONG_JUMP) - 1, 2 - strength * (1 / FAINT_FIELD)), splat(0),
               splat(1));
}

/* The state on a side normal to d, in the lanes that are wanted. `inwards` is 1 or -1. */
INLINE state riemann_state(const af_physics *physics, bearing normal, double inwards, state outside,
                           state inside, mask wanted) {
  const int d = normal.d;
  const state ends[2] = {primitive_of(physics, outside), primitive_of(physics, inside)};
  const real slowest =
      smaller(inwards * ends[0].of[AF_MOMENTUM_X + d] - gas_of(physics, outside).sound,
              inwards * ends[1].of[AF_MOMENTUM_X + d] - gas_of(physics, inside).sound);
  const state gases[2] = {as_gas(physics, ends[0], d), as_gas(physics, ends[1], d)};
  const real share = share_of_gas(physics, d, ends, gases);
  const mask swept = below(splat(0), slowest) & equal(share, splat(0));
  const mask linear = wanted & below(share, splat(1)) & others(swept);
  const mask strong = wanted & below(splat(0), share);
  state found = ends[0];
  if (any(linear)) found = by_linear_waves(physics, d, inwards, ends);
  if (any(strong)) {
    const state exact = by_gas_waves(physics, d, inwards, ends, gases, strong);
    found = choose_state(strong, choose_state(linear, blend(found, share, exact), exact), found);
  }
  found = conserved_of(physics, found);
  return choose_state(swept, outside, choose_state(admissible(found), found, inside));
}

/* A magnetised gas has no reservoir and no exit. */
INLINE state plenum_state(const af_physics *physics, bearing n, double inwards, state given,
                          state inside, mask wanted, mask reservoir) {
  (void)physics, (void)n, (void)inwards, (void)given, (void)wanted, (void)reservoir;
  return inside;
}

#endif
