/* Diffusion at the points, by three-point differences.
 *
 * Those are of second order, but the scheme is of fourth: diffusion ties a point to the averages
 * around it at a rate of 1 / dx^2, and their fluxes are of fourth order. */
#ifndef AF_TERMS_DIFFUSION_POINTS_H
#define AF_TERMS_DIFFUSION_POINTS_H

#include "terms/diffusion.h"

/* A neighbour's carrier counts for at most this many times a point's own, so that a jump in it
 * does not make a tracer's diffusion stiffer than the step allows for. */
#define HEAVIEST_NEIGHBOUR 1.2

INLINE real bend_of_trace(trace t, closeness c, const real weights_of_sides[2]) {
  const real *w = weights_of_sides;
  return (c.span + c.span) * (w[0] * (t.at[1] - t.at[MIDDLE]) + w[1] * (t.at[3] - t.at[MIDDLE]));
}

INLINE real second_derivative(spot at, trace t, closeness c) {
  if (is_stretched(at)) return bend_of_trace(t, c, c.near);
  return (c.near[0] * c.near[1]) * add_multiple(t.at[1] + t.at[3], -2, t.at[MIDDLE]);
}

/* The diagonal neighbour of a point in the plane of two axes. Bit 0 of m is its side along the
 * first, and bit 1 that along the second. */
INLINE offset diagonal_of(spot at, const int axes[2], int m) {
  return moved(moved(place_of(at), axes[0], 2 * (m % 2) - 1), axes[1], 2 * (m / 2) - 1);
}

/* Puts images in place of those that lie beyond a wall, and a plane in place of one in a solid. */
INLINE void corners_within_walls(spot at, int n, const int axes[2], const trace lines[DIMENSIONS],
                                 real corners[4]) {
  const bool meets_solids =
      at.s->block.has_solids && af_on_border(at.kind, axes[0]) && af_on_border(at.kind, axes[1]);
  UNROLLED for (int m = 0; m < 4; m++) {
    if (!meets_solids) break;
    const offset place = diagonal_of(at, axes, m);
    const real plane = (lines[axes[0]].at[1 + m % 2 * 2] + lines[axes[1]].at[1 + m / 2 * 2]) -
                       lines[AF_X].at[MIDDLE];
    corners[m] = choose(has_flag(at.s, at.i, owner_of(place), af_frozen_flag(kind_at(place))),
                        plane, corners[m]);
  }
  UNROLLED for (unsigned which = 0; which < 2; which++) {
    const int d = axes[which];
    UNROLLED for (unsigned m = 0; m < 4; m++) {
      if (!af_on_border(at.kind, d)) break;
      const real image = wall_rule_of(n, d).parity * corners[m ^ 1U << which];
      corners[m] = choose(wall_beside(at, d, (int)(m >> which & 1U)), image, corners[m]);
    }
  }
}

/* The mixed derivative of variable n, times the spans. */
INLINE real twist_of(spot at, const field *values, int n, const int axes[2],
                     const trace lines[DIMENSIONS]) {
  real corners[4];
  UNROLLED for (int m = 0; m < 4; m++) corners[m] =
      field_at(at.s, values, n, at.i, diagonal_of(at, axes, m));
  if (is_walled(at)) corners_within_walls(at, n, axes, lines, corners);
  return (corners[0] + corners[3]) - (corners[1] + corners[2]);
}

INLINE void find_derivatives(spot at, const field *values, derivatives *found) {
  closeness c[DIMENSIONS];
  EACH_AXIS(d) c[d] = closeness_of(at, d);
  found->where = whereabouts_of(at);
  UNROLLED for (int n = 0; n < DIFFUSED; n++) {
    trace lines[DIMENSIONS];
    EACH_AXIS(d) {
      lines[d] = trace_of(at, values, n, d, wall_rule_of(n, d));
      found->slope[d].of[n] = c[d].span * (lines[d].at[3] - lines[d].at[1]);
      found->bend[d][d].of[n] = second_derivative(at, lines[d], c[d]);
    }
    found->value.of[n] = lines[AF_X].at[MIDDLE];
    EACH_AXIS(a) EACH_AXIS(b) {
      if (a < b)
        found->bend[a][b].of[n] = found->bend[b][a].of[n] =
            (c[a].span * c[b].span) * twist_of(at, values, n, (const int[]){a, b}, lines);
    }
  }
}

INLINE void diffuse_point(spot at, const field *values) {
  const sweep *s = at.s;
  derivatives found;
  CURVED ? find_curved_derivatives(at, values, &found) : find_derivatives(at, values, &found);
  found.by = coefficients_at(at);
  if (may_vary(at)) {
    coefficients smoothed = found.by;
    smooth_coefficients(at, &smoothed);
    found.by = smoothed;
  }
  const state rate = diffusive_rate(&s->scheme.physics, &found);
  const state u = result_at(s, at.kind, at.i);
  const state after = held_by_walls(at, u, plus(u, times(step_at(s, at.kind, at.i), rate)));
  double *place = column(s->output[at.kind], at.i);
  EACH_COMPONENT(k) {
    if (is_spread(k)) store(place + k * s->block.layout.stride, after.of[k]);
  }
}

INLINE void diffuse_row(const sweep *s, af_kind kind, vector_set vectors, bool general) {
  const field values = s->diffusion->values;
  EACH_VECTOR(i, vectors) {
    prefetch_fields(s, &values, DIFFUSED, i, (int)kind - 1); /* as many kinds as layers */
    diffuse_point((spot){s, i, kind, HERE, general}, &values);
  }
}

OUT_OF_LINE void diffuse_general_row(const sweep *restrict s, af_kind kind, vector_set vectors) {
  FOR_RARE_POINT(kind, diffuse_row(s, KIND, vectors, true));
}

#if AF_CONSTRAINED
INLINE void add_to_edges(const sweep *s, int a, int b) {
  double *edges = transport_at(s, af_edge_slot(DIMENSIONS, a, b), 0, HERE);
  EACH_VECTOR(i, active_in(s, edge_between(a, b)))
    store(edges + i, load(edges + i) + EDGE_MEAN(position_of(edge_between(a, b)), a, b,
                                                 slot_at(shared_flux_at(s, i, PLACE),
                                                         a * COMPONENTS + FIELD + b)));
}
#endif

OUT_OF_LINE void add_diffusive_rates(const sweep *restrict s, af_kind kind) {
  if (!state_diffuses(&s->scheme.physics)) return;
  if (kind == AF_KIND_AVERAGE) {
    if (is_axisymmetric(s)) add_ring_diffusion(s, &s->diffusion->values);
    return;
  }
#if AF_CONSTRAINED
  EACH_EDGE(a, b) {
    if (kind == edge_between(a, b)) add_to_edges(s, a, b);
  }
#endif
  const vector_set general = active_in(s, kind) & general_vectors(s, HERE);
  FOR_POINT(kind, diffuse_row(s, KIND, active_in(s, KIND) & ~general, false));
  if (general) diffuse_general_row(s, kind, general);
}

OUT_OF_LINE void stick_to_walls(sweep *restrict s, af_kind kind) {
  if (kind == AF_KIND_AVERAGE || s->scheme.walls) return;
  EACH_VECTOR(i, whole_row(s, kind) & s->walls) {
    const mask stuck = is_stuck(s, kind, i, HERE) & live(s, kind, i, HERE);
    state u = result_at(s, kind, i);
    EACH_COMPONENT(k) {
      if (is_stopped(k)) u.of[k] = zero_where(stuck, u.of[k]);
    }
    set_result(s, kind, i, u);
  }
}

/* What a curved grid adds to the second differences of a tracer's fraction along its lines. */
INLINE real spreading_by_curves(spot at, const field *fractions, const cross *c, real carrier,
                                const real carrier_slopes[DIMENSIONS]) {
  real bends[DIMENSIONS][DIMENSIONS];
  find_bends(at, fractions, 0, c, bends);
  real parts[DIMENSIONS];
  EACH_AXIS(d) {
    parts[d] = carrier * (bends[d][d] - second_derivative(at, c->lines[d], closeness_of(at, d))) -
               carrier_slopes[d] * level_slope(at, d, c->slopes);
  }
  if (!is_round(at)) return sum_over_axes(parts);
  return sum_over_axes(parts) + carrier * over_radius(whereabouts_of(at),
                                                      gradient_part(at, c->slopes, AF_Y),
                                                      bends[AF_Y][AF_Y]);
}

/* The divergence of the carrier times the gradient of a tracer's fraction. */
INLINE real tracer_spreading(spot at, const field *fractions) {
  const offset place = place_of(at);
  const real own = slot_at(lattice_at(at.s, at.i, place), CARRIER);
  real parts[DIMENSIONS];
  real carrier_slopes[DIMENSIONS];
  const cross around = CURVED ? cross_of(at, fractions, 0, PLAIN_MIRROR) : (cross){0};
  EACH_AXIS(d) {
    const closeness c = closeness_of(at, d);
    const trace t = CURVED ? around.lines[d] : trace_of(at, fractions, 0, d, PLAIN_MIRROR);
    real weights_of_sides[2];
    UNROLLED for (int side = 0; side < 2; side++) {
      real next = slot_at(lattice_at(at.s, at.i, moved(place, d, 2 * side - 1)), CARRIER);
      if (af_on_border(at.kind, d) && is_walled(at))
        next =
            choose(wall_beside(at, d, side),
                   slot_at(lattice_at(at.s, at.i, moved(place, d, 1 - 2 * side)), CARRIER), next);
      weights_of_sides[side] = c.near[side] * smaller(0.5 * (own + next), HEAVIEST_NEIGHBOUR * own);
    }
    parts[d] = bend_of_trace(t, c, weights_of_sides);
    carrier_slopes[d] = weights_of_sides[1] - weights_of_sides[0];
    if (!CURVED && d == AF_Y && is_round(at))
      parts[d] += over_radius(whereabouts_of(at), own * (c.span * (t.at[3] - t.at[1])), parts[d]);
  }
  if (!CURVED) return sum_over_axes(parts);
  return sum_over_axes(parts) + spreading_by_curves(at, fractions, &around, own, carrier_slopes);
}

#endif
