/* A wall is a perfect conductor. No mass, field or energy passes it, so the normal field on it
 * never changes.
 *
 * Where that field is zero, the wall is a mirror. Elsewhere it also holds the gas that the field
 * ties to it, by the stress of the Alfven wave that would bring this gas to rest. */
#ifndef AF_MHD_WALLS_H
#define AF_MHD_WALLS_H

#include "equations/mhd/divergence.h"
#include "method/surroundings.h"

INLINE real tied_share(real normal, gas g) {
  return smaller(TYING_GAIN * magnitude(normal) * root(g.specific_volume) / g.sound, splat(1));
}

/* `normal` is the field through the wall. `drag` is the stress for each unit of velocity along the
 * wall, negative if that lies before the gas. */
INLINE state flux_into_wall(state u, gas g, int d, real normal, real normal_stress, real drag) {
  state flux = {0};
  EACH_MOTION(n)
  flux.of[AF_MOMENTUM_X + n] =
      n == d ? normal_stress : drag * g.velocity[n] - normal * u.of[AF_MAGNETIC_X + n];
  return flux;
}

/* Of a point on a wall. `outwards` is the sign of the wall's normal. The drag stands for an Alfven
 * wave that is too slow to have left the wall's cells. Where the images tie the gas, it would make
 * slow waves grow in 3D. */
INLINE state point_wall_flux(const af_physics *physics, const double *place, int d, real outwards) {
  const state u = state_at(place);
  const real normal = u.of[AF_MAGNETIC_X + d];
  const gas g = gas_of(physics, u);
  const real drag = (1 - tied_share(normal, g)) * (root(g.density) * magnitude(normal));
  return flux_into_wall(u, g, d, normal, flux_at(place, d, AF_MOMENTUM_X + d), outwards * drag);
}

/* The first-order flux of the average beside a wall. It is the LLF flux with an image whose
 * velocity is reversed: the normal one, and as far as the gas is tied the others too. Only the
 * wall's own normal field pulls on it, so a mirror takes no momentum along itself. */
INLINE state average_wall_flux(const af_physics *physics, state u, int d, real normal,
                               real outwards, real alpha) {
  const gas g = gas_of(physics, u);
  const real momentum = u.of[AF_MOMENTUM_X + d];
  const real own = u.of[AF_MAGNETIC_X + d];
  const real stress =
      sample_along(evaluate(physics, u), d).flux.of[AF_MOMENTUM_X + d] + own * (own - normal);
  return flux_into_wall(u, g, d, normal, stress + outwards * alpha * momentum,
                        tied_share(normal, g) * (outwards * alpha * g.density + momentum));
}

INLINE bool is_axis(const sweep *s, int d, int side) {
  return d == AF_Y && side == 0 && is_axisymmetric(s) && s->ring.on_axis;
}

INLINE state on_axis(state u) {
  const real spin = u.of[AF_MOMENTUM_Z];
  u.of[AF_ENERGY] -= 0.5 * spin * spin / u.of[AF_DENSITY];
  u.of[AF_MOMENTUM_Z] = splat(0);
  return with_field(with_field(u, AF_Y, splat(0)), AF_Z, splat(0));
}

/* With that share of its momentum, and the same pressure. */
INLINE state slowed(state u, real share) {
  const real before = momentum_squared(u);
  EACH_MOTION(n) u.of[AF_MOMENTUM_X + n] *= share;
  u.of[AF_ENERGY] += 0.5 * (momentum_squared(u) - before) / u.of[AF_DENSITY];
  return u;
}

/* Gives the points of the row at hand that lie on a wall their old normal field and no flow across
 * it, nor along it where they are firmly tied. They keep their pressure. */
OUT_OF_LINE void hold_on_walls(const sweep *restrict s, af_kind kind) {
  EACH_VECTOR(i, written_in(s, kind) & s->walls) {
    const surroundings at = {s, i, HERE, kind, true};
    const double *old = lattice_at(s, i, position_of(kind));
    state u = result_at(s, kind, i);
    real gains[DIMENSIONS];
    real through = splat(0);
    mask held = first_lanes(0);
    EACH_AXIS(d) {
      const mask wall = af_on_border(kind, d) ? on_wall(at, d) : first_lanes(0);
      const real momentum = u.of[AF_MOMENTUM_X + d];
      const real normal = u.of[AF_MAGNETIC_X + d];
      const real kept = slot_at(old, AF_MAGNETIC_X + d);
      gains[d] = zero_where(others(wall), (kept - normal) * (kept + normal) -
                                              momentum * momentum / u.of[AF_DENSITY]);
      u.of[AF_MOMENTUM_X + d] = zero_where(wall, momentum);
      u.of[AF_MAGNETIC_X + d] = choose(wall, kept, normal);
      through = larger(through, zero_where(others(wall), magnitude(kept)));
      held |= wall;
    }
    u.of[AF_ENERGY] += 0.5 * sum_over_axes(gains);
    const real tied = tied_share(through, gas_of(&s->scheme.physics, state_at(old)));
    u = slowed(u, smaller(2 - 2 * tied, splat(1)));
    if (af_on_border(kind, AF_Y) && is_axis(s, AF_Y, 0)) u = on_axis(u);
    set_result(s, kind, i, choose_state(held, u, result_at(s, kind, i)));
  }
}

#endif
