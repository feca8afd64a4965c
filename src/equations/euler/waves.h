/* The two sound waves at a face, as the fourth-order scheme's local limiter sees them.
 *
 * Bounds on the density leave a shock ringing behind it. Holding each sound wave's flux between
 * the upwind one and a multiple of the step upwind of the face does not, and costs far less
 * sharpness than the sensor's first-order flux. Very strong shocks, which no linearisation
 * describes, are left to the bound on the pressure, and those that stand still to the sensor. */
#ifndef AF_EULER_WAVES_H
#define AF_EULER_WAVES_H

#include "equations/euler/walls.h"
#include "method/local_bounds.h"

#define UPWIND_REACH 6        /* in upwind steps times the wave speed */
#define WAVE_TOLERANCE 0.002  /* of rho c^2: a step that counts for nothing */
#define UPWIND_GAIN 4         /* a wave slower than an eighth of sound has two upwind sides */
#define FULL_COMPRESSION 0.05 /* a step in velocity over the speed of sound */
#define STRONG_RATIO 16       /* of pressures: the bounds fade from there to twice that */
#define STANDING_GAIN 3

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
    const mask wall = blocked(at.s, at.i + cell.x, cell.y, AF_KIND_AVERAGE, d, side);
    if (!any(wall)) continue;
    const real gravity = gravity_at(at.s, d, AF_KIND_AVERAGE, at.i, cell);
    const real work = ((double)(2 * side - 1) * gravity) * size_at(at.s, d, at.i, cell);
    const real growth = bounded_growth(work * c.density.near[side] / c.pressure.near[side]);
    c.density.far[side] = choose(wall, growth * c.density.near[side], c.density.far[side]);
    c.pressure.far[side] = choose(wall, growth * c.pressure.near[side], c.pressure.far[side]);
  }
  return c;
}

INLINE crossing crossing_at(surroundings at, int d) {
  crossing c = {.density = transect_at(at, at.cell, d, AF_DENSITY, 1),
                .velocity = transect_at(at, at.cell, d, SLOT_VELOCITY + d, -1),
                .pressure = transect_at(at, at.cell, d, SLOT_PRESSURE, 1),
                .sound = transect_at(at, at.cell, d, SLOT_SPEED + d, 1)};
  if (ORDER == 4 && at.walls && at.s->scheme.pulls[d]) c = continued_beyond_walls(at, d, c);
  const transect v = c.velocity;
  UNROLLED for (int side = 0; side < 2; side++) {
    c.sound.near[side] -= magnitude(v.near[side]);
    c.sound.far[side] -= magnitude(v.far[side]);
  }
  const real middle = v.near[1] - v.near[0];
  c.steps =
      including(including((range){middle, middle}, v.near[0] - v.far[0]), v.far[1] - v.near[1]);
  c.pressures = transect_range(c.pressure);
  return c;
}

/* 1 unless the pressure jumps so much that the waves cannot be told apart. */
INLINE real weakness(crossing c) {
  return clamp((2 * STRONG_RATIO) * c.pressures.lowest / c.pressures.highest - 1, splat(0),
               splat(1));
}

/* 1 where a sound wave runs into the face from both sides, as at a shock that hardly moves. */
INLINE real standing(surroundings at, int d) {
  const crossing c = crossing_at(at, d);
  const transect speeds = transect_at(at, at.cell, d, SLOT_SPEED + d, 1);
  const transect v = c.velocity;
  real closing = splat(0);
  UNROLLED for (int way = LEFTWARD; way <= RIGHTWARD; way += 2) {
    real inwards[2];
    UNROLLED for (int side = 0; side < 2; side++) {
      const double sign = 1 - 2 * side;
      inwards[side] = larger(sign * (v.far[side] + (double)way * c.sound.far[side]),
                             sign * (v.near[side] + (double)way * c.sound.near[side]));
    }
    closing = larger(closing, smaller(inwards[0], inwards[1]));
  }
  return smaller(STANDING_GAIN * closing / larger(speeds.near[0], speeds.near[1]), splat(1));
}

INLINE real middle_of(transect t) {
  return 0.5 * (t.near[0] + t.near[1]);
}

/* What must be added to one wave's antidiffusion, `strength`. Both are in units of pressure, on
 * the antidiffusion's scale. */
INLINE real wave_correction(crossing c, real alpha, real slowness, heading way, real strength) {
  const transect p = c.pressure;
  const transect v = c.velocity;
  const real sound = middle_of(c.sound);
  const real impedance = middle_of(c.density) * sound;
  const real signed_impedance = (double)way * impedance;
  const real speed = middle_of(v) + (double)way * sound;
  const real step = (p.near[1] - p.near[0]) + signed_impedance * (v.near[1] - v.near[0]);
  const real before = (p.near[0] - p.far[0]) + signed_impedance * (v.near[0] - v.far[0]);
  const real after = (p.far[1] - p.near[1]) + signed_impedance * (v.far[1] - v.near[1]);
  /* Each choice below is continuous, so that round-off cannot decide it. */
  const real lean = clamp(UPWIND_GAIN * speed * slowness, splat(-0.5), splat(0.5));
  const real upwind = 0.5 * (before + after) + lean * (before - after);
  const real slack = WAVE_TOLERANCE * (impedance * sound);
  const real zero = splat(0);
  const real most = larger(larger(smaller(upwind, step), slack - larger(step, zero)), zero);
  const real least = smaller(smaller(larger(upwind, step), -slack - smaller(step, zero)), zero);
  const real reach = (6 * UPWIND_REACH) * alpha;
  const real beyond_upwind = strength - 3 * (alpha - magnitude(speed)) * step;
  return clamp(beyond_upwind, reach * least, reach * most) - beyond_upwind;
}

/* By how much the pressure on a wall exceeds the average beside it at rest. That is no sound. */
INLINE real weight_on_wall(surroundings at, int d, crossing c) {
  const mask before = blocked(at.s, at.i, at.cell.y, at.kind, d, 0);
  const real outwards = choose(before, -size_at(at.s, d, at.i, at.cell),
                               size_at(at.s, d, at.i, moved(at.cell, d, -1)));
  const real weight =
      (0.5 * gravity_at(at.s, d, at.kind, at.i, at.cell)) * outwards * c.density.near[0];
  const real heights = clamp(weight / c.pressure.near[0], splat(-1), splat(1));
  return choose(on_wall(at, d), c.pressure.near[0] * heights * (1 + heights * (1.0 / 3)), splat(0));
}

/* Bounds the sound waves in a face's antidiffusion, where the gas is compressed. */
INLINE limited bound_sound_waves(surroundings at, int d, face f, crossing c, real roughness) {
  const limited unchanged = {f.antidiffusion, splat(1)};
  const real sound = middle_of(c.sound);
  mask acts = below(c.steps.lowest, splat(0)) & below(splat(0), smaller(roughness, sound));
  if (!any(acts)) return unchanged;

  const af_physics *physics = &at.s->scheme.physics;
  const real slowness = 1 / sound;
  state w = f.antidiffusion;
  if (at.walls && at.s->scheme.pulls[d]) w.of[AF_MOMENTUM_X + d] -= 6 * weight_on_wall(at, d, c);
  real velocity[2];
  velocity[d] = middle_of(c.velocity);
  velocity[1 - d] = middle_of(transect_at(at, at.cell, d, SLOT_VELOCITY + 1 - d, 1));
  const real kinetic = 0.5 * (velocity[AF_X] * velocity[AF_X] + velocity[AF_Y] * velocity[AF_Y]);
  const real pressure = (physics->gamma - 1) * ((w.of[AF_ENERGY] - momentum_dot(w, velocity)) +
                                                kinetic * w.of[AF_DENSITY]);
  const real impulse = sound * (w.of[AF_MOMENTUM_X + d] - velocity[d] * w.of[AF_DENSITY]);
  const real back = wave_correction(c, f.alpha, slowness, LEFTWARD, pressure - impulse);
  const real ahead = wave_correction(c, f.alpha, slowness, RIGHTWARD, pressure + impulse);
  const real removed = magnitude(back) + magnitude(ahead);
  acts &= below(splat(0), removed);
  if (!any(acts)) return unchanged;

  const real compression = smaller((-1 / FULL_COMPRESSION) * c.steps.lowest * slowness, splat(1));
  const real share = roughness * compression * weakness(c);
  const real heat = (0.5 * share) * (back + ahead);
  const real mass = heat * slowness * slowness;
  const real push = (0.5 * share) * (ahead - back) * slowness;
  state change;
  change.of[AF_DENSITY] = mass;
  change.of[AF_MOMENTUM_X + d] = mass * velocity[d] + push;
  change.of[AF_MOMENTUM_Y - d] = mass * velocity[1 - d];
  change.of[AF_ENERGY] =
      (mass * kinetic + push * velocity[d]) + heat * physics->inverse_gamma_less_one;
  /* At a wall the two waves cancel, unless a solid spoils the symmetry of the ghosts. */
  if (at.walls) {
    const mask wall = on_wall(at, d);
    EACH_COMPONENT(k) {
      if (!is_reflected(k, d)) change.of[k] = zero_where(wall, change.of[k]);
    }
  }
  const real strength = magnitude(pressure) + magnitude(impulse);
  return (limited){choose_state(acts, plus(f.antidiffusion, change), f.antidiffusion),
                   choose(acts, 1 - share * removed / (strength + removed), splat(1))};
}

#endif
