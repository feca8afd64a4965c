/* The update of the tracers in a row, once that of the gas is known. */
#ifndef AF_TERMS_TRACER_UPDATE_H
#define AF_TERMS_TRACER_UPDATE_H

#include "method/faces.h"
#include "terms/diffusion_points.h"
#include "terms/tracer_groups.h"
#include "terms/tracers.h"

/* Of the carrier: by how much round-off can take an average out of the range. */
#define ROUND_OFF 1e-13

/* A flow along the grid would leave the rows of the lattice free to drift apart, so the flux along
 * a border damps too, as far as the time step allows for it. Order 3 keeps its bits. */
INLINE real damping_flux(spot at, int d) {
  const double *place = lattice_at(at.s, at.i, place_of(at));
  const bearing normal = normal_of_spot(at, d);
  const real across = magnitude(flux_along(place, normal, CARRIER));
  const surroundings cells = {at.s, at.i, HERE, at.kind, at.general && at.s->block.has_solids};
  real speed = splat(0);
  UNROLLED for (unsigned n = 0; n < KINDS; n++) {
    const offset cell = touched(cells, n);
    const double *average = average_at(at.s, at.i, cell);
    if (is_distinct(at.kind, n))
      speed = larger(speed, fluid_or(cells, cell, speed_across(at.s, normal, &average, 1), speed));
  }
  real flows[TANGENTS];
  EACH_TANGENT(n)
  flows[n] = magnitude(flux_along(place, normal_of_spot(at, af_tangent(d, n)), CARRIER));
  const real along = at.s->scheme.sideways_damping * largest_of(flows, TANGENTS);
  return larger(across, smaller(along, speed * slot_at(place, CARRIER)));
}

/* The carrier times what the flow takes from a fraction in a stage. It is the scheme of order 4 for
 * advection, so it is damped by the speed of the flow and not by that of sound. */
INLINE real tracer_advection(spot at, const field *fractions) {
  const double *carrier_place = lattice_at(at.s, at.i, place_of(at));
  real parts[DIMENSIONS];
  EACH_AXIS(d) {
    const trace t = trace_of(at, fractions, 0, d, PLAIN_MIRROR);
    const ruler r = ruler_of(at, d);
    const real flux = flux_along(carrier_place, normal_of_spot(at, d), CARRIER);
    parts[d] = slope_of(t, scaled_ruler(r, step_at(at.s, at.kind, at.i), flux));
    if (af_on_border(at.kind, d))
      parts[d] += kink_of(t, scaled_ruler(r, step_at(at.s, at.kind, at.i), damping_flux(at, d)));
  }
  return sum_over_axes(parts);
}

/* The row that the next one is written to or combined with, unless that is the input's. */
INLINE const double *row_to_prefetch(const sweep *s, af_kind kind, int n) {
  return tracer_row(s, s->upcoming[kind][1] ? s->upcoming[kind][1] : s->output[kind], n);
}

/* The amount follows the carrier at the old fraction, which makes this a forward Euler stage of the
 * amount too. `diffusing` is NULL or the fractions that diffuse. */
INLINE void carry_point(spot at, const field *fractions, const field *diffusing, double *row) {
  const sweep *s = at.s;
  const real carrier = load(s->output[at.kind] + CARRIER * s->block.layout.stride + at.i);
  real loss = tracer_advection(at, fractions);
  if (diffusing)
    loss -= (step_at(s, at.kind, at.i) * s->scheme.physics.diffusivity) *
            tracer_spreading(at, diffusing);
  if (at.general) loss = zero_where(others(live(s, at.kind, at.i, HERE)), loss);
  store(row + at.i, carrier * field_at(s, fractions, 0, at.i, place_of(at)) - loss);
}

INLINE void carry_points(const sweep *s, af_kind kind, int n, vector_set vectors) {
  const field fractions = field_number(&s->tracers->fractions, n);
  const double *upcoming = row_to_prefetch(s, kind, n);
  double *row = tracer_row(s, s->output[kind], n);
  /* No row follows the far border, so there the last one is taken in again. */
  const offset cell = incoming_after(s->j < s->block.cells[AF_Y]);
  const intake next = intake_of(s, kind, cell, n);
  note_early(s, kind, cell, vectors);
  EACH_VECTOR(i, vectors) {
    __builtin_prefetch(upcoming + i, 0, 2);
    prefetch_fields(s, &fractions, 1, i, (int)kind - 1); /* as many kinds as layers */
    take_in(next, i);
    carry_point((spot){s, i, kind, HERE, false}, &fractions, NULL, row);
  }
}

INLINE void carry_general_points(const sweep *s, af_kind kind, int n, vector_set vectors) {
  const field fractions = field_number(&s->tracers->fractions, n);
  const bool diffuses = tracers_diffuse(&s->scheme.physics);
  const field diffusing = diffuses ? field_number(&s->diffusion->values, DIFFUSED + n) : fractions;
  double *row = tracer_row(s, s->output[kind], n);
  EACH_VECTOR(i, vectors)
    carry_point((spot){s, i, kind, HERE, true}, &fractions, diffuses ? &diffusing : NULL, row);
}

INLINE void carry_averages(const sweep *s, int n, bool general) {
  const double *from = tracer_row(s, s->stage.input + index_of(s, AF_KIND_AVERAGE, 0, HERE), n);
  const double *upcoming = row_to_prefetch(s, AF_KIND_AVERAGE, n);
  double *to = tracer_row(s, s->output[AF_KIND_AVERAGE], n);
  const double sixth = (1.0 / 6) * s->stage.dt;
  real ratios[DIMENSIONS];
  EACH_ROW_AXIS(d) ratios[d] = sixth * along(s, s->block.inverse_sizes, d, 0, HERE);
  const double *fluxes[DIMENSIONS][2];
  EACH_AXIS(d) {
    UNROLLED for (int side = 0; side < 2; side++) fluxes[d][side] =
        face_at(s, &s->tracers->fluxes, 0, d, side) + (ptrdiff_t)n * PITCH;
  }
  const intake next = intake_of(s, AF_KIND_AVERAGE, incoming_after(1), n);
  note_early(s, AF_KIND_AVERAGE, incoming_after(1), written_in(s, AF_KIND_AVERAGE));
  EACH_VECTOR(i, written_in(s, AF_KIND_AVERAGE)) {
    __builtin_prefetch(upcoming + i, 0, 2);
    take_in(next, i);
    ratios[AF_X] = sixth * along(s, s->block.inverse_sizes, AF_X, i, HERE);
    real rises[DIMENSIONS];
    EACH_AXIS(d) rises[d] = load(fluxes[d][1] + i) - load(fluxes[d][0] + i);
    if (!CURVED && general && is_axisymmetric(s))
      rises[AF_Y] += s->ring.tilt * (load(fluxes[AF_Y][1] + i) + load(fluxes[AF_Y][0] + i));
    if (CURVED) {
      EACH_AXIS(d) rises[d] = rise_over_areas(s, &s->tracers->fluxes, i, d, n);
      ratios[AF_X] = (1.0 / 6) * (step_at(s, AF_KIND_AVERAGE, i) * inverse_volume_at(s, i, HERE));
    }
    real loss = CURVED ? ratios[AF_X] * sum_over_axes(rises) : dot_of(ratios, rises, DIMENSIONS);
    if (general && s->block.has_solids)
      loss = zero_where(others(live(s, AF_KIND_AVERAGE, i, HERE)), loss);
    store(to + i, load(from + i) - loss);
  }
}

OUT_OF_LINE void carry_tracer_points(const sweep *restrict s, af_kind kind, int n) {
  const vector_set row = written_in(s, kind);
  const vector_set general =
      tracers_diffuse(&s->scheme.physics) ? row : row & general_vectors(s, HERE);
  FOR_POINT(kind, carry_points(s, KIND, n, row & ~general));
  if (general) FOR_RARE_POINT(kind, carry_general_points(s, KIND, n, general));
}

OUT_OF_LINE void carry_tracers(sweep *restrict s, af_kind kind) {
  const bool general = is_axisymmetric(s) || s->block.has_solids;
  for (int n = 0; n < s->scheme.physics.tracers; n++) {
    if (kind == AF_KIND_AVERAGE)
      general ? carry_averages(s, n, true) : carry_averages(s, n, false);
    else
      carry_tracer_points(s, kind, n);
  }
}

/* The Runge-Kutta combination. */
INLINE void mix_tracer(const sweep *s, af_kind kind, int n) {
  const double weight = s->stage.weight;
  const double *base = tracer_row(s, s->base[kind], n);
  double *row = tracer_row(s, s->output[kind], n);
  EACH_VECTOR(i, written_in(s, kind))
    store(row + i, load(base + i) + weight * (load(row + i) - load(base + i)));
}

INLINE void confine_tracer(sweep *s, af_kind kind, int n, bool is_average) {
  const range r = {splat(s->scheme.fractions[n][0]), splat(s->scheme.fractions[n][1])};
  const double *carriers = s->output[kind] + CARRIER * s->block.layout.stride;
  const double *old_carriers = average_at(s, 0, HERE);
  double *row = tracer_row(s, s->output[kind], n);
  EACH_VECTOR(i, written_in(s, kind)) {
    const real amount = load(row + i);
    const real carrier = load(carriers + i);
    const real inside = clamp(amount, carrier * r.lowest, carrier * r.highest);
    store(row + i, inside);
    if (!is_average) continue;
    const real scale = carrier + slot_at(column(old_carriers, i), CARRIER);
    const mask is_admissible = at_most(magnitude(amount - inside), ROUND_OFF * scale);
    if (!RARELY(!all(is_admissible))) continue;
    s->findings.tracer_strays |= any(others(is_admissible) & live(s, kind, i, HERE));
    if (s->stage.upwinds_tracers)
      blame(s, AF_TRACER_STRAYS, COMPONENTS + n, kind, i, is_admissible);
  }
}

OUT_OF_LINE void finish_tracers(sweep *restrict s, af_kind kind) {
  const bool mixes = s->stage.weight != 1;
  for (int n = 0; n < s->scheme.physics.tracers; n++) {
    if (mixes) mix_tracer(s, kind, n);
    if (kind == AF_KIND_AVERAGE && (mixes || credit_of(s) == 0)) confine_tracer(s, kind, n, true);
    if (kind != AF_KIND_AVERAGE && s->stage.diagnosed) confine_tracer(s, kind, n, false);
  }
  if (s->scheme.groups.of[0] && kind != AF_KIND_AVERAGE && s->stage.diagnosed)
    balance_points(s, kind);
}

#endif
