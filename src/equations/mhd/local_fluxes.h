/* The local limiter for the waves and the mass flux at a face, for magnetohydrodynamics. */
#ifndef AF_MHD_LOCAL_FLUXES_H
#define AF_MHD_LOCAL_FLUXES_H

#include "equations/gas/mass_flux.h"
#include "equations/gas/sensor.h"
#include "equations/mhd/constants.h"
#include "equations/mhd/waves.h"

INLINE state primitive_at(const double *average) {
  state primitive = state_at(average);
  EACH_MOTION(n) primitive.of[AF_MOMENTUM_X + n] = slot_at(average, SLOT_VELOCITY + n);
  primitive.of[AF_PRESSURE] = slot_at(average, SLOT_PRESSURE);
  return primitive;
}

/* A small change of the conserved variables as one of the primitive ones, `about` those. */
INLINE state as_primitive(const af_physics *physics, state about, state change) {
  const real *v = &about.of[AF_MOMENTUM_X];
  const real mass = change.of[AF_DENSITY];
  const real work =
      dot(v, &change.of[AF_MOMENTUM_X]) + dot(&about.of[AF_MAGNETIC_X], &change.of[AF_MAGNETIC_X]);
  change.of[AF_PRESSURE] =
      (physics->gamma - 1) * ((change.of[AF_ENERGY] - work) + (0.5 * dot(v, v)) * mass);
  const real specific_volume = 1 / about.of[AF_DENSITY];
  EACH_MOTION(n)
  change.of[AF_MOMENTUM_X + n] = (change.of[AF_MOMENTUM_X + n] - mass * v[n]) * specific_volume;
  return change;
}

INLINE state as_conserved(const af_physics *physics, state about, state change) {
  const real *v = &about.of[AF_MOMENTUM_X];
  const real mass = change.of[AF_DENSITY];
  const real work = about.of[AF_DENSITY] * dot(v, &change.of[AF_MOMENTUM_X]) +
                    dot(&about.of[AF_MAGNETIC_X], &change.of[AF_MAGNETIC_X]);
  change.of[AF_ENERGY] =
      change.of[AF_PRESSURE] * physics->inverse_gamma_less_one + (work + (0.5 * dot(v, v)) * mass);
  EACH_MOTION(n)
  change.of[AF_MOMENTUM_X + n] = about.of[AF_DENSITY] * change.of[AF_MOMENTUM_X + n] + mass * v[n];
  return change;
}

/* The waves in the three steps between the four cells across a face. */
typedef struct {
  state middle;
  modes modes;
  strengths steps[3];
} wave_train;

INLINE wave_train wave_train_at(surroundings at, int d, crossing c) {
  state cells[4];
  UNROLLED for (int n = 0; n < 4; n++) cells[n] =
      primitive_at(average_at(at.s, at.i, moved(at.cell, d, n - 2)));
  cells[0].of[AF_PRESSURE] = c.pressure.far[0]; /* which a wall may have continued */
  cells[3].of[AF_PRESSURE] = c.pressure.far[1];
  wave_train train = {.middle = times(splat(0.5), plus(cells[1], cells[2]))};
  train.modes = modes_of(&at.s->scheme.physics, train.middle, d);
  UNROLLED for (int n = 0; n < 3; n++) train.steps[n] =
      strengths_of(train.modes, minus(cells[n + 1], cells[n]), d);
  return train;
}

INLINE real strength_heading(strengths w, int family, heading way) {
  return way == RIGHTWARD ? w.even[family] + w.odd[family] : w.even[family] - w.odd[family];
}

INLINE passing_wave wave_in(wave_train train, int d, int family, heading way) {
  const modes m = train.modes;
  return (passing_wave){.speed =
                            train.middle.of[AF_MOMENTUM_X + d] + (double)way * m.speeds[family],
                        .before = strength_heading(train.steps[0], family, way),
                        .step = strength_heading(train.steps[1], family, way),
                        .after = strength_heading(train.steps[2], family, way),
                        .slack = WAVE_TOLERANCE * (m.density * m.sound * m.speeds[FAST])};
}

/* Bounds the fast and Alfven waves in a face's antidiffusion; slow ones gain nothing by it.
 * `surplus` is that of its normal field. */
INLINE limited bound_waves(surroundings at, int d, face f, real surplus, crossing c,
                           real roughness) {
  const af_physics *physics = &at.s->scheme.physics;
  const limited unchanged = {f.antidiffusion, splat(1)};
  /* Fast waves count where the gas is compressed. A planar flow has no Alfven waves. */
  const real squeeze = larger(-c.steps.lowest, splat(0));
  const real compressed = sensed_beside(at, d, SENSOR_DUCROS);
  const mask twisted =
      first_lanes(DIMENSIONS == 3 ? LANES : 0) |
      below(splat(0), magnitude(mean_at(at, at.cell, AF_MAGNETIC_Z)) +
                          magnitude(mean_at(at, moved(at.cell, d, -1), AF_MAGNETIC_Z)));
  mask acts = below(splat(0), roughness) & (twisted | below(splat(0), squeeze * compressed));
  if (!any(acts)) return unchanged;

  const wave_train train = wave_train_at(at, d, c);
  state w = f.antidiffusion;
  if (at.walls && at.s->scheme.pulls[d]) w.of[AF_MOMENTUM_X + d] -= 6 * weight_on_wall(at, d, c);
  const real *b = &train.middle.of[AF_MAGNETIC_X];
  const real *v = &train.middle.of[AF_MOMENTUM_X];
  EACH_MOTION(n) {
    w.of[AF_MOMENTUM_X + n] += surplus * b[n];
    w.of[AF_MAGNETIC_X + n] += surplus * v[n];
  }
  w.of[AF_ENERGY] += surplus * dot(v, b);
  const strengths wanted = strengths_of(train.modes, as_primitive(physics, train.middle, w), d);

  const real slowness = 1 / train.modes.speeds[FAST];
  const transect total = transect_at(at, at.cell, d, SLOT_TOTAL_PRESSURE, 1);
  const real weak = weakness(total.near[0], total.near[1]);
  const real shares[SLOW] = {
      [FAST] =
          compressed * weak * smaller(squeeze * slowness * (1 / FULL_FAST_COMPRESSION), splat(1)),
      [ALFVEN] = zero_where(others(twisted), weak)};
  strengths added = {0};
  real removed = splat(0);
  real whole = splat(0);
  UNROLLED for (int n = FAST; n < SLOW; n++) {
    const real back = wave_correction(wave_in(train, d, n, LEFTWARD), f.alpha, slowness,
                                      strength_heading(wanted, n, LEFTWARD));
    const real ahead = wave_correction(wave_in(train, d, n, RIGHTWARD), f.alpha, slowness,
                                       strength_heading(wanted, n, RIGHTWARD));
    const real share = (0.5 * roughness) * shares[n];
    added.even[n] = share * (ahead + back);
    added.odd[n] = share * (ahead - back);
    removed += magnitude(added.even[n]) + magnitude(added.odd[n]);
    whole += magnitude(wanted.even[n]) + magnitude(wanted.odd[n]);
  }
  acts &= below(splat(0), removed);
  if (!any(acts)) return unchanged;

  const state change =
      kept_by_walls(at, d, as_conserved(physics, train.middle, change_by(train.modes, added, d)));
  return (limited){choose_state(acts, plus(f.antidiffusion, change), f.antidiffusion),
                   choose(acts, whole / (whole + removed), splat(1))};
}

/* In any wave the velocity varies at least as much as the field does, in Alfven's units. This is 1
 * there, and 0 where a field bends in gas at rest. The rules that would wear it down, and heat the
 * gas by more than it holds, are weighted by that. */
INLINE real stirring_between(const double *const sides[2]) {
  real step[3];
  EACH_MOTION(n)
  step[n] = slot_at(sides[1], SLOT_VELOCITY + n) - slot_at(sides[0], SLOT_VELOCITY + n);
  const real motion = (STIRRING_GAIN * dot(step, step)) *
                      (slot_at(sides[0], AF_DENSITY) + slot_at(sides[1], AF_DENSITY));
  const real bent = field_squared(minus(state_at(sides[1]), state_at(sides[0])));
  return choose(below(motion, bent), motion / bent, splat(1));
}

/* The same of three states in a line. */
INLINE real stirring_about(state first, state middle, state last) {
  const state steps[2] = {minus(first, middle), minus(last, middle)};
  const real motion =
      (2 * STIRRING_GAIN) * (momentum_squared(steps[0]) + momentum_squared(steps[1]));
  const real bent = middle.of[AF_DENSITY] * (field_squared(steps[0]) + field_squared(steps[1]));
  return choose(below(motion, bent), motion / bent, splat(1));
}

/* The internal energy by which the two cells differ for each unit of mass, up to what compression
 * would give. The field can hold up a step in the pressure, and mass that crossed it without this
 * would cool the gas below its adiabat. */
INLINE real heat_of_mass(const af_physics *physics, const double *const sides[2]) {
  const real densities[2] = {slot_at(sides[0], AF_DENSITY), slot_at(sides[1], AF_DENSITY)};
  const real pressures[2] = {slot_at(sides[0], SLOT_PRESSURE), slot_at(sides[1], SLOT_PRESSURE)};
  const real mass = densities[0] + densities[1];
  const real step = densities[1] - densities[0];
  const real faint = (FAINT_JUMP * mass) * (FAINT_JUMP * mass);
  const real temperature = (pressures[0] + pressures[1]) / mass;
  const real slope =
      ((pressures[1] - pressures[0]) * step + faint * temperature) / (step * step + faint);
  return physics->inverse_gamma_less_one * clamp(slope, splat(0), physics->gamma * temperature);
}

/* The bounded mass antidiffusion. Where the field holds most of the pressure, nothing refills a
 * cell that a ripple has emptied, and its Alfven speed would take the time step away. So there a
 * pit in the density gets less of it, and the least from half the density of its neighbours down.
 */
INLINE real without_holes(surroundings at, int d, face f, crossing c, real roughness) {
  const real total = middle_of(transect_at(at, at.cell, d, SLOT_TOTAL_PRESSURE, 1));
  const real dominance = roughness * larger(1 - 2 * middle_of(c.pressure) / total, splat(0));
  const transect r = c.density;
  const real rim =
      larger(smaller(r.far[0], r.near[1]) / r.near[0], smaller(r.far[1], r.near[0]) / r.near[1]);
  const real weak = splat(1); /* closer bounds at the feet of shocks would smear the density */
  return (1 - dominance * clamp(rim - 1, splat(0), splat(1))) *
         bound_mass_flux(&at.s->scheme.physics, f, c, weak, roughness);
}

/* The least internal energy for each mass among the four cells, less in an expansion. */
INLINE real coldest_across(const af_physics *physics, crossing c, real alpha) {
  real coldest = splat(INFINITY);
  UNROLLED for (int side = 0; side < 2; side++) coldest =
      smaller(coldest, smaller(c.pressure.near[side] / c.density.near[side],
                               c.pressure.far[side] / c.density.far[side]));
  return temperature_kept(physics, 1 - larger(c.steps.highest, splat(0)) / alpha) *
         physics->inverse_gamma_less_one * coldest;
}

#endif
