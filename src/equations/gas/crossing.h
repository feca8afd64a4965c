/* The four cells across a face, and the bound on a wave that passes it.
 *
 * Bounds on the density leave a shock ringing behind it. Holding each wave's flux between the
 * upwind one and a multiple of the step upwind of the face does not, and costs far less sharpness
 * than the sensor's first-order flux. Inside a strong shock no linearisation holds, and there the
 * high-order flux is left to the bound on the internal energy. */
#ifndef AF_GAS_CROSSING_H
#define AF_GAS_CROSSING_H

#include "equations/gas/detectors.h"
#include "equations/gas/walls.h"

/* The gas in the four cells across a face. */
typedef struct {
  transect density, velocity, pressure, sound; /* the velocity is the normal one */
  range steps;                                 /* in that velocity, from cell to cell */
  range pressures;
} crossing;

/* Continues the gas hydrostatically, where a wall that holds it up lies next to one of the two
 * cells. Its mirror image would make that cell an extremum. */
INLINE crossing continued_beyond_walls(surroundings at, int d, crossing c) {
  UNROLLED for (int side = 0; side < 2; side++) {
    const offset cell = moved(at.cell, d, side - 1);
    const mask wall = blocked(at.s, at.i, cell, AF_KIND_AVERAGE, d, side);
    if (!any(wall)) continue;
    const real gravity = gravity_across(at.s, d, AF_KIND_AVERAGE, at.i, cell);
    const real work = ((double)(2 * side - 1) * gravity) * size_at(at.s, d, at.i, cell);
    const real growth = bounded_growth(work * c.density.near[side] / c.pressure.near[side]);
    c.density.far[side] = choose(wall, growth * c.density.near[side], c.density.far[side]);
    c.pressure.far[side] = choose(wall, growth * c.pressure.near[side], c.pressure.far[side]);
  }
  return c;
}

/* The range of the three steps from cell to cell. */
INLINE range steps_of(transect t) {
  const real middle = t.near[1] - t.near[0];
  return including(including((range){middle, middle}, t.near[0] - t.far[0]), t.far[1] - t.near[1]);
}

/* The fastest wave across the face in each of the four cells, given their velocities across it. */
INLINE transect speeds_across(surroundings at, int d, transect v) {
  transect speeds = transect_at(at, at.cell, d, CURVED ? SLOT_ISOTROPIC : SLOT_SPEED + d, 1);
  UNROLLED for (int side = 0; CURVED && side < 2; side++) {
    speeds.near[side] += magnitude(v.near[side]);
    speeds.far[side] += magnitude(v.far[side]);
  }
  return speeds;
}

INLINE crossing crossing_at(surroundings at, int d) {
  crossing c = {.density = transect_at(at, at.cell, d, AF_DENSITY, 1),
                .velocity = normal_transect(at, d, SLOT_VELOCITY, -1),
                .pressure = transect_at(at, at.cell, d, SLOT_PRESSURE, 1),
                .sound = transect_at(at, at.cell, d, CURVED ? SLOT_ISOTROPIC : SLOT_SPEED + d, 1)};
  if (ORDER == 4 && at.walls && pulls_across(at.s, d)) c = continued_beyond_walls(at, d, c);
  const transect v = c.velocity;
  UNROLLED for (int side = 0; !CURVED && side < 2; side++) {
    c.sound.near[side] -= magnitude(v.near[side]);
    c.sound.far[side] -= magnitude(v.far[side]);
  }
  c.steps = steps_of(v);
  c.pressures = transect_range(c.pressure);
  return c;
}

INLINE real middle_of(transect t) {
  return 0.5 * (t.near[0] + t.near[1]);
}

/* A wave at a face. Its steps from cell to cell are in any unit, and `slack` in the same. */
typedef struct {
  real speed;
  real before, step, after;
  real slack;
} passing_wave;

/* What must be added to one wave's antidiffusion, `strength`, on the antidiffusion's scale. */
INLINE real wave_correction(passing_wave w, real alpha, real slowness, real strength) {
  /* Each choice below is continuous, so that round-off cannot decide it. */
  const real lean = clamp(UPWIND_GAIN * w.speed * slowness, splat(-0.5), splat(0.5));
  const real upwind = 0.5 * (w.before + w.after) + lean * (w.before - w.after);
  const real zero = splat(0);
  const real most = larger(larger(smaller(upwind, w.step), w.slack - larger(w.step, zero)), zero);
  const real least =
      smaller(smaller(larger(upwind, w.step), -w.slack - smaller(w.step, zero)), zero);
  const real reach = (6 * UPWIND_REACH) * alpha;
  const real beyond_upwind = strength - 3 * (alpha - magnitude(w.speed)) * w.step;
  return clamp(beyond_upwind, reach * least, reach * most) - beyond_upwind;
}

/* By how much the pressure on a wall exceeds the average beside it at rest. That is no sound. */
INLINE real weight_on_wall(surroundings at, int d, crossing c) {
  const mask before = blocked(at.s, at.i, at.cell, at.kind, d, 0);
  const real outwards = choose(before, -size_at(at.s, d, at.i, at.cell),
                               size_at(at.s, d, at.i, moved(at.cell, d, -1)));
  const real weight =
      (0.5 * gravity_across(at.s, d, at.kind, at.i, at.cell)) * outwards * c.density.near[0];
  const real heights = clamp(weight / c.pressure.near[0], splat(-1), splat(1));
  return choose(on_wall(at, d), c.pressure.near[0] * heights * (1 + heights * (1.0 / 3)), splat(0));
}

/* Of a change to a face's flux. At a wall the waves cancel, unless a solid spoils the symmetry of
 * the ghosts. */
INLINE state kept_by_walls(surroundings at, int d, state change) {
  if (!at.walls) return change;
  const mask wall = on_wall(at, d);
  if (CURVED) {
    state push = {0};
    add_along(&push.of[AF_MOMENTUM_X], normal_of(at, d),
              part_along(normal_of(at, d), &change.of[AF_MOMENTUM_X]));
    return choose_state(wall, push, change);
  }
  EACH_COMPONENT(k) {
    if (!is_reflected(k, d)) change.of[k] = zero_where(wall, change.of[k]);
  }
  return change;
}

#endif
