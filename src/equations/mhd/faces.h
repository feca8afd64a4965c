/* The flux and the normal field of a face, from the high-order ones to those that are kept. */
#ifndef AF_MHD_FACES_H
#define AF_MHD_FACES_H

#include "equations/mhd/bar_states.h"
#include "equations/mhd/damping.h"
#include "equations/mhd/local_fluxes.h"
#include "equations/mhd/walls.h"
#include "method/faces.h"

INLINE passage passage_at(const double *kept) {
  return (passage){state_at(kept), slot_at(kept, COMPONENTS)};
}

/* Puts low + share * excess in those lanes. */
INLINE void keep_passage(double *kept, mask lanes, passage low, real share, passage excess) {
  EACH_COMPONENT(k)
  set_slot(kept, k, choose(lanes, low.flux.of[k] + share * excess.flux.of[k], slot_at(kept, k)));
  set_slot(kept, COMPONENTS,
           choose(lanes, low.field + share * excess.field, slot_at(kept, COMPONENTS)));
}

INLINE junction junction_at(const sweep *s, ptrdiff_t i, int d) {
  const face_sides sides = sides_of(s, i, d, false);
  return junction_between(sides.at[0], sides.at[1], d);
}

INLINE passage excess_over(passage low, const double *kept) {
  const passage high = passage_at(kept);
  return (passage){minus(high.flux, low.flux), high.field - low.field};
}

/* Replaces both fluxes in the lanes at a wall. */
INLINE junction with_conductors(surroundings at, int d, junction j) {
  const af_physics *physics = &at.s->scheme.physics;
  UNROLLED for (int side = 0; side < 2; side++) j.ignored[side] =
      blocked(at.s, at.i, at.cell, at.kind, d, side);
  const mask wall = j.ignored[0] | j.ignored[1];
  if (!any(wall)) return j;
  const real outwards = choose(j.ignored[0], splat(-1), splat(1));
  const state inside = choose_state(j.ignored[0], state_at(j.sides[1]), state_at(j.sides[0]));
  double *kept = flux_place(at.s, at.i, d);
  j.low.field = choose(wall, slot_at(kept, COMPONENTS), j.low.field);
  const state low =
      average_wall_flux(physics, inside, d, (1.0 / 6) * j.low.field, outwards, j.alpha);
  j.low.flux = choose_state(wall, times(splat(6), low), j.low.flux);
  real fluxes[COMPONENTS][FACE_POINTS];
  for (int n = 0; n < FACE_POINTS; n++) {
    const state flux = point_wall_flux(
        physics, lattice_at(at.s, at.i, face_point(face_middle(d), d, n)), d, outwards);
    EACH_COMPONENT(k) fluxes[k][n] = flux.of[k];
  }
  EACH_COMPONENT(k) {
    const real high =
        face_sum(fluxes[k], d == AF_X && is_axisymmetric(at.s), splat(at.s->ring.tilt));
    set_slot(kept, k, choose(wall, high, slot_at(kept, k)));
  }
  return j;
}

INLINE passage share_of(real share, passage excess) {
  return (passage){times(share, excess.flux), share * excess.field};
}

/* Cuts the mass flux in the excess down to `granted`. In a wave all of the excess goes with it,
 * unless the mass is too faint to decide that. At rest that would wear the field down. */
INLINE passage with_less_mass(const af_physics *physics, junction j, face f, real granted,
                              real stirred) {
  const real wanted = f.antidiffusion.of[AF_DENSITY];
  const real faint = (3 * FAINT_JUMP) * f.bar.of[AF_DENSITY];
  passage cut =
      share_of(1 - stirred * magnitude(wanted - granted) / (magnitude(wanted) + faint), j.excess);
  const real rest = granted - cut.flux.of[AF_DENSITY];
  cut.flux = with_mass_flux(f.bar, cut.flux, granted);
  cut.flux.of[AF_ENERGY] += rest * heat_of_mass(physics, j.sides);
  return cut;
}

/* The source of Powell that goes with a surplus of normal field would change the heat too. */
INLINE state isothermal_excess(const af_physics *physics, face f, passage excess) {
  if (!RARELY(physics->isothermal)) return excess.flux;
  const state bar = times(0.5 / f.alpha, f.bar); /* with a field, its scale matters */
  state flux = as_if_isothermal(physics, bar, excess.flux);
  flux.of[AF_ENERGY] +=
      excess.field * dot(&bar.of[AF_MOMENTUM_X], &bar.of[FIELD]) / bar.of[AF_DENSITY];
  return flux;
}

/* Bounds the waves, the mass flux and the temperature. `theta` gets the share that is left. */
INLINE passage bound_excess(surroundings at, int d, junction j, real stirred, real *theta) {
  const af_physics *physics = &at.s->scheme.physics;
  const real roughness = at.s->local ? roughness_at(at.s, at.kind, at.i, at.cell) : splat(0);
  const mask rough = below(splat(0), roughness);
  face f = face_of(j, d);
  j.excess.flux = f.antidiffusion = isothermal_excess(physics, f, j.excess);
  real granted = floored_mass_flux(physics, f);
  real coldest = splat(0);
  if (any(rough)) {
    const crossing c = crossing_at(at, d);
    const limited bounded = bound_waves(at, d, f, j.excess.field, c, roughness * stirred);
    j.excess.flux = f.antidiffusion = bounded.value;
    *theta = bounded.theta;
    granted = choose(rough, without_holes(at, d, f, c, roughness), granted);
    coldest = zero_where(others(rough), coldest_across(physics, c, f.alpha));
  }
  const real wanted = f.antidiffusion.of[AF_DENSITY];
  const mask clipped = below(magnitude(granted), magnitude(wanted));
  if (any(clipped)) {
    const passage cut = with_less_mass(physics, j, f, granted, choose(rough, stirred, splat(1)));
    j.excess = (passage){choose_state(clipped, cut.flux, j.excess.flux),
                         choose(clipped, cut.field, j.excess.field)};
    *theta *= choose(clipped, granted / wanted, splat(1));
  }
  j.excess.flux = isothermal_excess(physics, f, j.excess);
  const real warm = bearable_excess(physics, j, d, coldest, roughness * stirred);
  *theta *= warm;
  return share_of(warm, j.excess);
}

INLINE real damping_of(surroundings at, int d, real stirred) {
  const real sensed = sensor_damping(at, d);
  if (!at.s->local) return sensed;
  return larger(sensed, stirred * larger(reversal_damping(at, d), creeping_damping(at, d)));
}

INLINE void limit_face(sweep *s, ptrdiff_t i, int d, bool walls) {
  const af_kind kind = af_face_kind(d);
  const surroundings at = {s, i, face_owner(d), kind, walls};
  double *kept = flux_place(s, i, d);
  junction j = junction_at(s, i, d);
  if (walls) j = with_conductors(at, d, j);
  j.excess = excess_over(j.low, kept);
  const bool smooth = s->local && !any_rough(s, kind, i, at.cell);
  const real stirred = smooth ? splat(1) : stirring_between(j.sides);
  const real damping = smooth ? splat(0) : damping_of(at, d, stirred);
  const mask damped = below(splat(0), damping);
  if (any(damped)) keep_passage(kept, damped, j.low, 1 - damping, j.excess);

  real theta = splat(1);
  const mask alone = is_trusted(at) & others(is_rough_face(at));
  if (s->scheme.average_limiter != AF_LIMITER_NONE && bits_beside_strip(s, i, others(alone))) {
    const passage bounded = bound_excess(at, d, j, stirred, &theta);
    theta = choose(alone, splat(1), theta);
    const mask changed = below(theta, splat(1));
    if (any(changed)) {
      keep_passage(kept, changed, j.low, 1 - damping, bounded);
      if (owns_faces(s, d)) count_limited(s, kind, i, at.cell, theta);
    }
  }
  record_blend(s, kind, AF_BLEND_FLUX, i, at.cell, theta);
  record_blend(s, kind, AF_BLEND_SENSOR, i, at.cell, 1 - damping);
}

/* The state on an open side is only approximate, so its flux gives way to the LLF flux if need be.
 */
INLINE void limit_imposed(const sweep *s, ptrdiff_t i, int d, bool is_far, mask lanes) {
  const af_physics *physics = &s->scheme.physics;
  double *kept = flux_place(s, i, d);
  junction j = junction_at(s, i, d);
  j.excess = excess_over(j.low, kept);
  j.ignored[0] = first_lanes(is_far ? 0 : LANES);
  j.ignored[1] = others(j.ignored[0]);
  const face f = face_of(j, d);
  const real inside = 6 * j.alpha * slot_at(j.sides[!is_far], AF_DENSITY);
  const real lightest = smaller(3 * f.bar.of[AF_DENSITY], inside);
  const real room = 3 * f.bar.of[AF_DENSITY] - floor_under(physics, lightest, 6 * j.alpha);
  const real taken = (is_far ? 1.0 : -1.0) * j.excess.flux.of[AF_DENSITY];
  const real dense = choose(below(room, taken), room / taken, splat(1));
  j.excess = share_of(dense, j.excess);
  const real share = bearable_excess(physics, j, d, splat(0), splat(0));
  keep_passage(kept, lanes & below(dense * share, splat(1)), j.low, share, j.excess);
}

OUT_OF_LINE void limit_open_face(const sweep *restrict s, ptrdiff_t i, af_side side, mask lanes) {
  if (!any(lanes) || s->scheme.average_limiter == AF_LIMITER_NONE) return;
  FOR_RARE_AXIS((int)side / 2, limit_imposed(s, i, AXIS, side % 2, lanes));
}

/* Only order 3 asks. */
INLINE bool is_clearly_safe(const sweep *s, ptrdiff_t i, int d, state high) {
  (void)s, (void)i, (void)d, (void)high;
  return false;
}

#endif
