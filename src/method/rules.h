/* What the method asks of an equation beyond its physics. The equation's rules.h defines each of
 * these. */
#ifndef AF_METHOD_RULES_H
#define AF_METHOD_RULES_H

#include "method/local_bounds.h"

/* ---- Positivity, or bounds */

/* Moves the high-order candidate towards the low-order one until it is above its floors. */
INLINE limited limit_point(const af_physics *physics, candidates update);
/* Applies the walls, the sensor and the limiters to the high-order flux that is kept for the face
 * that face_owner names. bar_states.h does that for any conservation law. */
INLINE void limit_face(sweep *s, ptrdiff_t i, int d, bool walls);
/* The local limiter for a point. */
INLINE limited bound_point(surroundings at, state u, real roughness);
/* The lanes in which a row that is about to be written lets the step stand. */
INLINE mask acceptable(const sweep *s, af_kind kind, state u);
/* The last word on that row. */
INLINE void settle_row(const sweep *s, af_kind kind);

/* ---- Cheap tests that spare most unknowns those limiters */

INLINE mask point_is_safe(const af_physics *physics, state high, state ceiling);
INLINE mask point_is_admissible(const af_physics *physics, state high, state before);
INLINE bool is_clearly_safe(const sweep *s, ptrdiff_t i, int d, state high);
INLINE mask is_fragile(const af_physics *physics, const double *average);
INLINE mask centre_is_low(const af_physics *physics, evaluated centre, const double *average);
/* Cuts off what is far below round-off, so that a uniform state stays exactly so. */
INLINE state without_faint_motion(state u);
/* Whether the update leaves this state as it is, where it is uniform. */
INLINE mask stays_uniform(const sweep *s, state u);

/* ---- An isothermal gas, and driving */

INLINE real temperature_at(const double *place);
INLINE state at_temperature(const af_physics *physics, state u, real temperature);
/* The same primitive state under other constants. */
INLINE state restated(const af_physics *from, const af_physics *to, state u);
/* With that much more velocity, and nothing else changed. */
INLINE state kicked(state u, const real gain[DIMENSIONS]);

/* ---- The shock sensor */

static void sense_shocks(const sweep *restrict s, ptrdiff_t i);
INLINE real sensor_damping(surroundings at, int d);

/* ---- Sides and walls */

/* The state on an open side, in the lanes that are wanted. `inwards` is 1 or -1. */
INLINE state riemann_state(const af_physics *physics, bearing n, double inwards, state outside,
                           state inside, mask wanted);
/* The same on a reservoir, or in the other lanes on an exit. `given` is what the equation's
 * side_state made of the case's formulas. */
INLINE state plenum_state(const af_physics *physics, bearing n, double inwards, state given,
                          state inside, mask wanted, mask reservoir);
INLINE sample wall_image(surroundings at, int d, int side, const double *wall, const double *inside,
                         int n);

#if AF_CURVED
/* The flux along a vector that is all that a wall feels. */
INLINE state push_on_wall(const af_physics *physics, state u, bearing n);
/* A point on a wall, once that has stopped its flow across it. */
INLINE state stopped_by_wall(state u, bearing n);
#endif

#if AF_CONSTRAINED
/* ---- A field with no divergence */

/* Adds to what the point at a place loses in a stage. `divergence` is times flux_dt. */
INLINE state with_divergence(const double *place, real divergence, state loss);
/* What an average of the row at hand loses to the divergence, once its faces are limited. */
INLINE state average_loss(const sweep *s, ptrdiff_t i);
/* Gives that back to the finished row, and the work of its faces. The first
 * component of the field, which the constraint will replace, gets the average's reserve. */
static void restore_conservation(const sweep *restrict s);
/* In a ring, that has also added moments to the average. This takes out those of the new points,
 * from a state array. */
INLINE state without_moments(const sweep *s, const double *average, state u);
/* What a rate of component k adds to them, from its values at the places of the cell. */
INLINE real moment_over_cell(const sweep *s, int k, const real f[CELL_POINTS]);
/* What an average must gain in FIELD_PARTNER to keep its reserve. It is mostly 0. */
INLINE real shortfall(state u, real reserve);
/* What it must gain there if only its field is to change. */
INLINE real cost_of_field(state before, state after);
/* A point with another component along d, and the same pressure. */
INLINE state with_field(state u, int d, real value);
/* 0 if a field bends through three states in a line while the gas rests, and 1 in a wave. */
INLINE real stirring_about(state first, state middle, state last);
/* Keeps the cell inside admissible, under the fluxes that a side has imposed in those lanes. */
static void limit_open_face(const sweep *restrict s, ptrdiff_t i, af_side side, mask lanes);
#else
/* ---- What bar_states.h asks of a conservation law */

/* Limits the antidiffusion of a face normal to d. */
INLINE limited limit_flux(surroundings at, int d, face f);
/* Cheap tests that spare most faces that. */
INLINE mask flux_is_safe(const af_physics *physics, face f);
INLINE mask flux_is_clearly_safe(const state moved[2]);
#endif

/* ---- The equation's own terms, which are called only if the sweep has_forces */

/* For the row ahead, before its cells are judged. */
INLINE void prepare_forces(sweep *s);
INLINE void add_point_forces(const sweep *s, af_kind kind);
/* For the fall-back of a point at order 3. */
INLINE state after_point_forces(const sweep *s, af_kind kind, ptrdiff_t i, state low);
/* Returns the vectors that may be inadmissible now. */
static vector_set add_average_forces(const sweep *restrict s);
/* Returns the vectors of a row that it has combined with the base itself. */
static vector_set mix_under_forces(const sweep *restrict s, af_kind kind);

#endif
