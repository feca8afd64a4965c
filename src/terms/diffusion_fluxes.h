/* Diffusion through the faces: Simpson's rule of fluxes from five-point differences.
 *
 * It is added after the method's limiters and has one of its own. Theirs is scaled by the wave
 * speed, and would choke the flux wherever diffusion is the faster of the two. */
#ifndef AF_TERMS_DIFFUSION_FLUXES_H
#define AF_TERMS_DIFFUSION_FLUXES_H

#include "method/fluxes.h"
#include "terms/diffusion.h"
#include "terms/inflows.h"

/* Along the lines of the grid. */
INLINE void find_slopes(spot at, const field *values, derivatives *found) {
  found->where = whereabouts_of(at);
  found->by = coefficients_at(at);
  UNROLLED for (int n = 0; CURVED && n < DIFFUSED; n++) {
    const cross c = cross_of(at, values, n, wall_rule_of(n, AF_X));
    found->value.of[n] = c.lines[AF_X].at[MIDDLE];
    EACH_AXIS(d) found->slope[d].of[n] = c.slopes[d];
  }
  if (CURVED) return;
  EACH_AXIS(d) {
    const ruler r = ruler_of(at, d);
    UNROLLED for (int n = 0; n < DIFFUSED; n++) {
      const trace t = trace_of(at, values, n, d, wall_rule_of(n, d));
      found->value.of[n] = t.at[MIDDLE];
      found->slope[d].of[n] = slope_of(t, r);
    }
  }
}

INLINE void keep_shared_flux(spot at, const field *values) {
  derivatives gradients;
  find_slopes(at, values, &gradients);
  if (CURVED) gradients = with_gradients(at, gradients);
  double *place = shared_flux_at(at.s, at.i, place_of(at));
  EACH_AXIS(d) {
    if (!CURVED && !af_on_border(at.kind, d)) continue;
    const state flux = diffusive_flux(&at.s->scheme.physics, &gradients, d);
    EACH_COMPONENT(k) {
      if (is_spread(k)) set_slot(place, d * COMPONENTS + k, flux.of[k]);
    }
  }
}

/* Diffusion loads some points a row sooner than the method fetches them. */
INLINE const double *next_input(const sweep *s, af_kind kind) {
  return s->stage.input + index_of(s, kind, 0, moved(incoming_owner(kind), AF_Y, 1));
}

INLINE void prefetch_state(const sweep *s, const double *row, ptrdiff_t i) {
  const double *place = column(row, i);
  EACH_COMPONENT(k) __builtin_prefetch(place + k * s->block.layout.stride, 0, 2);
}

INLINE void keep_shared_row(const sweep *s, af_kind kind, vector_set vectors, bool general) {
  if (!is_shared(kind)) return;
  const field values = s->diffusion->values;
  const double *next = next_input(s, kind);
  EACH_VECTOR(i, vectors) {
    prefetch_state(s, next, i);
    keep_shared_flux((spot){s, i, kind, far_owner(kind), general}, &values);
  }
}

OUT_OF_LINE void keep_general_shared_row(const sweep *restrict s, af_kind kind,
                                         vector_set vectors) {
  FOR_RARE_POINT(kind, keep_shared_row(s, KIND, vectors, true));
}

INLINE void keep_shared_kind(const sweep *s, af_kind kind) {
  if (!is_shared(kind) || !completes(s, kind)) return;
  const vector_set row = columns(0, s->cells - !af_on_border(kind, AF_X));
  const vector_set general = row & general_vectors(s, far_owner(kind));
  keep_shared_row(s, kind, row & ~general, false);
  if (general) keep_general_shared_row(s, kind, general);
}

/* At the points that far_owner names. */
OUT_OF_LINE void keep_shared_fluxes(const sweep *restrict s) {
  if (!state_diffuses(&s->scheme.physics)) return;
  for (af_kind kind = AF_KIND_FACE_X | AF_KIND_FACE_Y; kind <= NODE; kind++)
    FOR_POINT(kind, keep_shared_kind(s, KIND));
}

/* At the middle of a face, given the slopes there, along the normal of its place n. */
INLINE state flux_at_middle(spot at, int d, int n, const derivatives *slopes) {
  const af_physics *physics = &at.s->scheme.physics;
  if (!CURVED) return diffusive_flux(physics, slopes, d);
  const derivatives gradients = with_gradients(at, *slopes);
  const bearing normal = normal_on_face(at.s, d, n, at.i, at.cell);
  state flux = times(normal.of[AF_X], diffusive_flux(physics, &gradients, AF_X));
  EACH_ROW_AXIS(e) flux = plus(flux, times(normal.of[e], diffusive_flux(physics, &gradients, e)));
  return flux;
}

/* At its other places. */
INLINE real flux_on_rim(spot at, int d, int n, int k) {
  const double *kept = shared_flux_at(at.s, at.i, face_point(place_of(at), d, n));
  real parts[DIMENSIONS];
  EACH_AXIS(e) parts[e] = slot_at(kept, e * COMPONENTS + k);
  return part_along(normal_on_face(at.s, d, n, at.i, at.cell), parts);
}

/* Six times the usual flux of second order, from the two averages. It cannot ring at a jump.
 * It changes the slopes at the middle to its own. */
INLINE state two_point_flux(spot at, int d, derivatives *middle) {
  const af_physics *physics = &at.s->scheme.physics;
  const diffused before = diffused_of(physics, state_at(average_beside(at, d, 0)));
  const diffused after = diffused_of(physics, state_at(average_beside(at, d, 1)));
  const real span = closeness_of(at, d).span;
  UNROLLED for (int n = 0; n < AF_COEFFICIENTS; n++) {
    if (may_vary(at) && af_gives(at.s->scheme.coefficients, n))
      middle->by.of[n] = coefficient_between(at, d, n);
  }
  UNROLLED for (int n = 0; n < DIFFUSED; n++) {
    middle->value.of[n] = 0.5 * (before.of[n] + after.of[n]);
    middle->slope[d].of[n] = span * (after.of[n] - before.of[n]);
  }
  return times(splat(6), flux_at_middle(at, d, FACE_POINTS, middle));
}

/* A wall takes the stress that holds the gas in, and a noslip one also that which stops it. One
 * that moves or has a temperature passes all. */
INLINE state through_walls(spot at, int d, state flux) {
  const mask slippery = wall_on_either_side(at, d) & others(is_stuck(at.s, at.kind, at.i, at.cell));
  const mask wall = at.s->scheme.walls ? slippery : wall_on_either_side(at, d);
  if (CURVED) {
    flux = choose_state(slippery, part_across(flux, face_normal(at.s, d, at.i, at.cell)), flux);
    EACH_COMPONENT(k) flux.of[k] = is_stopped(k) ? flux.of[k] : zero_where(wall, flux.of[k]);
    return flux;
  }
  /* An axis is no conductor: a current may run along it. */
  const unsigned swirling = AF_CONSTRAINED && d == AF_Y && whereabouts_of(at).on_axis
                                ? at.s->scheme.physics.equation->swirling
                                : 0;
  EACH_COMPONENT(k) {
    if (!is_reflected(k, d) && !(swirling >> (unsigned)k & 1U))
      flux.of[k] = zero_where(is_stopped(k) ? slippery : wall, flux.of[k]);
  }
  return flux;
}

/* The faces on an inflow. Its ghost averages follow the waves, and say nothing of diffusion. */
OUT_OF_LINE mask on_inflow(const sweep *s, ptrdiff_t i, int d) {
  real given = splat(NAN);
  for (af_side side = 2 * d; side < (af_side)(2 * d + 2); side++) {
    for (int lane = 0; reaches_open_side(s, side) && lane < LANES; lane++) {
      if (is_on_side(s, side, i + lane)) given[lane] = *given_at(s, side, i + lane, face_middle(d));
    }
  }
  return is_finite(given);
}

/* Six times the flux. A constrained field also learns what that was before any limiter. */
INLINE state diffusion_through(spot at, int d, const field *values, bool rough) {
  const sweep *s = at.s;
  derivatives middle;
  find_slopes(at, values, &middle);
  state flux = flux_at_middle(at, d, FACE_POINTS / 2, &middle);
  EACH_COMPONENT(k) {
    if (!is_spread(k)) continue;
    real f[FACE_POINTS];
    UNROLLED for (int n = 0; n < FACE_POINTS; n++) f[n] =
        n == FACE_POINTS / 2 ? flux.of[k] : flux_on_rim(at, d, n, k);
    flux.of[k] = sum_over_face(at, d, f);
  }
#if AF_CONSTRAINED
  double *kept = flux_place(s, at.i, d);
  EACH_TANGENT(n)
  set_slot(kept, UNLIMITED + n, slot_at(kept, UNLIMITED + n) + flux.of[FIELD + af_tangent(d, n)]);
#endif
  if (rough) {
    const real roughness = roughness_at(s, at.kind, at.i, at.cell);
    mask blended = below(splat(0), roughness);
    if (is_walled(at)) blended &= others(wall_on_either_side(at, d));
    if (RARELY(vectors_at_open_sides(s, d) & just(at.i))) blended &= others(on_inflow(s, at.i, d));
    flux = choose_state(blended, blend(flux, roughness, two_point_flux(at, d, &middle)), flux);
  }
  /* Mirror images alone would pass energy wherever a start has left a flow across the wall. */
  const bool walled = minds_walls(s) ? is_walled(at) : near_wall(s, at.i, at.cell);
  return walled ? through_walls(at, d, flux) : flux;
}

/* What the average on one side of the face can gain, for each unit of six times the flux. */
INLINE real reach_into(spot at, int d, int side) {
  const sweep *s = at.s;
  const offset cell = moved(at.cell, d, side - 1);
  const real reach = diffusive_reach(&s->scheme.physics, cell_step(s, at.i, cell),
                                     openness(s, d, 1 - side, at.i, cell));
  return ((2 * side - 1) * (1.0 / 6)) * reach;
}

OUT_OF_LINE state limited_diffusion(const sweep *s, ptrdiff_t i, int d, state flux) {
  const spot at = face_spot(s, i, d, true);
  const af_physics *floors = &s->diffusion->floors;
  real theta = splat(1);
  for (int side = 0; side < 2; side++) {
    const double *average = average_beside(at, d, side);
    const real reach = reach_into(at, d, side);
    const candidates update = {plus(state_at(average), times(reach, flux)), state_at(average)};
    const mask safe = bears_flux(floors, average, reach, flux) | wall_beside(at, d, side);
    theta = choose(safe, theta, smaller(limit_point(floors, update).theta, theta));
  }
  return times(larger(theta, splat(0)), flux);
}

INLINE void add_diffusive_flux(spot at, int d, const field *values, bool rough) {
  const sweep *s = at.s;
  state flux = diffusion_through(at, d, values, rough);
  mask borne[2];
  UNROLLED for (int side = 0; side < 2; side++) borne[side] =
      bears_flux(&s->diffusion->floors, average_beside(at, d, side), reach_into(at, d, side), flux);
  if (RARELY(bits_beside_strip(s, at.i, others(borne[0] & borne[1]))) &&
      s->scheme.average_limiter != AF_LIMITER_NONE)
    flux = limited_diffusion(s, at.i, d, flux);
  double *kept = flux_place(s, at.i, d);
  EACH_COMPONENT(k) {
    if (is_spread(k)) set_slot(kept, k, slot_at(kept, k) + flux.of[k]);
  }
}

/* In 3D, what the same faces of the next row need and these do not. */
INLINE void prefetch_for_faces(const sweep *s, ptrdiff_t i, int d, const double *input) {
  if (DIMENSIONS == 2) return;
  prefetch_state(s, input, i);
  UNROLLED for (int n = 0; n < FACE_POINTS; n++) {
    const offset place = face_point(face_middle(d), d, n);
    if (n == FACE_POINTS / 2 || place.x == 2 || place.y == 0) continue;
    const double *fluxes = shared_flux_at(s, i, moved(place, AF_Y, 2));
    EACH_COMPONENT(k) {
      if (is_spread(k)) __builtin_prefetch(fluxes + (ptrdiff_t)(d * COMPONENTS + k) * PITCH, 0, 2);
    }
  }
}

INLINE void add_diffusive_row(const sweep *s, int d) {
  const field values = s->diffusion->values;
  const vector_set rough = rough_vectors(s, af_face_kind(d), face_owner(d));
  const vector_set general = general_vectors(s, face_owner(d)) | rough;
  const double *next = next_input(s, af_face_kind(d));
  EACH_VECTOR(i, active_faces(s, d) & ~general) {
    prefetch_for_faces(s, i, d, next);
    add_diffusive_flux(face_spot(s, i, d, false), d, &values, false);
  }
  EACH_VECTOR(i, active_faces(s, d) & general) {
    prefetch_for_faces(s, i, d, next);
    add_diffusive_flux(face_spot(s, i, d, true), d, &values, rough & just(i));
  }
}

OUT_OF_LINE void add_diffusive_fluxes(const sweep *restrict s, int d) {
  if (state_diffuses(&s->scheme.physics)) FOR_AXIS(d, add_diffusive_row(s, AXIS));
}

#endif
