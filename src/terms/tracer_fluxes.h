/* A tracer's flux: the carrier's own limited flux times the upwind fraction, plus as much of the
 * way to Simpson's rule as keeps both cells in range. A uniform fraction gets no correction at all.
 */
#ifndef AF_TERMS_TRACER_FLUXES_H
#define AF_TERMS_TRACER_FLUXES_H

#include "terms/inflows.h"
#include "terms/tracer_groups.h"
#include "terms/tracer_spare.h"

/* Of the lighter cell: the most carrier that a tracer diffuses through at a face. */
#define HEAVIEST_FACE 1.5

/* Of the largest fraction. A correction this small is left out sooner than limited, which saves
 * much time in the far tail of a dye and in the round-off at the ends of its range. */
#define FAINT 0x1p-44

/* One tracer along a row of faces. */
typedef struct {
  field fractions;
  field diffusing;        /* the same a row further, if it diffuses */
  const double *means[2]; /* before and after the faces */
  double *fluxes;         /* six times each */
  double range[2];
  double least_spare; /* for each unit of carrier, on a uniform grid */
  int number;
} tracer_faces;

INLINE real in_range(const tracer_faces *t, real fraction) {
  return clamp(fraction, splat(t->range[0]), splat(t->range[1]));
}

/* At place n of a curved face, along the normal there. */
OUT_OF_LINE real curved_slope(const sweep *s, ptrdiff_t i, int d, int n, const field *fractions) {
  const offset place = face_point(face_middle(d), d, n);
  const spot at = {s, i, kind_at(place), owner_of(place), true};
  const cross c = cross_of(at, fractions, 0, PLAIN_MIRROR);
  real gradient[DIMENSIONS];
  EACH_AXIS(e) gradient[e] = gradient_part(at, c.slopes, e);
  return part_along(normal_on_face(s, d, n, i, face_owner(d)), gradient);
}

/* Six times the flux. Only a wall's own faces have lines that cross it, and nothing passes those.
 */
INLINE real tracer_diffusion(spot at, int d, const field *fractions) {
  const real most = HEAVIEST_FACE * smaller(slot_at(average_beside(at, d, 0), CARRIER),
                                            slot_at(average_beside(at, d, 1), CARRIER));
  real fluxes[FACE_POINTS];
  UNROLLED for (int n = 0; n < FACE_POINTS; n++) {
    const offset place = face_point(place_of(at), d, n);
    fluxes[n] = smaller(slot_at(lattice_at(at.s, at.i, place), CARRIER), most) *
                (CURVED ? curved_slope(at.s, at.i, d, n, fractions)
                        : slope_of(straight_trace(at, fractions, 0, place, d), ruler_of(at, d)));
  }
  return -at.s->scheme.physics.diffusivity * sum_over_face(at, d, fluxes);
}

/* What enters through an inflow has the given fractions. Puts them in place of the `values` on the
 * face, and returns the one at its middle, or NaN. */
OUT_OF_LINE real take_given_fractions(spot at, int d, int number, real carried,
                                      real values[FACE_POINTS]) {
  real middles = splat(NAN);
  for (af_side side = 2 * d; side < (af_side)(2 * d + 2); side++) {
    const real entering = side % 2 == 0 ? carried : -carried;
    for (int lane = 0; reaches_open_side(at.s, side) && lane < LANES; lane++) {
      if (!is_on_side(at.s, side, at.i + lane) || !(entering[lane] > 0)) continue;
      const double *given = given_at(at.s, side, at.i + lane, place_of(at));
      if (isnan(given[DIFFUSED + number])) continue;
      middles[lane] = given[DIFFUSED + number];
      UNROLLED for (int n = 0; n < FACE_POINTS; n++) {
        given = given_at(at.s, side, at.i + lane, face_point(place_of(at), d, n));
        values[n][lane] =
            isnan(given[DIFFUSED + number]) ? middles[lane] : given[DIFFUSED + number];
      }
    }
  }
  return middles;
}

/* A face's high-order flux is the carrier's times the fraction at its middle, and a remainder. */
typedef struct {
  real carried, middle, remainder;
  real means[2];
} tracer_face;

/* Where the carrier's flux was limited, the difference comes from the cell that gives it. */
INLINE tracer_face tracer_face_at(spot at, int d, const tracer_faces *t) {
  tracer_face f = {.carried = slot_at(flux_place(at.s, at.i, d), CARRIER),
                   .means = {load(t->means[0] + at.i), load(t->means[1] + at.i)}};
  real values[FACE_POINTS];
  real flows[FACE_POINTS];
  real donors[2] = {f.means[0], f.means[1]};
  UNROLLED for (int n = 0; n < FACE_POINTS; n++) {
    values[n] = field_at(at.s, &t->fractions, 0, at.i, face_point(place_of(at), d, n));
    flows[n] = flux_along(lattice_at(at.s, at.i, face_point(place_of(at), d, n)),
                          normal_on_face(at.s, d, n, at.i, at.cell), CARRIER);
  }
  if (at.general && vectors_at_open_sides(at.s, d) & just(at.i)) {
    const real given = take_given_fractions(at, d, t->number, f.carried, values);
    UNROLLED for (int side = 0; side < 2; side++) donors[side] =
        choose(is_finite(given), given, donors[side]);
  }
  f.middle = values[FACE_POINTS / 2];
  real excess[FACE_POINTS];
  UNROLLED for (int n = 0; n < FACE_POINTS; n++) excess[n] =
      n == FACE_POINTS / 2 ? splat(-0.0) : flows[n] * (values[n] - f.middle);
  f.remainder = sum_over_face(at, d, excess);
  const real simpson = sum_over_face(at, d, flows);
  const mask differs = others(equal(f.carried, simpson));
  if (RARELY(any(differs))) {
    const real donor = choose(below(simpson, f.carried), donors[0], donors[1]);
    f.remainder =
        choose(differs, f.remainder + (f.carried - simpson) * (donor - f.middle), f.remainder);
  }
  if (at.general && tracers_diffuse(&at.s->scheme.physics))
    f.remainder += tracer_diffusion(at, d, &t->diffusing);
  return f;
}

/* As much of a correction as each side can give or take, with the room that its inflow brings. */
INLINE real affordable(spot at, int d, const tracer_faces *t, real carried, const real means[2],
                       real correction) {
  const sweep *s = at.s;
  const real zero = splat(0);
  if (RARELY(s->stage.upwinds_tracers)) return zero;
  const real spare[2] = {slot_at(spare_at(s, at.i, moved(at.cell, d, -1)), 2 * d + 1),
                         slot_at(spare_at(s, at.i, at.cell), 2 * d)};
  const real arriving[2] = {larger(-carried, zero), larger(carried, zero)};
  real rooms[2][2];
  UNROLLED for (int end = 0; end < 2; end++) {
    real gaps[2];
    UNROLLED for (int side = 0; side < 2; side++) gaps[side] =
        magnitude(in_range(t, means[side]) - t->range[end]);
    UNROLLED for (int side = 0; side < 2; side++) {
      rooms[end][side] = spare[side] * gaps[side] + arriving[side] * gaps[1 - side];
      if (credit_of(s) > 0)
        rooms[end][side] += credit_left(s, t->number, end, at.i, d, 1 - side,
                                        moved(at.cell, d, side - 1), means[side]);
    }
  }
  return clamp(correction, -smaller(rooms[0][1], rooms[1][0]), smaller(rooms[0][0], rooms[1][1]));
}

/* Bounds on a face's correction and on what its cells can give, whichever of them is upwind. */
typedef struct {
  real demand;
  real spare, gap; /* the carrier, and the way from the fractions to the nearer end of the range */
} budget;

INLINE budget budget_of(spot at, int d, const tracer_faces *t, tracer_face f) {
  const range r = spanning(f.means);
  const real carrier = smaller(slot_at(average_beside(at, d, 0), CARRIER),
                               slot_at(average_beside(at, d, 1), CARRIER));
  budget b = {.demand = magnitude(f.carried) * larger(f.middle - r.lowest, r.highest - f.middle) +
                        magnitude(f.remainder),
              .spare = t->least_spare * carrier,
              .gap = smaller(r.lowest - t->range[0], t->range[1] - r.highest)};
  if (is_stretched(at)) {
    const real size =
        smaller(size_at(at.s, d, at.i, moved(at.cell, d, -1)), size_at(at.s, d, at.i, at.cell));
    b.spare = least_spare(splat(at.s->stage.dt), size, carrier);
  }
  UNROLLED for (int side = 0; CURVED && side < 2; side++) {
    const offset cell = moved(at.cell, d, side - 1);
    const real spare = least_spare(cell_step(at.s, at.i, cell),
                                   depth_behind(at.s, d, 1 - side, at.i, cell), carrier);
    b.spare = side == 0 ? spare : smaller(spare, b.spare);
  }
  return b;
}

/* Without `limits`, it returns false if the flux that it has kept may need them. */
INLINE bool keep_tracer_flux(spot at, int d, const tracer_faces *t, bool limits) {
  const tracer_face f = tracer_face_at(at, d, t);
  const budget b = budget_of(at, d, t, f);
  const mask safe = at_most(b.demand, b.spare * b.gap) &
                    first_lanes(limits && at.s->stage.upwinds_tracers ? 0 : LANES);
  real flux = f.carried * f.middle + f.remainder;
  bool is_final = true;
  if (limits || RARELY(!all(safe))) {
    const real upwind =
        in_range(t, 0.5 * (choose(below(splat(0), f.carried), f.means[0], f.means[1]) +
                           choose(below(f.carried, splat(0)), f.means[1], f.means[0])));
    const mask faint = at_most(b.demand, b.spare * (FAINT * t->range[1]));
    const real correction = f.carried * (f.middle - upwind) + f.remainder;
    const real taken = limits ? affordable(at, d, t, f.carried, f.means, correction) : splat(0);
    flux = choose(safe, flux, f.carried * upwind + zero_where(faint, taken));
    is_final = limits || !bits_beside_strip(at.s, at.i, others(safe | faint));
  }
  store(t->fluxes + at.i, is_walled(at) ? zero_where(wall_on_either_side(at, d), flux) : flux);
  return is_final;
}

INLINE void keep_fluxes_of_tracer(const sweep *s, int d, int n) {
  const struct tracer_rows *rows = s->tracers;
  const ptrdiff_t slot = (ptrdiff_t)n * PITCH;
  const bool diffuses = tracers_diffuse(&s->scheme.physics);
  tracer_faces t = {.fractions = field_number(&rows->fractions, n),
                    .means = {mean_fractions_at(s, 0, moved(face_owner(d), d, -1)) + slot,
                              mean_fractions_at(s, 0, face_owner(d)) + slot},
                    .range = {s->scheme.fractions[n][0], s->scheme.fractions[n][1]},
                    .fluxes = face_at(s, &rows->fluxes, 0, d, d != AF_X) + slot,
                    .least_spare =
                        least_spare(splat(s->stage.dt), splat(s->block.sizes[d][0]), splat(1))[0],
                    .number = n};
  t.diffusing = diffuses ? field_number(&s->diffusion->values, DIFFUSED + n) : t.fractions;
  const vector_set faces = s->faces[d];
  const vector_set general = diffuses || s->stage.upwinds_tracers
                                 ? faces
                                 : general_vectors(s, face_owner(d)) | vectors_at_open_sides(s, d);
  vector_set doubtful = 0;
  /* This loop has the arithmetic to hide the wait for the next rows. The axes share the kinds. */
  enum { FETCHED = (KINDS + TANGENTS) / DIMENSIONS };
  const double *next =
      tracer_row(s, s->stage.input + index_of(s, FETCHED * d, 0, incoming_after(2)), n);
  const ptrdiff_t next_kind = s->block.layout.components * s->block.layout.stride;
  EACH_VECTOR(i, faces & ~general) {
    UNROLLED for (int m = 0; m < FETCHED; m++) __builtin_prefetch(next + m * next_kind + i, 0, 2);
    if (RARELY(!keep_tracer_flux(face_spot(s, i, d, false), d, &t, false))) doubtful |= just(i);
  }
  const vector_set checked = doubtful | (faces & general);
  if (!checked) return;
  find_spare(s, AF_X, d == AF_X ? checked | checked >> 1U : checked);
  if (d != AF_X) find_spare(s, d, checked);
  EACH_VECTOR(i, doubtful)
    (void)keep_tracer_flux(face_spot(s, i, d, false), d, &t, true);
  EACH_VECTOR(i, faces & general)
    (void)keep_tracer_flux(face_spot(s, i, d, true), d, &t, true);
}

OUT_OF_LINE void keep_tracer_fluxes(const sweep *restrict s, int d) {
  for (int n = 0; n < s->scheme.physics.tracers; n++)
    FOR_AXIS(d, keep_fluxes_of_tracer(s, AXIS, n));
  if (s->scheme.groups.of[0]) balance_fluxes(s, d);
}

#endif
