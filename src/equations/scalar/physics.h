/* Scalar laws: linear advection, Burgers' equation, and a tabulated flux. */
#ifndef AF_SCALAR_PHYSICS_H
#define AF_SCALAR_PHYSICS_H

#include <stdbool.h>
#include <stddef.h>

#include "equations/scalar/flux_table.h"
#include "equations/scalar/laws.h"
#include "physics/state.h"

INLINE af_physics prepared(af_physics physics) {
  return physics;
}

INLINE const af_flux_table *table_of(const af_physics *physics, int d) {
  return (const af_flux_table *)physics->tables + d;
}

INLINE int watched_slot(int n) {
  return n;
}

INLINE int watched_component(int n) {
  return n;
}

INLINE int flux_slot(int d, int k) {
  return SLOT_FLUX + d + k;
}

INLINE real flux_from(const double *slots, ptrdiff_t step, int d, int k) {
  return load(slots + flux_slot(d, k) * step);
}

typedef struct {
  real value, slope;
} tangent;

/* Beyond the table the flux goes on along its tangent: only overshoots get there. */
INLINE tangent tabulated_flux(const af_flux_table *table, real u) {
  const real position = (u - table->lowest) * table->pieces_per_unit;
  const real inside = smaller(larger(position, splat(0)), splat(AF_TABLE_PIECES)); /* never NaN */
  double gathered[4][LANES];
  double start[LANES];
  UNROLLED for (int lane = 0; lane < LANES; lane++) {
    const int piece = (int)inside[lane] - (inside[lane] == AF_TABLE_PIECES);
    start[lane] = piece;
    UNROLLED for (int n = 0; n < 4; n++) gathered[n][lane] = table->cubics[piece][n];
  }
  const real c[4] = {load(gathered[0]), load(gathered[1]), load(gathered[2]), load(gathered[3])};
  const real t = inside - load(start);
  const real slope = c[1] + t * (2 * c[2] + t * (3 * c[3]));
  const real value = c[0] + t * (c[1] + t * (c[2] + t * c[3]));
  return (tangent){value + slope * (position - inside), slope * table->pieces_per_unit};
}

INLINE tangent flux_of(const af_physics *physics, real u, int d) {
  if (physics->law == AF_BURGERS) return (tangent){0.5 * (u * u), u};
  if (physics->law == AF_TABULATED) return tabulated_flux(table_of(physics, d), u);
  return (tangent){physics->speed[d] * u, splat(physics->speed[d])};
}

INLINE evaluated evaluate(const af_physics *physics, state u) {
  evaluated e;
  e.slot[0] = u.of[0];
  EACH_AXIS(d) {
    const tangent flux = flux_of(physics, u.of[0], d);
    e.slot[SLOT_FLUX + d] = flux.value;
    e.slot[SLOT_SPEED + d] = magnitude(flux.slope);
#if AF_CURVED
    e.slot[SLOT_VELOCITY + d] = flux.slope;
#endif
  }
  return e;
}

/* A bound on |f'| over the whole interval that some values span. Their own speeds are enough only
 * if the flux is convex or concave. */
INLINE real speed_among(const af_physics *physics, int d, const real *speeds, const real *values,
                        int count) {
  real speed = largest_of(speeds, count);
  real lowest = values[0];
  const real highest = largest_of(values, count);
  UNROLLED for (int n = 1; n < count; n++) lowest = smaller(lowest, values[n]);
  if (physics->law != AF_TABULATED) return speed;
  speed *= AF_TABLE_SPEED_MARGIN;
  const af_flux_table *table = table_of(physics, d);
  for (int n = 0; n < table->peak_count; n++) {
    const af_speed_peak *peak = &table->peaks[n];
    const mask spanned = at_most(lowest, splat(peak->to)) & at_most(splat(peak->from), highest);
    speed = choose(spanned, larger(speed, splat(peak->speed)), speed);
  }
  return speed;
}

INLINE real flux_through(const double *slots, ptrdiff_t step, bearing n, int k) {
  real parts[DIMENSIONS];
  EACH_AXIS(e) parts[e] = flux_from(slots, step, e, k);
  return dot_of(n.of, parts, DIMENSIONS);
}

/* The same along any direction, among so many averages. A table knows only the peaks along each
 * axis. */
INLINE real speed_through(const af_physics *physics, const double *const *places, ptrdiff_t step,
                          int count, bearing n) {
  real values[2];
  real slopes[2][DIMENSIONS];
  real speeds[2];
  UNROLLED for (int m = 0; m < count; m++) {
    values[m] = load(places[m]);
    EACH_AXIS(e) slopes[m][e] = load(places[m] + (SLOT_VELOCITY + e) * step);
    speeds[m] = magnitude(part_along(n, slopes[m]));
  }
  if (physics->law != AF_TABULATED) return largest_of(speeds, count);
  real bounds[DIMENSIONS];
  EACH_AXIS(e) {
    UNROLLED for (int m = 0; m < count; m++) speeds[m] = magnitude(slopes[m][e]);
    bounds[e] = magnitude(n.of[e]) * speed_among(physics, e, speeds, values, count);
  }
  return sum_over_axes(bounds);
}

INLINE real isotropic_speed(evaluated e) {
  (void)e;
  return splat(0);
}

INLINE real largest_diffusivity(const af_physics *physics, evaluated e) {
  (void)e;
  return splat(physics->diffusivity);
}

INLINE mask admissible(state u) {
  return is_finite(u.of[0]);
}

/* What differences near `value` are measured against: u has no natural zero. */
INLINE real yardstick(const af_physics *physics, real value) {
  (void)value;
  return splat(physics->span[1] - physics->span[0]);
}

/* The size of a change to a state, relative to the range of the data. */
INLINE real relative_size(const af_physics *physics, state change, state about) {
  (void)about;
  const double range = physics->span[1] - physics->span[0];
  return magnitude(change.of[0]) * (range > 0 ? 1 / range : 1);
}

INLINE real relative_change(const af_physics *physics, state before, state after) {
  return relative_size(physics, minus(after, before), after);
}

/* Scalar laws have no diode. */
INLINE state moving_outwards(state u, bearing n, double inwards) {
  (void)n, (void)inwards;
  return u;
}

INLINE state reflected_in(state u, bearing n) {
  (void)n;
  return u;
}

INLINE bool is_reflected(int k, int d) {
  (void)k, (void)d;
  return false;
}

INLINE sample mirrored(sample a, int d) {
  (void)d;
  return a;
}

INLINE bool passes_wall(int k) {
  return k < 0;
}

INLINE state jacobian_times(const af_physics *physics, state u, int d, heading way, state w) {
  return times(part_heading(way, flux_of(physics, u.of[0], d).slope), w);
}

/* The upwind splitting (f +- |f'| u) / 2, the only one here besides LLF. */
INLINE state split_flux(const af_physics *physics, af_splitting splitting, sample a, int d,
                        heading way) {
  (void)physics, (void)splitting, (void)d;
  return times(splat(0.5), plus(a.flux, times((double)way * a.speed, a.u)));
}

#endif
