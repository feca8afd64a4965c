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

/* If the implicit stage leaves the bounds too, the source does mean to. */
INLINE real implicit_share(const af_physics *physics, state before, state explicit,
                           state implicit) {
  (void)explicit;
  return choose(is_gentle(physics, implicit, before), splat(1), splat(0));
}

/* u is its own primitive form, and has no sign to keep. */

INLINE int slot_of_variable(int n) {
  return n;
}

INLINE real variable_at(const double *place, int n) {
  return slot_at(place, n);
}

INLINE void keep_primitive(double *place, state primitive) {
  set_slot(place, 0, primitive.of[0]);
}

INLINE real primitive_for(const af_physics *physics, state primitive, int k, real conserved) {
  (void)physics, (void)primitive, (void)k;
  return conserved;
}

INLINE real inertia_of(const af_physics *physics, state primitive, int k) {
  (void)physics, (void)primitive, (void)k;
  return splat(1);
}

INLINE bool goes_with_next(int k) {
  (void)k;
  return false;
}

INLINE bool is_positive(int k) {
  (void)k;
  return false;
}

INLINE real least_resolved(const af_physics *physics, state primitive, int k, real pace) {
  (void)physics, (void)primitive, (void)k, (void)pace;
  return splat(-INFINITY);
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
