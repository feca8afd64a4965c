/* What the method asks of an equation beyond its physics. The equation's rules.h defines each of
 * these. */
#ifndef AF_METHOD_RULES_H
#define AF_METHOD_RULES_H

#include "method/local_bounds.h"

/* ---- Positivity, or bounds */

/* Moves the high-order candidate towards the low-order one until it is above its floors. */
INLINE limited limit_point(const af_physics *physics, candidates update);
/* Limits the antidiffusion of a face normal to d. */
INLINE limited limit_flux(surroundings at, int d, face f);
/* The local limiter for a point. */
INLINE limited bound_point(surroundings at, state u, real roughness);
/* The lanes in which a row that is about to be written lets the step stand. */
INLINE mask acceptable(const sweep *s, af_kind kind, state u);
/* The last word on that row. */
INLINE void settle_row(const sweep *s, af_kind kind);

/* ---- Cheap tests that spare most unknowns those limiters */

INLINE mask point_is_safe(const af_physics *physics, state high, state ceiling);
INLINE mask point_is_sound(const af_physics *physics, state high, state before);
INLINE mask flux_is_safe(const af_physics *physics, face f);
INLINE mask flux_is_clearly_safe(const state moved[2]);
INLINE mask is_fragile(const af_physics *physics, const double *average);
INLINE mask centre_is_low(const af_physics *physics, evaluated centre, const double *average);
/* Cuts off what is far below round-off, so that a uniform state stays exactly so. */
INLINE state without_faint_motion(state u);

/* ---- The shock sensor */

static void sense_shocks(const sweep *restrict s, ptrdiff_t i);
INLINE real sensor_damping(surroundings at, int d);

/* ---- Walls */

INLINE sample wall_image(surroundings at, int d, int side, const double *wall, const double *inside,
                         int n);

/* ---- The equation's own terms, which are called only if the sweep has_forces */

/* For row j + 1, before its cells are judged. */
INLINE void prepare_forces(sweep *s);
INLINE void add_point_forces(const sweep *s, af_kind kind);
/* For the fall-back of a point at order 3. */
INLINE state after_point_forces(const sweep *s, af_kind kind, ptrdiff_t i, state low);
/* Returns the vectors that may be inadmissible now. */
static vector_set add_average_forces(const sweep *restrict s);
/* Returns the vectors of a row that it has combined with the base itself. */
static vector_set mix_under_forces(const sweep *restrict s, af_kind kind);

#endif
