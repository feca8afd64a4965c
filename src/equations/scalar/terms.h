/* What diffusion and a [source] need to know of a scalar law. */
#ifndef AF_SCALAR_TERMS_H
#define AF_SCALAR_TERMS_H

#include "equations/scalar/local.h"
#include "terms/rules.h"

INLINE bool state_diffuses(const af_physics *physics) {
  return physics->diffusivity > 0;
}

INLINE bool is_spread(int k) {
  (void)k;
  return true;
}

INLINE diffused diffused_of(const af_physics *physics, state u) {
  (void)physics;
  return (diffused){{u.of[0]}};
}

INLINE state diffusive_flux(const af_physics *physics, const derivatives *at, int d) {
  return (state){{-physics->diffusivity * at->slope[d].of[0]}};
}

INLINE state diffusive_rate(const af_physics *physics, const derivatives *at) {
  real bends[DIMENSIONS];
  EACH_AXIS(d) bends[d] = at->bend[d][d].of[0];
  return (state){{physics->diffusivity * sum_over_axes(bends)}};
}

/* Each face has the share of a stage that it adds to the rate. The update is then a convex
 * combination of states in range. */
INLINE real diffusive_reach(const af_physics *physics, real dt, real inverse_size) {
  (void)dt;
  return 1 / ((AF_DIFFUSIVE_WEIGHT * physics->diffusivity) * inverse_size);
}

INLINE mask is_gentle(const af_physics *physics, state after, state before) {
  return within(including(global_range(physics), before.of[0]), after.of[0]);
}

INLINE mask bears_flux(const af_physics *physics, const double *average, real reach, state flux) {
  return is_gentle(physics, plus(state_at(average), times(reach, flux)), state_at(average));
}

INLINE real diffusing_share(const af_physics *physics, af_coefficient n, real carrier) {
  (void)physics, (void)n, (void)carrier;
  return splat(1);
}

INLINE mask is_mild(const af_physics *physics, state after, state before) {
  return is_gentle(physics, after, before);
}

/* If the integrated stage leaves the bounds too, the source does mean to. */
INLINE real integrated_share(const af_physics *physics, state before, state explicit,
                             state integrated) {
  (void)explicit;
  return choose(is_gentle(physics, integrated, before), splat(1), splat(0));
}

INLINE state within_bounds(const af_physics *physics, state u, state before, real slack) {
  const range r = including(global_range(physics), before.of[0]);
  const real inside = clamp(u.of[0], r.lowest, r.highest);
  return (state){{choose(at_most(magnitude(u.of[0] - inside), slack), inside, u.of[0])}};
}

INLINE state error_scales(const af_physics *physics, state u, state start) {
  const real size =
      larger(magnitude(u.of[0]), magnitude(start.of[0])) + 0x1p-10 * yardstick(physics, u.of[0]);
  return (state){{choose(below(splat(0), size), size, splat(1))}};
}

/* u is its own primitive form, and has no sign to keep. */

INLINE int slot_of_variable(int n) {
  return n;
}

INLINE real variable_at(const double *place, int n) {
  return slot_at(place, n);
}

INLINE bool lies_along(int k, int d) {
  (void)k, (void)d;
  return false;
}

INLINE real reserve_of(state u) {
  (void)u;
  return splat(1);
}

INLINE real reserve_change(state u, state change) {
  (void)u, (void)change;
  return splat(0);
}

INLINE real least_reserve(state u, real pace) {
  (void)u, (void)pace;
  return splat(0);
}

/* NOLINTNEXTLINE(readability-non-const-parameter) */
INLINE void scale_reserve(double *place, double factor) {
  (void)place, (void)factor;
}

/* There are no walls or rings. */

INLINE real leaning_image(spot at, const field *values, int n, reflection image) {
  (void)at, (void)values, (void)n;
  return image.value;
}

INLINE wall_rule wall_rule_of(int n, int d) {
  (void)n, (void)d;
  return PLAIN_MIRROR;
}

INLINE state held_state(spot at, state u, diffused given) {
  (void)at, (void)given;
  return u;
}

INLINE bool is_stopped(int k) {
  (void)k;
  return false;
}

OUT_OF_LINE void add_ring_diffusion(const sweep *restrict s, const field *values) {
  (void)s, (void)values;
}

#endif
