/* The azimuthal momentum and field of a ring.
 *
 * An average is weighted by r, but what is conserved is r^2 times that momentum, and that field
 * with no weight. Each of the two is the average plus a small moment, which the points on the
 * cell's bottom and top give. The fluxes advance the sum, and the new average is what the new
 * moment leaves of it. So both are conserved to round-off, at the full order. */
#ifndef AF_MHD_SWIRL_H
#define AF_MHD_SWIRL_H

#include "equations/gas/axisymmetry.h"
#include "method/transport.h"

// NOLINTNEXTLINE(bugprone-macro-parentheses): k is declared here
#define EACH_SWIRL(k) UNROLLED for (int k = AF_MOMENTUM_Z; (k) <= AF_MAGNETIC_Z; (k) += 3)

INLINE real swirl_moment(const sweep *s, int k, real bottom, real top) {
  return ((1.0 / 6) * s->ring.tilt) *
         (k == AF_MOMENTUM_Z ? rise_between(s, AF_Y, bottom, top) : bottom - top);
}

/* Of a rate, whose values at the places of the cell are given. */
INLINE real moment_over_cell(const sweep *s, int k, const real f[CELL_POINTS]) {
  if (k != AF_MOMENTUM_Z && k != AF_MAGNETIC_Z) return splat(0);
  return swirl_moment(s, k, line_mean(f[0], f[1], f[2]), line_mean(f[6], f[7], f[8]));
}

INLINE real moment_on_lattice(const sweep *s, ptrdiff_t i, int k) {
  real f[CELL_POINTS];
  UNROLLED for (int n = 0; n < CELL_POINTS; n++) f[n] = slot_at(lattice_at(s, i, cell_point(n)), k);
  return moment_over_cell(s, k, f);
}

INLINE real moment_of_cell(const sweep *s, const double *average, int k) {
  real f[CELL_POINTS];
  UNROLLED for (int n = 0; n < CELL_POINTS; n++) f[n] =
      in_array(&s->block.layout, average, k, cell_point(n));
  return moment_over_cell(s, k, f);
}

/* The input's, combined with the base's. */
INLINE state with_old_moments(const sweep *s, ptrdiff_t i, state u) {
  EACH_SWIRL(k) {
    real moment = moment_on_lattice(s, i, k);
    if (s->stage.weight != 1) {
      const real base = moment_of_cell(s, s->base[AF_KIND_AVERAGE] + i, k);
      moment = base + s->stage.weight * (moment - base);
    }
    u.of[k] += moment;
  }
  return u;
}

INLINE state without_moments(const sweep *s, const double *average, state u) {
  EACH_SWIRL(k) u.of[k] -= moment_of_cell(s, average, k);
  return u;
}

INLINE real total_pressure_at(const double *place) {
  return slot_at(place, SLOT_PRESSURE) + 0.5 * field_squared(state_at(place));
}

INLINE real hoop_stress(const double *place) {
  const real momentum = slot_at(place, AF_MOMENTUM_Z);
  const real toroidal = slot_at(place, AF_MAGNETIC_Z);
  return total_pressure_at(place) +
         (momentum * momentum * slot_at(place, SLOT_SPECIFIC_VOLUME) - toroidal * toroidal);
}

/* These include the share of Powell's source that B_r / r has. */
INLINE state ring_loss(const sweep *s, af_kind kind, const double *place, real expansion) {
  const state u = state_at(place);
  state loss = u;
  loss.of[AF_MAGNETIC_Z] = splat(0);
  loss.of[AF_ENERGY] += total_pressure_at(place);
  loss = times(expansion, loss);
  const bool on_border = af_on_border(kind, AF_Y) && !is_near_axis(s);
  const double turn = s->flux_dt * s->ring.inverse_radius[on_border];
  const real spin = turn * (u.of[AF_MOMENTUM_Z] * slot_at(place, SLOT_SPECIFIC_VOLUME));
  const real twist = turn * u.of[AF_MAGNETIC_Z];
  loss.of[AF_MOMENTUM_Y] += twist * u.of[AF_MAGNETIC_Z] - spin * u.of[AF_MOMENTUM_Z];
  loss.of[AF_MOMENTUM_Z] += spin * u.of[AF_MOMENTUM_Y] - twist * u.of[AF_MAGNETIC_Y];
  loss.of[AF_MAGNETIC_Z] += spin * u.of[AF_MAGNETIC_Y];
  return loss;
}

/* Gives the fluxes the weights of what is conserved, in place of r. */
INLINE state with_swirl(const sweep *s, ptrdiff_t i, state u) {
  EACH_SWIRL(k) {
    const real near = slot_at(face_at(s, &s->fluxes, i, AF_Y, 0), k);
    const real far = slot_at(face_at(s, &s->fluxes, i, AF_Y, 1), k);
    const real through = k == AF_MOMENTUM_Z ? sum_between(s, AF_Y, near, far) : -(near + far);
    real rises[2];
    UNROLLED for (int side = 0; side < 2; side++) rises[side] =
        flux_at(lattice_at(s, i, (offset){2, 2 * side, 0}), AF_X, k) -
        flux_at(lattice_at(s, i, (offset){0, 2 * side, 0}), AF_X, k);
    u.of[k] -= (s->ring.ratio * (1.0 / 12)) * through +
               (6 * sixth_ratio_at(s, AF_X, i)) * swirl_moment(s, k, rises[0], rises[1]);
  }
  return u;
}

#endif
