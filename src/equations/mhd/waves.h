/* The fast, Alfven and slow waves along a direction.
 *
 * The eigenvectors have the scaling of Roe and Balsara, so they stay regular where speeds meet.
 * In the variables p, rho a v and sqrt(rho) a B, with a the speed of sound, they are orthogonal.
 * A family's two waves differ only in the sign of their velocity. */
#ifndef AF_MHD_WAVES_H
#define AF_MHD_WAVES_H

#include "equations/mhd/physics.h"

enum { FAST, ALFVEN, SLOW, FAMILIES };

// NOLINTNEXTLINE(bugprone-macro-parentheses): n is declared here
#define EACH_FAMILY(n) UNROLLED for (int n = 0; (n) < FAMILIES; (n)++)

typedef struct {
  real speeds[FAMILIES]; /* relative to the gas */
  real density, sound, field_unit;
  real acoustic, magnetic; /* the fast wave's shares of the two; the slow one has the others */
  real sense;              /* the sign of the normal field */
  real bearing[2];         /* of the transverse field: along the two tangents */
} modes;

/* The strengths of a family's two waves are even + odd for the rightward one, and even - odd. */
typedef struct {
  real even[FAMILIES], odd[FAMILIES];
} strengths;

INLINE modes modes_of(const af_physics *physics, state primitive, int d) {
  const real *b = &primitive.of[AF_MAGNETIC_X];
  const real specific_volume = 1 / primitive.of[AF_DENSITY];
  const real stiffness = physics->gamma * primitive.of[AF_PRESSURE];
  const real across =
      b[af_tangent(d, 0)] * b[af_tangent(d, 0)] + b[af_tangent(d, 1)] * b[af_tangent(d, 1)];
  const real excess = stiffness - field_squared(primitive);
  const real spread = root(excess * excess + 4 * stiffness * across);
  const real lean =
      choose(below(splat(0), spread), clamp(excess / spread, splat(-1), splat(1)), splat(1));
  const mask oblique = below(splat(0), across);
  const real unit = 1 / root(across);
  modes m = {.density = primitive.of[AF_DENSITY],
             .sound = root(stiffness * specific_volume),
             .field_unit = root(stiffness),
             .acoustic = root(0.5 + 0.5 * lean),
             .magnetic = root(0.5 - 0.5 * lean),
             .sense = choose(below(b[d], splat(0)), splat(-1), splat(1)),
             .bearing = {choose(oblique, b[af_tangent(d, 0)] * unit, splat(1)),
                         choose(oblique, b[af_tangent(d, 1)] * unit, splat(0))}};
  m.speeds[FAST] = root(0.5 * ((stiffness + field_squared(primitive)) + spread) * specific_volume);
  m.speeds[ALFVEN] = magnitude(b[d]) * (m.sound / m.field_unit);
  m.speeds[SLOW] = m.sound * m.speeds[ALFVEN] / m.speeds[FAST];
  return m;
}

/* Turns the transverse part of a vector into its components along the field and across it, or
 * back again. */
INLINE void turn(modes m, real *first, real *second) {
  const real turned = m.bearing[0] * *first + m.bearing[1] * *second;
  *second = m.bearing[1] * *first - m.bearing[0] * *second;
  *first = turned;
}

/* Of a change in the primitive variables, in units of pressure. */
INLINE strengths strengths_of(modes m, state change, int d) {
  real *v = &change.of[AF_MOMENTUM_X];
  real *b = &change.of[AF_MAGNETIC_X];
  turn(m, &v[af_tangent(d, 0)], &v[af_tangent(d, 1)]);
  turn(m, &b[af_tangent(d, 0)], &b[af_tangent(d, 1)]);
  const real pressure = change.of[AF_PRESSURE];
  const real squeeze = m.field_unit * b[af_tangent(d, 0)];
  const real fast = m.density * m.acoustic * m.speeds[FAST];
  const real slow = m.density * m.magnetic * m.speeds[SLOW];
  const real shear = m.sense * v[af_tangent(d, 0)];
  return (strengths){.even = {[FAST] = m.acoustic * pressure + m.magnetic * squeeze,
                              [ALFVEN] = m.field_unit * b[af_tangent(d, 1)],
                              [SLOW] = m.magnetic * pressure - m.acoustic * squeeze},
                     .odd = {[FAST] = fast * v[d] - slow * shear,
                             [ALFVEN] = -(m.density * m.sound * m.sense) * v[af_tangent(d, 1)],
                             [SLOW] = slow * v[d] + fast * shear}};
}

/* The change in the primitive variables that such waves make. */
INLINE state change_by(modes m, strengths w, int d) {
  const real compliance = 1 / (m.field_unit * m.field_unit);
  const real fast = compliance * m.acoustic * m.speeds[FAST];
  const real slow = compliance * m.magnetic * m.speeds[SLOW];
  const real per_field = compliance * m.field_unit;
  state change;
  real *v = &change.of[AF_MOMENTUM_X];
  real *b = &change.of[AF_MAGNETIC_X];
  change.of[AF_PRESSURE] = m.acoustic * w.even[FAST] + m.magnetic * w.even[SLOW];
  change.of[AF_DENSITY] = (m.density * compliance) * change.of[AF_PRESSURE];
  v[d] = fast * w.odd[FAST] + slow * w.odd[SLOW];
  v[af_tangent(d, 0)] = m.sense * (fast * w.odd[SLOW] - slow * w.odd[FAST]);
  v[af_tangent(d, 1)] = -(compliance * m.sound * m.sense) * w.odd[ALFVEN];
  b[d] = splat(0);
  b[af_tangent(d, 0)] = per_field * (m.magnetic * w.even[FAST] - m.acoustic * w.even[SLOW]);
  b[af_tangent(d, 1)] = per_field * w.even[ALFVEN];
  turn(m, &v[af_tangent(d, 0)], &v[af_tangent(d, 1)]);
  turn(m, &b[af_tangent(d, 0)], &b[af_tangent(d, 1)]);
  return change;
}

#endif
