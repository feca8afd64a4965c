/* Tracers whose fractions sum to 1. Each is limited by itself, and what that leaves of their sum is
 * then taken from the corrections that caused it. So a faint tracer changes the others only
 * faintly.
 */
#ifndef AF_TERMS_TRACER_GROUPS_H
#define AF_TERMS_TRACER_GROUPS_H

#include "method/faces.h"
#include "terms/tracers.h"

/* Where a group's sum is further than this from 1, its tracers are left to themselves. */
#define WHOLE_SUM 1e-6

// NOLINTBEGIN(bugprone-macro-parentheses): the counters are declared here
#define EACH_GROUP(group, s) for (const int64_t *group = (s)->scheme.groups.of; *group; group++)
#define EACH_MEMBER(n, group)                                                       \
  for (unsigned left = (unsigned)*(group), n; left && (n = __builtin_ctz(left), 1); \
       left &= left - 1)
// NOLINTEND(bugprone-macro-parentheses)

INLINE mask is_whole(real sum) {
  return below(magnitude(sum - 1), splat(WHOLE_SUM));
}

/* The fluxes get the sum of the upwind ones, which carries its own round-off away. A correction
 * only shrinks, and so stays affordable. */
INLINE void balance_face(const sweep *s, const int64_t *group, ptrdiff_t i, int d) {
  const real carried = slot_at(flux_place(s, i, d), CARRIER);
  const double *means[2] = {mean_fractions_at(s, i, moved(face_owner(d), d, -1)),
                            mean_fractions_at(s, i, face_owner(d))};
  double *fluxes = face_at(s, &s->tracers->fluxes, i, d, d != AF_X);
  const mask forwards = below(splat(0), carried);
  real upwind[AF_MAX_TRACERS];
  real corrections[AF_MAX_TRACERS];
  real sums[2] = {splat(0), splat(0)};
  real parts[2] = {splat(0), splat(0)}; /* of the corrections: those above 0, and those below */
  real in_range = splat(0);
  EACH_MEMBER(n, group) {
    UNROLLED for (int side = 0; side < 2; side++) sums[side] += slot_at(means[side], (int)n);
    upwind[n] = clamp(choose(forwards, slot_at(means[0], (int)n), slot_at(means[1], (int)n)),
                      splat(s->scheme.fractions[n][0]), splat(s->scheme.fractions[n][1]));
    in_range += upwind[n];
    corrections[n] = slot_at(fluxes, (int)n) - carried * upwind[n];
    parts[0] += larger(corrections[n], splat(0));
    parts[1] += smaller(corrections[n], splat(0));
  }
  const real excess =
      (parts[0] + parts[1]) + carried * (in_range - choose(forwards, sums[0], sums[1]));
  const mask lanes = is_whole(sums[0]) & is_whole(sums[1]) & others(equal(excess, splat(0)));
  if (!any(lanes)) return;
  const mask is_over = below(splat(0), excess);
  const real culprits = choose(is_over, parts[0], parts[1]);
  const real share = smaller(magnitude(excess / culprits), splat(1));
  const real rest = (excess - share * culprits) / in_range;
  EACH_MEMBER(n, group) {
    const real own =
        choose(is_over, larger(corrections[n], splat(0)), smaller(corrections[n], splat(0)));
    const real flux = slot_at(fluxes, (int)n);
    set_slot(fluxes, (int)n, choose(lanes, flux - (share * own + rest * upwind[n]), flux));
  }
}

OUT_OF_LINE void balance_fluxes(const sweep *restrict s, int d) {
  EACH_GROUP(group, s) {
    EACH_VECTOR(i, s->faces[d])
      balance_face(s, group, i, d);
  }
}

/* Whether the group was whole in the fluid cells that a point touches, when the step began. */
INLINE mask is_whole_around(const sweep *s, const int64_t *group, af_kind kind, ptrdiff_t i) {
  mask whole = live(s, kind, i, HERE);
  for (unsigned m = 0; m < KINDS; m++) {
    if (!is_distinct(kind, m)) continue;
    const double *average = s->stage.base + index_of(s, AF_KIND_AVERAGE, i, stepped_back(HERE, m));
    real sum = splat(0);
    EACH_MEMBER(n, group) sum += load(tracer_row(s, average, (int)n));
    const mask here = is_whole(sum / load(average + CARRIER * s->block.layout.stride));
    whole &= s->block.has_solids ? here | is_solid(s, i, stepped_back(HERE, m)) : here;
  }
  return whole;
}

/* The amounts are scaled from the low ends of their ranges, so that no tracer appears where there
 * is none. If some reach their high ends first, a second pass gives the rest to those with room. */
INLINE void balance_point(const sweep *s, const int64_t *group, af_kind kind, ptrdiff_t i) {
  const double *place = s->output[kind] + i;
  const real carrier = load(place + CARRIER * s->block.layout.stride);
  for (int end = 0; end < 2; end++) {
    real excess = -carrier;
    real rooms = splat(0);
    EACH_MEMBER(n, group) {
      excess += load(tracer_row(s, place, (int)n));
      rooms += load(tracer_row(s, place, (int)n)) - carrier * s->scheme.fractions[n][end];
    }
    mask lanes = below(0x1p-48 * carrier, magnitude(excess)) & others(equal(rooms, splat(0)));
    if (any(lanes)) lanes &= is_whole_around(s, group, kind, i);
    if (!any(lanes)) continue;
    EACH_MEMBER(n, group) {
      const double *limits = s->scheme.fractions[n];
      const real amount = load(tracer_row(s, place, (int)n));
      const real wanted = amount - (excess / rooms) * (amount - carrier * limits[end]);
      store(tracer_row(s, place, (int)n),
            choose(lanes, clamp(wanted, carrier * limits[0], carrier * limits[1]), amount));
    }
  }
}

OUT_OF_LINE void balance_points(const sweep *restrict s, af_kind kind) {
  EACH_GROUP(group, s) {
    EACH_VECTOR(i, written_in(s, kind))
      balance_point(s, group, kind, i);
  }
}

#endif
