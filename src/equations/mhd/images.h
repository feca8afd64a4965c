/* What the points' stencils find beyond a conducting wall, or beyond the axis. */
#ifndef AF_MHD_IMAGES_H
#define AF_MHD_IMAGES_H

#include "equations/gas/walls.h"
#include "equations/mhd/walls.h"
#include "method/lines.h"

/* The slope along e at a place on a wall, from the values on the line through it. It is one-sided
 * in a corner of two walls. */
INLINE real slope_between_walls(surroundings at, offset place, int e, const real f[LINE]) {
  real slope = (f[MIDDLE + 1] - f[MIDDLE - 1]) / span_about(at.s, at.i, place, e);
  UNROLLED for (int side = 0; side < 2; side++) {
    if (!af_on_border(at.kind, e)) continue;
    const mask corner = blocked(at.s, at.i, at.cell, at.kind, e, side);
    if (!any(corner)) continue;
    const int inwards = 1 - 2 * side;
    const real rise =
        add_multiple(f[MIDDLE] - f[MIDDLE + 2 * inwards], 4, f[MIDDLE + inwards] - f[MIDDLE]);
    const real size = size_at(at.s, e, at.i, moved(at.cell, e, -side));
    slope = choose(corner, (double)inwards * rise / size, slope);
  }
  return slope;
}

/* Of component n of the field. */
INLINE real slope_on_wall(surroundings at, offset place, int e, int n) {
  const int reach = 1 + af_on_border(at.kind, e);
  real f[LINE];
  UNROLLED for (int m = -reach; m <= reach; m++) f[MIDDLE + m] =
      slot_at(lattice_at(at.s, at.i, moved(place, e, m)), AF_MAGNETIC_X + n);
  return slope_between_walls(at, place, e, f);
}

/* The same, but across the rings it is that of r B, over r, as a divergence or a curl has it. */
INLINE real ring_slope_on_wall(surroundings at, offset place, int e, int n) {
  const real slope = slope_on_wall(at, place, e, n);
  if (e != AF_Y || !is_axisymmetric(at.s)) return slope;
  const bool on_border = af_on_border(at.kind, AF_Y);
  if (on_border && at.s->ring.on_axis) return 2 * slope;
  return slope + slot_at(lattice_at(at.s, at.i, place), AF_MAGNETIC_X + n) *
                     at.s->ring.inverse_radius[on_border];
}

/* Gas that is tied to a wall feels no force there, so the current runs along the field. This is
 * their ratio, signed as if d and its tangents were right-handed. It would be unstable in a corner,
 * and where the field runs past many cells while it rises by one of this `height`. With
 * resistivity, no current can flow along a conductor. */
INLINE real twist_on_wall(surroundings at, offset place, int d, const double *wall, real height) {
  const sweep *s = at.s;
  if (s->scheme.physics.resistivity > 0) return splat(0);
  real slopes[2] = {splat(0), splat(0)};
  real narrowest = height;
  mask corner = first_lanes(0);
  EACH_TANGENT(t) {
    const int e = af_tangent(d, t);
    slopes[t] = ring_slope_on_wall(at, place, e, af_tangent(d, 1 - t));
    narrowest = smaller(narrowest, span_about(s, at.i, place, e));
    if (af_on_border(at.kind, e)) corner |= on_wall(at, e);
  }
  const real normal = slot_at(wall, AF_MAGNETIC_X + d);
  const real grazing = GRAZING_ANGLE * (height / narrowest);
  const real weight = larger(normal * normal, (grazing * grazing) * field_squared(state_at(wall)));
  return zero_where(corner | equal(weight, splat(0)), (slopes[0] - slopes[1]) * normal / weight);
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

/* A mirror image, whose field is given the slopes that leave it no force and no divergence on
 * the wall. Gas that is tied to the wall has all of its velocity reversed. */
INLINE sample wall_image(surroundings at, int d, int side, const double *wall, const double *inside,
                         int n) {
  const af_physics *physics = &at.s->scheme.physics;
  if (is_axis(at.s, d, side))
    return sample_along(evaluate(physics, beyond_axis(state_at(inside))), d);
  const offset place = moved(position_of(at.kind), d, af_on_border(at.kind, d) ? 0 : 2 * side - 1);
  const real height = size_at(at.s, d, at.i, touched(at, (unsigned)side << (unsigned)d));
  const real across = (double)((2 * side - 1) * n) * height;
  const real tied = tied_share(slot_at(wall, AF_MAGNETIC_X + d), gas_of(physics, state_at(wall)));
  state u = primitive_of(physics, gas_image(at, d, side, wall, inside, n).u);
  real *b = &u.of[AF_MAGNETIC_X];
  real spreading[TANGENTS];
  EACH_TANGENT(t) {
    const int e = af_tangent(d, t);
    b[e] += across * slope_on_wall(at, place, e, d);
    spreading[t] = ring_slope_on_wall(at, place, e, e);
  }
  const real turn = clamp(across * twist_on_wall(at, place, d, wall, height), splat(-1), splat(1));
  b[af_tangent(d, 0)] += turn * slot_at(wall, AF_MAGNETIC_X + af_tangent(d, 1));
  b[af_tangent(d, 1)] -= turn * slot_at(wall, AF_MAGNETIC_X + af_tangent(d, 0));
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

#endif
