/* Resistivity, beside the viscosity and conduction of any gas. The electric field gains eta J, and
 * the gas the heat eta J^2. */
#ifndef AF_MHD_DIFFUSION_H
#define AF_MHD_DIFFUSION_H

#include "equations/gas/viscosity.h"
#include "equations/mhd/images.h"
#include "equations/mhd/swirl.h"
#include "terms/diffusion.h"

enum { DIFFUSED_FIELD = TEMPERATURE + 1 };

INLINE diffused diffused_of(const af_physics *physics, state u) {
  diffused found = diffused_in_gas(physics, u);
  EACH_MOTION(n) found.of[DIFFUSED_FIELD + n] = u.of[AF_MAGNETIC_X + n];
  return found;
}

INLINE wall_rule wall_rule_of(int n, int d) {
  const bool leans = n >= DIFFUSED_FIELD || (n == AF_Z && DIMENSIONS == 2);
  return (wall_rule){n == d ? -1 : 1, n < TEMPERATURE, leans, n != TEMPERATURE};
}

/* Along e, of component a of the field, where a line meets a wall. */
INLINE real slope_at_foot(spot at, const field *values, offset foot, int e, int a) {
  const int reach = 1 + af_on_border(at.kind, e);
  real f[LINE];
  UNROLLED for (int m = -reach; m <= reach; m++) f[MIDDLE + m] =
      field_at(at.s, values, DIFFUSED_FIELD + a, at.i, moved(foot, e, m));
  return slope_between_walls((surroundings){at.s, at.i, at.cell, at.kind, true}, foot, e, f);
}

/* The divergence there, but for the slope across the wall. */
INLINE real spreading_at_foot(spot at, const field *values, reflection image) {
  real slopes[TANGENTS];
  EACH_TANGENT(t)
  slopes[t] = slope_at_foot(at, values, image.wall, af_tangent(image.d, t), af_tangent(image.d, t));
  if (image.d == AF_X && is_axisymmetric(at.s))
    slopes[0] +=
        over_radius(whereabouts_of(at),
                    field_at(at.s, values, DIFFUSED_FIELD + AF_Y, at.i, image.wall), slopes[0]);
  return sum_of(slopes, TANGENTS);
}

/* The field has no divergence on a wall, and no current along it. One that lets a ring slip does
 * not shear it. */
INLINE real leaning_image(spot at, const field *values, int n, reflection image) {
  const sweep *s = at.s;
  const int e = n >= DIFFUSED_FIELD ? n - DIFFUSED_FIELD : n;
  if (e < DIMENSIONS && e != image.d)
    return image.value + image.distance * slope_at_foot(at, values, image.wall, e, image.d);
  real slope = e == image.d ? -spreading_at_foot(at, values, image) : splat(0);
  if (image.d == AF_Y && is_axisymmetric(s)) {
    const double radius = s->block.radii[index_along(s, AF_Y, owner_of(image.wall))];
    if (radius <= 0) return -image.value;
    slope += (n == e ? 1.0 : -1.0) * field_at(s, values, n, at.i, image.wall) / radius;
  }
  return image.value + image.distance * slope;
}

/* The current across d and the field's component a: its slope along d, less the other way round. */
INLINE real twist_at(const derivatives *at, int d, int a) {
  const real slope = at->slope[d].of[DIFFUSED_FIELD + a];
  if (a < DIMENSIONS) return slope - at->slope[a].of[DIFFUSED_FIELD + d];
  if (d != AF_Y || !at->where.round) return slope;
  return slope + over_radius(at->where, at->value.of[DIFFUSED_FIELD + a], slope);
}

INLINE state diffusive_flux(const af_physics *physics, const derivatives *at, int d) {
  (void)physics;
  state flux = viscous_flux(at, d);
  EACH_MOTION(a)
  flux.of[AF_MAGNETIC_X + a] = a == d ? splat(0) : -at->by.of[AF_RESISTIVITY] * twist_at(at, d, a);
  flux.of[AF_ENERGY] += dot(&at->value.of[DIFFUSED_FIELD], &flux.of[AF_MAGNETIC_X]);
  return flux;
}

/* As a Laplacian, which also wears down the points' own divergence. */
INLINE state diffusive_rate(const af_physics *physics, const derivatives *at) {
  (void)physics;
  state rate = viscous_rate(at);
  EACH_MOTION(a)
  rate.of[AF_MAGNETIC_X + a] =
      at->by.of[AF_RESISTIVITY] * laplacian_at(at, DIFFUSED_FIELD + a, a > AF_X);
  EACH_MOTION(a) {
    real twists[DIMENSIONS];
    EACH_AXIS(d) twists[d] = a == d ? splat(0) : twist_at(at, d, a);
    if (at->by.vary)
      rate.of[AF_MAGNETIC_X + a] += dot_of(at->by.slope[AF_RESISTIVITY], twists, DIMENSIONS);
  }
  const real current[3] = {twist_at(at, AF_Y, AF_Z), twist_at(at, AF_X, AF_Z),
                           twist_at(at, AF_X, AF_Y)};
  rate.of[AF_ENERGY] += dot(&at->value.of[DIFFUSED_FIELD], &rate.of[AF_MAGNETIC_X]) +
                        at->by.of[AF_RESISTIVITY] * dot(current, current);
  return rate;
}

INLINE mask bears_flux(const af_physics *physics, const double *average, real reach, state flux) {
  real midway[3];
  EACH_MOTION(n)
  midway[n] = slot_at(average, AF_MAGNETIC_X + n) + (0.5 * reach) * flux.of[AF_MAGNETIC_X + n];
  const real loss = viscous_loss(average, reach, flux) + dot(midway, &flux.of[AF_MAGNETIC_X]);
  return below(reach * loss, spare_internal_energy(physics, average));
}

OUT_OF_LINE void add_ring_diffusion(const sweep *restrict s, const field *values) {
  add_hoop_stress(s, values);
  EACH_VECTOR(i, active_in(s, AF_KIND_AVERAGE)) {
    state u = result_at(s, AF_KIND_AVERAGE, i);
    EACH_SWIRL(k) {
      real rises[2];
      UNROLLED for (int side = 0; side < 2; side++) rises[side] =
          slot_at(shared_flux_at(s, i, (offset){2, 2 * side, 0}), k) -
          slot_at(shared_flux_at(s, i, (offset){0, 2 * side, 0}), k);
      u.of[k] -= (s->flux_dt * along(s, s->block.inverse_sizes, AF_X, i, HERE)) *
                 swirl_moment(s, k, rises[0], rises[1]);
    }
    set_result(s, AF_KIND_AVERAGE, i, u);
  }
}

#endif
