/* What diffusion and the source ask of an equation. Its terms.h defines each of these. */
#ifndef AF_TERMS_RULES_H
#define AF_TERMS_RULES_H

#include "terms/fields.h"

/* ---- Diffusion */

/* The variables whose gradients drive it. */
typedef struct {
  real of[DIFFUSED];
} diffused;

typedef struct {
  real of[AF_COEFFICIENTS];
  bool vary; /* then a rate has their slopes */
  real slope[AF_COEFFICIENTS][DIMENSIONS];
} coefficients;

typedef struct {
  coefficients by;
  diffused value, slope[DIMENSIONS];
  diffused bend[DIMENSIONS][DIMENSIONS]; /* the second derivatives, which only a rate has */
  whereabouts where;
} derivatives;

INLINE bool state_diffuses(const af_physics *physics);
/* What a coefficient is multiplied by to give a diffusivity, for that carrier. */
INLINE real diffusing_share(const af_physics *physics, af_coefficient n, real carrier);
/* Whether a component has a diffusive flux and rate. */
INLINE bool is_spread(int k);
/* The first must be NaN if the state is: that marks the places of a side that are no inflow. */
INLINE diffused diffused_of(const af_physics *physics, state u);
INLINE wall_rule wall_rule_of(int n, int d);
INLINE state diffusive_flux(const af_physics *physics, const derivatives *at, int d);
INLINE state diffusive_rate(const af_physics *physics, const derivatives *at);
/* Adds to the averages of the row at hand what the fluxes through the faces of a ring leave out. */
static void add_ring_diffusion(const sweep *restrict s, const field *values);
/* An average must stay admissible when a face's flux times this is taken from it. */
INLINE real diffusive_reach(const af_physics *physics, real dt, real inverse_size);
/* is_gentle, for an average in the rolling rows that gains `reach` times a diffusive flux. */
INLINE mask bears_flux(const af_physics *physics, const double *average, real reach, state flux);
/* Whether a noslip wall sets a component to zero. The others have no diffusive flux through it. */
INLINE bool is_stopped(int k);

/* A point on a noslip wall, with those of the `given` values that the scheme says are held. */
INLINE state held_state(spot at, state u, diffused given);
/* Whether a change is so small that no floor or bound is near. */
INLINE mask is_gentle(const af_physics *physics, state after, state before);

/* ---- The source */

/* What AF_OP_VARIABLE n reads, at a place of the lattice. */
INLINE real variable_at(const double *place, int n);
/* The slot that holds it as it is, or -1. */
INLINE int slot_of_variable(int n);
/* Whether a stage changes so little that nothing more need be asked. */
INLINE mask is_mild(const af_physics *physics, state after, state before);
/* How much of an explicit update that is not gentle must give way to the integrated one. */
INLINE real integrated_share(const af_physics *physics, state before, state explicit,
                             state integrated);
/* Takes back a stray from the bounds that is no larger than this. */
INLINE state within_bounds(const af_physics *physics, state u, state before, real slack);
/* Whether component k is that of a vector along x or y. */
INLINE bool lies_along(int k, int d);

/* The reserve is the part of the last component that must stay positive. A bounded law has 1. */
INLINE real reserve_of(state u);
/* To first order. */
INLINE real reserve_change(state u, state change);
/* Below this it is lost in round-off. `pace` is the square of the speed that crosses a cell in a
 * stage. */
INLINE real least_reserve(state u, real pace);
/* Scales it, at a place that formulas read. */
INLINE void scale_reserve(double *place, double factor);
/* What an error in each component is measured against, on the way from `start`. With a reserve, the
 * last is for that. */
INLINE state error_scales(const af_physics *physics, state u, state start);

#endif
