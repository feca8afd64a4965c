/* A wall is a perfect conductor. No mass, field or energy passes it, so the normal field on it
 * never changes.
 *
 * Where that field is zero, the wall is a mirror. Elsewhere it also holds the gas that the field
 * ties to it, by the stress of the Alfven wave that would bring this gas to rest. */
#ifndef AF_MHD_WALLS_H
#define AF_MHD_WALLS_H

#include "equations/gas/walls.h"
#include "equations/mhd/divergence.h"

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

/* Of a point on a wall. `outwards` is the sign of the wall's normal. */
INLINE state point_wall_flux(const af_physics *physics, const double *place, int d, real outwards) {
  const state u = state_at(place);
  const real normal = u.of[AF_MAGNETIC_X + d];
  return flux_into_wall(u, gas_of(physics, u), d, normal, flux_at(place, d, AF_MOMENTUM_X + d),
                        outwards * (root(u.of[AF_DENSITY]) * magnitude(normal)));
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

/* The slope along e of a component of the field, at a place of the lattice. */
INLINE real slope_on_wall(surroundings at, offset place, int e, int n) {
  const sweep *s = at.s;
  return (slot_at(lattice_at(s, at.i, moved(place, e, 1)), AF_MAGNETIC_X + n) -
          slot_at(lattice_at(s, at.i, moved(place, e, -1)), AF_MAGNETIC_X + n)) /
         span_about(s, at.i, place, e);
}

INLINE bool is_axis(const sweep *s, int d, int side) {
  return d == AF_Y && side == 0 && is_axisymmetric(s) && s->ring.on_axis;
}

INLINE state beyond_axis(state u) {
  UNROLLED for (int n = AF_Y; n <= AF_Z; n++) {
    u.of[AF_MOMENTUM_X + n] *= -1;
    u.of[AF_MAGNETIC_X + n] *= -1;
  }
  return u;
}

/* In a cylinder, the primitive image that lies a share `reach` of the radius further out. It turns
 * rigidly, held by its pressure, and its field exerts no force. */
INLINE state beyond_cylinder(const af_physics *physics, const double *wall, real reach, state u) {
  const gas g = gas_of(physics, state_at(wall));
  const real spin = g.velocity[AF_Z];
  u.of[AF_PRESSURE] *= bounded_growth(reach * (g.density * (spin * spin)) / g.pressure);
  u.of[AF_MOMENTUM_Z] += reach * spin;
  u.of[AF_MAGNETIC_Z] -= reach * slot_at(wall, AF_MAGNETIC_Z);
  return u;
}

/* A mirror image, whose field is given the slopes that leave it no current and no divergence on
 * the wall. Gas that is tied to the wall has all of its velocity reversed. */
INLINE sample wall_image(surroundings at, int d, int side, const double *wall, const double *inside,
                         int n) {
  const af_physics *physics = &at.s->scheme.physics;
  if (is_axis(at.s, d, side))
    return sample_along(evaluate(physics, beyond_axis(state_at(inside))), d);
  const offset place = moved(position_of(at.kind), d, af_on_border(at.kind, d) ? 0 : 2 * side - 1);
  const real across = (double)((2 * side - 1) * n) *
                      size_at(at.s, d, at.i, touched(at, (unsigned)side << (unsigned)d));
  const real tied = tied_share(slot_at(wall, AF_MAGNETIC_X + d), gas_of(physics, state_at(wall)));
  state u = primitive_of(physics, gas_image(at, d, side, wall, inside, n).u);
  real *b = &u.of[AF_MAGNETIC_X];
  real spreading[TANGENTS];
  EACH_TANGENT(t) {
    const int e = af_tangent(d, t);
    b[e] += across * slope_on_wall(at, place, e, d);
    spreading[t] = slope_on_wall(at, place, e, e);
  }
  if (d == AF_Y && is_axisymmetric(at.s)) {
    const double radius = at.s->block.radii[index_along(at.s, AF_Y, owner_of(place))];
    u = beyond_cylinder(physics, wall, clamp(across / radius, splat(-1), splat(1)), u);
    spreading[0] += slot_at(wall, AF_MAGNETIC_Y) / radius;
  }
  const real odd = 2 * slot_at(wall, AF_MAGNETIC_X + d) - b[d];
  b[d] = odd + tied * ((b[d] - across * sum_of(spreading, TANGENTS)) - odd);
  UNROLLED for (int t = 0; t < 2; t++) u.of[AF_MOMENTUM_X + af_tangent(d, t)] *= 1 - 2 * tied;
  return sample_along(evaluate(physics, conserved_of(physics, u)), d);
}

INLINE state on_axis(state u) {
  const real spin = u.of[AF_MOMENTUM_Z];
  u.of[AF_ENERGY] -= 0.5 * spin * spin / u.of[AF_DENSITY];
  u.of[AF_MOMENTUM_Z] = splat(0);
  return with_field(with_field(u, AF_Y, splat(0)), AF_Z, splat(0));
}

/* Gives the points of the row at hand that lie on a wall their old normal field and no flow across
 * it. They keep their pressure. */
OUT_OF_LINE void hold_on_walls(const sweep *restrict s, af_kind kind) {
  EACH_VECTOR(i, written_in(s, kind) & s->walls) {
    const surroundings at = {s, i, HERE, kind, true};
    const double *old = lattice_at(s, i, position_of(kind));
    state u = result_at(s, kind, i);
    real gains[DIMENSIONS];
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
      held |= wall;
    }
    u.of[AF_ENERGY] += 0.5 * sum_over_axes(gains);
    if (af_on_border(kind, AF_Y) && is_axis(s, AF_Y, 0)) u = on_axis(u);
    set_result(s, kind, i, choose_state(held, u, result_at(s, kind, i)));
  }
}

#endif
