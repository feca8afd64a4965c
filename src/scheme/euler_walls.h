/* Mirror images in a wall that holds gas up. A plain mirror would leave no pressure gradient there.
 */
#ifndef AF_SCHEME_EULER_WALLS_H
#define AF_SCHEME_EULER_WALLS_H

#include "scheme/rows.h"

INLINE real bounded_growth(real power) {
  return exponential(clamp(power, splat(-1), splat(1)));
}

/* The pressure of an image continues hydrostatically, and its temperature along the parabola of
 * the cell. Its normal velocity keeps p dv/dn even, as the equations demand at a wall. */
INLINE sample stratified_image(const sweep *s, const double *const inside[3], int n, int d,
                               real heights) {
  const af_physics *physics = &s->scheme.physics;
  gas g[3];
  real coldness[3];
  UNROLLED for (int m = 0; m < 3; m++) {
    g[m] = gas_of(physics, state_at(inside[m]));
    coldness[m] = g[m].density / g[m].pressure;
  }
  const real slope = add_multiple(coldness[0] - coldness[2], 4, coldness[1] - coldness[0]);
  const real faster = bounded_growth(-0.5 * heights);
  const real pressure = g[n].pressure / (faster * faster);
  const real cooled = clamp(coldness[n] - n * slope, 0.5 * coldness[n], 2 * coldness[n]);
  real velocity[2] = {g[n].velocity[AF_X], g[n].velocity[AF_Y]};
  velocity[d] *= -faster;
  state u;
  u.of[AF_DENSITY] = pressure * cooled;
  UNROLLED for (int e = 0; e < 2; e++) u.of[AF_MOMENTUM_X + e] = u.of[AF_DENSITY] * velocity[e];
  u.of[AF_ENERGY] = pressure * physics->heat_per_pressure + 0.5 * momentum_dot(u, velocity);
  const evaluated e = evaluate(physics, u);
  sample image = {.u = u, .speed = e.slot[SLOT_SPEED + d]};
  EACH_COMPONENT(k) image.flux.of[k] = e.slot[flux_slot(d, k)];
  return image;
}

/* The image of inside[n]. Those places lie on the wall, and half a cell and a cell from it along d.
 * `size` is that of the cell, and negative if it lies before the wall. Order 3 scales the whole
 * state, as in an isothermal atmosphere. */
INLINE sample wall_image(const sweep *s, const double *const inside[3], int n, int d, real size) {
  const sample a = mirrored(sample_at(inside[n], d), d);
  if (s->scheme.gravity[d] == 0) return a;
  const gas g = gas_of(&s->scheme.physics, state_at(inside[0]));
  const real heights = (-2 * s->scheme.gravity[d]) * (0.5 * n * size) * g.density / g.pressure;
  if (ORDER == 4) return stratified_image(s, inside, n, d, heights);
  const real factor = bounded_growth(heights);
  return (sample){times(factor, a.u), times(factor, a.flux), a.speed};
}

#endif
