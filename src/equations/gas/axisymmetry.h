/* The terms of axisymmetric geometry, for a gas. */
#ifndef AF_GAS_AXISYMMETRY_H
#define AF_GAS_AXISYMMETRY_H

#include "equations/gas/limiters.h"

/* The equation defines these. The stress along the ring pushes it outwards. */
INLINE real hoop_stress(const double *place);
/* What a point loses to the geometry, given flux_dt times its v / r. */
INLINE state ring_loss(const sweep *s, af_kind kind, const double *place, real expansion);
/* Amends an average's update for what turns about the axis. */
INLINE state with_swirl(const sweep *s, ptrdiff_t i, state u);

INLINE real radial_velocity(const double *place) {
  return slot_at(place, AF_MOMENTUM_Y) / slot_at(place, AF_DENSITY);
}

/* The bottom border of the row at hand lies within half a cell of the axis, where the time step
 * does not allow for v / r. Order 3 keeps that fault with its bits. */
INLINE bool is_near_axis(const sweep *s) {
  return s->ring.on_axis || (ORDER == 4 && s->ring.tilt > 0.5);
}

/* v / r at a point of a curved grid. On the axis it is dv/dr, with mirror images beyond. */
INLINE real curved_expansion_rate(const sweep *s, af_kind kind, ptrdiff_t i) {
  const offset point = position_of(kind);
  const real inverse_radius = metric_at(s, af_inverse_radius_slot(kind), i, HERE);
  const real rate = radial_velocity(lattice_at(s, i, point)) * inverse_radius;
  const mask on_axis = equal(inverse_radius, splat(0));
  if (!RARELY(any(on_axis))) return rate;
  real slopes[DIMENSIONS];
  EACH_AXIS(d) {
    real v[5];
    UNROLLED for (int n = 0; n < 5; n++) v[n] =
        radial_velocity(lattice_at(s, i, moved(point, d, n - 2)));
    slopes[d] = add_multiple(v[0] - v[4], 8, v[3] - v[1]) *
                (normal_at(s, kind, d, i, HERE).of[AF_Y] * inverse_size_at(s, kind, d, i, HERE));
  }
  return choose(on_axis, (1.0 / 6) * sum_over_axes(slopes), rate);
}

/* v / r at a point. On the axis it is dv/dr, of a parabola times r. Near the axis it is taken more
 * and more from the middle of the row, which is exact if v grows as r. */
INLINE real expansion_rate(const sweep *s, af_kind kind, ptrdiff_t i) {
  const offset point = position_of(kind);
  const bool on_border = af_on_border(kind, AF_Y);
  const real own = radial_velocity(lattice_at(s, i, point));
  if (!on_border || !RARELY(is_near_axis(s))) return own * s->ring.inverse_radius[on_border];
  if (!s->ring.on_axis) {
    const double reach = 2 * s->block.inverse_sizes[AF_Y][s->j];
    const double rest = (1 - reach * s->block.radii[s->j]) * s->ring.inverse_radius[0];
    return reach * own + rest * radial_velocity(lattice_at(s, i, (offset){point.x, 1, 0}));
  }
  return (8 * radial_velocity(lattice_at(s, i, (offset){point.x, 1, 0})) -
          radial_velocity(lattice_at(s, i, (offset){point.x, 2, 0}))) *
         (1 / (3 * s->block.sizes[AF_Y][s->j]));
}

INLINE state with_expansion(const sweep *s, af_kind kind, ptrdiff_t i, const double *place,
                            real rate, state updated) {
  return minus(updated, ring_loss(s, kind, place, flux_step_at(s, kind, i) * rate));
}

/* For order 3: the same as an isentropic expansion, which keeps a state admissible. */
INLINE state after_expansion(const sweep *s, af_kind kind, ptrdiff_t i, state u) {
  const af_physics *physics = &s->scheme.physics;
  const real growth = s->stage.dt * expansion_rate(s, kind, i);
  const real internal = gas_of(physics, u).pressure * physics->inverse_gamma_less_one;
  const real thinning = exponential(-growth);
  u = times(thinning, u);
  u.of[AF_ENERGY] += internal * (exponential(-physics->gamma * growth) - thinning);
  return u;
}

/* By how much Simpson's mean of the hoop stress over the cell exceeds `pressure`. On a curved grid
 * that is over the radius. */
INLINE real mean_pressure_above(const sweep *s, ptrdiff_t i, real pressure) {
  real rows[3];
  UNROLLED for (int y = 0; y < 3; y++) {
    real excess[3];
    UNROLLED for (int x = 0; x < 3; x++) {
      excess[x] = hoop_stress(lattice_at(s, i, (offset){x, y, 0})) - pressure;
      if (CURVED) excess[x] *= metric_at(s, af_section_slot(x + 3 * y), i, HERE);
    }
    rows[y] = simpson_sum(excess[0], excess[1], excess[2]);
  }
  return simpson_sum(rows[0], rows[1], rows[2]) * (1.0 / 36);
}

/* Turns a planar update into that of a ring: the outer face is larger than the inner one, and the
 * pressure pushes outwards. The candidates differ in radial momentum only, so limiting them
 * conserves mass and energy. */
INLINE candidates with_ring_geometry(const sweep *s, ptrdiff_t i, state planar) {
  const real pressure = hoop_stress(average_at(s, i, HERE));
  if (CURVED) { /* the faces had their true areas */
    const real step = flux_step_at(s, AF_KIND_AVERAGE, i);
    candidates update = {planar, planar};
    update.low.of[AF_MOMENTUM_Y] +=
        step * (pressure * metric_at(s, af_inverse_radius_slot(AF_KIND_AVERAGE), i, HERE));
    update.high.of[AF_MOMENTUM_Y] =
        update.low.of[AF_MOMENTUM_Y] + step * mean_pressure_above(s, i, pressure);
    return update;
  }
  const real ratio = splat(s->ring.ratio);
  state through = plus(state_at(face_at(s, &s->fluxes, i, AF_Y, 0)),
                       state_at(face_at(s, &s->fluxes, i, AF_Y, 1)));
  through.of[AF_MOMENTUM_Y] -= 12 * pressure;
  const state low = with_swirl(s, i, minus(planar, times(ratio * (1.0 / 12), through)));
  state high = low;
  high.of[AF_MOMENTUM_Y] += ratio * mean_pressure_above(s, i, pressure);
  return (candidates){high, low};
}

#endif
