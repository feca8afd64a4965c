/* The limiter that keeps the averages of magnetohydrodynamics positive.
 *
 * The bar state of a face is often inadmissible where the normal field jumps. But the source of a
 * cell is a sum over its faces too, of (B at the face - B in the cell) times the cell's weights.
 * With its own part of that, each side has a bar state
 *
 *   W = U -+ (F at the face - F(U) + (B at the face - B) weights(U)) / reach,
 *
 * and the cell's update is a convex combination of U and four of those. For the LLF flux and the
 * mean of the two fields, W is admissible by the inequality of Wu and Shu (2018), given the speeds
 * below. So each face can be limited alone, flux and field together, with nothing from further
 * away than its two cells. */
#ifndef AF_MHD_BAR_STATES_H
#define AF_MHD_BAR_STATES_H

#include "equations/gas/mass_flux.h"
#include "equations/mhd/divergence.h"
#include "method/faces.h"

/* Six times what passes a face, and six times its normal field. */
typedef struct {
  state flux;
  real field;
} passage;

typedef struct {
  const double *sides[2];
  mask ignored[2]; /* the sides that lie outside the domain */
  real alpha;
  passage low, excess; /* the first-order one, and how far the kept one exceeds it */
} junction;

/* The largest flow and the largest fast speed, plus a bound on
 * |B_R - B_L| / (sqrt(rho_L) + sqrt(rho_R)). */
INLINE real positive_speed(const double *left, const double *right, int d) {
  const real densities[2] = {slot_at(left, AF_DENSITY), slot_at(right, AF_DENSITY)};
  const real inertia =
      add_multiple(densities[0] + densities[1], 2, smaller(densities[0], densities[1]));
  const real carried = larger(magnitude(slot_at(left, SLOT_VELOCITY + d)),
                              magnitude(slot_at(right, SLOT_VELOCITY + d)));
  return (carried + larger(slot_at(left, SLOT_FAST), slot_at(right, SLOT_FAST))) +
         root(field_squared(minus(state_at(right), state_at(left))) / inertia);
}

INLINE junction junction_between(const double *left, const double *right, int d) {
  junction j = {.sides = {left, right},
                .ignored = {first_lanes(0), first_lanes(0)},
                .alpha = positive_speed(left, right, d)};
  EACH_COMPONENT(k) j.low.flux.of[k] = llf_flux(left, right, axis_along(d), k, j.alpha);
  j.low.field = 3 * (flux_at(left, d, COMPONENTS) + flux_at(right, d, COMPONENTS));
  return j;
}

/* Those of one side, without the excess and with it. */
INLINE candidates bar_states_of(junction j, int d, int side) {
  const double *cell = j.sides[side];
  const real lift = j.low.field - 6 * flux_at(cell, d, COMPONENTS);
  const real reach = 6 * j.alpha + magnitude(lift) * root(slot_at(cell, SLOT_SPECIFIC_VOLUME));
  const real scale = (double)(2 * side - 1) / reach;
  const state carried = average_weights(cell);
  candidates bar;
  EACH_COMPONENT(k) {
    const real through = j.low.flux.of[k] - 6 * flux_at(cell, d, k);
    bar.low.of[k] = slot_at(cell, k) + scale * (through + lift * carried.of[k]);
    bar.high.of[k] = bar.low.of[k] + scale * (j.excess.flux.of[k] + j.excess.field * carried.of[k]);
  }
  return bar;
}

/* The share of the excess with which one side's bar state keeps its floors, and stays nearly as
 * warm as `coldest`, as far as the roughness asks. What it has to spare is concave, so a secant is
 * safe.
 */
INLINE real bearable_share(const af_physics *physics, junction j, int d, int side, real coldest,
                           real roughness) {
  const candidates bar = bar_states_of(j, d, side);
  const real specific_volume = 1 / bar.low.of[AF_DENSITY];
  const real internal = 0.5 * internal_energy_form(bar.low) * specific_volume;
  const real floor = internal_energy_floor(physics, internal, bar.low.of[AF_ENERGY],
                                           splat(physics->inverse_gamma_less_one));
  const real each_mass = temperature_kept(physics, MAGNETISED_TEMPERATURE_KEPT * roughness) *
                         smaller(internal * specific_volume, coldest);
  const real spare = internal - larger(floor, each_mass * bar.low.of[AF_DENSITY]);
  const real left =
      internal_energy_of(bar.high) - larger(floor, each_mass * bar.high.of[AF_DENSITY]);
  const mask cold = others(at_most(splat(0), left) | j.ignored[side]);
  if (!any(cold)) return splat(1);
  return choose(cold, smaller(larger(spare / (spare - left), splat(0)), splat(1)), splat(1));
}

INLINE real bearable_excess(const af_physics *physics, junction j, int d, real coldest,
                            real roughness) {
  return smaller(bearable_share(physics, j, d, 0, coldest, roughness),
                 bearable_share(physics, j, d, 1, coldest, roughness));
}

INLINE face face_of(junction j, int d) {
  face f = {.alpha = j.alpha, .antidiffusion = j.excess.flux};
  EACH_COMPONENT(k) f.bar.of[k] = bar_state(j.sides[0], j.sides[1], axis_along(d), k, j.alpha);
  return f;
}

/* The mass antidiffusion that keeps the density of the bar states above its floor. */
INLINE real floored_mass_flux(const af_physics *physics, face f) {
  return limit_density(physics, times(splat(3), f.bar), f.antidiffusion, 6 * f.alpha)
      .of[AF_DENSITY];
}

#endif
