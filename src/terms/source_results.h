/* Writes what the source has made of a vector, and lets the tracers and a field's faces follow. */
#ifndef AF_TERMS_SOURCE_RESULTS_H
#define AF_TERMS_SOURCE_RESULTS_H

#include "terms/reactor.h"

/* By Simpson's rule. */
INLINE real mean_over_cell(const sweep *s, ptrdiff_t i, const real f[CELL_POINTS]) {
  const real rim = weighted_rim(s, i, HERE, f, is_axisymmetric(s), s->ring.tilt);
  return mean_share(s, i) * add_multiple(rim, CENTRE_WEIGHT, f[CELL_POINTS / 2]);
}

/* The carrier that a source adds or takes has the fractions of the place, of the tracers that have
 * no formula. */
OUT_OF_LINE void add_to_tracers(const sweep *s, af_kind kind, ptrdiff_t i, real before, real after,
                                real integrated) {
  const bool is_average = kind == AF_KIND_AVERAGE;
  for (int n = 0; n < s->scheme.physics.tracers; n++) {
    if (has_formula(s, COMPONENTS + n)) continue;
    double *place = tracer_row(s, s->output[kind], n) + i;
    const real amount = load(place);
    const real old = is_average ? slot_at(mean_fractions_at(s, i, HERE), n)
                                : field_at(s, &s->tracers->fractions, n, i, position_of(kind));
    real added = (after - before) * (old + integrated * (amount / before - old));
    if (is_average) {
      real f[CELL_POINTS];
      for (int m = 0; m < CELL_POINTS; m++) {
        const offset at = cell_point(m);
        f[m] = field_at(s, &s->source->rates, CARRIER, i, at) *
               (field_at(s, &s->tracers->fractions, n, i, at) - old);
      }
      const double *limits = s->scheme.fractions[n];
      added += ((1 - integrated) * step_at(s, kind, i)) * mean_over_cell(s, i, f);
      added = clamp(amount + added, after * limits[0], after * limits[1]) - amount;
    }
    store(place, choose(live(s, kind, i, HERE), amount + added, amount));
  }
}

#if AF_CONSTRAINED
/* A face's mean field gains what its middle has, and what the source differs by over the rest. */
OUT_OF_LINE void add_to_mean(const sweep *s, int d, ptrdiff_t i, real gain, real explicit) {
  real f[FACE_POINTS];
  for (int n = 0; n < FACE_POINTS; n++)
    f[n] = field_at(s, &s->source->rates, FIELD + d, i, near_face_point(d, n));
  const real middle = f[FACE_POINTS / 2];
  const real rest = (explicit * s->stage.dt) * (face_mean(s, d, f) - middle);
  double *mean = transport_at(s, af_mean_slot(d), i, HERE);
  store(mean, load(mean) + s->stage.weight * (gain + rest));
}

OUT_OF_LINE state with_moments_of_source(const sweep *s, ptrdiff_t i, real explicit, state u) {
  EACH_COMPONENT(k) {
    if (!has_formula(s, k) || !(s->scheme.physics.equation->swirling >> (unsigned)k & 1U)) continue;
    real f[CELL_POINTS];
    for (int n = 0; n < CELL_POINTS; n++)
      f[n] = field_at(s, &s->source->rates, k, i, cell_point(n));
    u.of[k] += (explicit * s->stage.dt) * moment_over_cell(s, k, f);
  }
  return u;
}
#endif

INLINE void take_sourced(const sweep *s, af_kind kind, ptrdiff_t i, state before, state after,
                         real integrated) {
#if AF_CONSTRAINED
  EACH_AXIS(d) {
    if (kind == af_face_kind(d) && has_formula(s, FIELD + d))
      add_to_mean(s, d, i, after.of[FIELD + d] - before.of[FIELD + d], 1 - integrated);
  }
  if (kind == AF_KIND_AVERAGE && is_axisymmetric(s))
    after = with_moments_of_source(s, i, 1 - integrated, after);
#endif
  if (s->tracers && has_formula(s, CARRIER))
    add_to_tracers(s, kind, i, before.of[CARRIER], after.of[CARRIER], integrated);
  set_result(s, kind, i, after);
}

/* What the source would add to an average beyond a fraction of 1 is dropped, and reported. A stray
 * that the fluxes have caused stays, for the tracers' own check. `carriers` are from before and
 * after. */
INLINE void take_amount(sweep *s, af_kind kind, ptrdiff_t i, int k, real amount,
                        const real carriers[2]) {
  double *place = s->output[kind] + k * s->block.layout.stride + i;
  const real before = load(place);
  const mask counted = live(s, kind, i, HERE);
  if (kind == AF_KIND_AVERAGE) {
    real most = carriers[1] + larger(before - carriers[0], splat(0));
    const double *base = s->base[kind] + i;
    if (s->stage.weight != 1) /* it is the mix with the base that counts */
      most += s->stage.later_base_share * (load(base + CARRIER * s->block.layout.stride) -
                                           load(base + k * s->block.layout.stride));
    const mask overflows = counted & below(most + 0x1p-30 * most, amount);
    for (unsigned bits = lane_bits(overflows); bits; bits &= bits - 1) {
      double *overflow = &s->findings.overflow[k - COMPONENTS];
      *overflow = fmax(*overflow, (amount / most - 1)[__builtin_ctz(bits)]);
    }
    amount = smaller(amount, most);
  }
  store(place, choose(counted, amount, before));
}

#endif
