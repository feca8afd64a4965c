/* The rolling rows of the tracers.
 *
 * The state holds the carrier times each fraction, and the rows hold the fractions. Nothing here
 * acts on the gas. Every vector is worked on, since a tracer may vary where the gas does not. */
#ifndef AF_TERMS_TRACERS_H
#define AF_TERMS_TRACERS_H

#include "method/roughness.h"
#include "terms/diffusion.h"

/* Of the carrier that stays in a cell: the share that may go on correcting the upwind fluxes. The
 * rest is a reserve, since the outflow is only estimated. */
#define SPARE_SHARE 0.9

/* Of a cell's wave speed: each face gets some of the spare carrier, even if nothing leaves by it.
 */
#define IDLE_CLAIM 0.03

struct tracer_rows {
  field fractions;
  double *means[2]; /* in rows j and j + 1: a slot for each tracer */
  double *spare[2]; /* the same rows: a slot for each side of a cell */
  double *flux_x, *flux_y[2];
};

OUT_OF_LINE void take_tracer_rows(const sweep *s, allotment *room) {
  struct tracer_rows *rows = s->tracers;
  const int count = s->scheme.physics.tracers;
  rows->fractions = take_fields(room, count);
  rows->flux_x = take_rows(room, count);
  for (int n = 0; n < 2; n++) {
    rows->means[n] = take_rows(room, count);
    rows->spare[n] = take_rows(room, AF_SIDES);
    rows->flux_y[n] = take_rows(room, count);
  }
}

OUT_OF_LINE void advance_tracer_rows(const sweep *s) {
  advance_fields(&s->tracers->fractions);
  rotate(s->tracers->means, 2);
  rotate(s->tracers->spare, 2);
  rotate(s->tracers->flux_y, 2);
}

/* The row of tracer n in an array of states, given that of the first variable. */
INLINE double *tracer_row(const sweep *s, const double *row, int n) {
  return (double *)row + (COMPONENTS + n) * s->block.layout.stride;
}

/* Twice the most carrier that a face of the cell above the one at hand is likely to let out: the
 * limited flux lies between that at its midpoint and the first-order one. */
INLINE real outflow_bound(const sweep *s, ptrdiff_t i, int d, int side) {
  const offset cell = {0, 1};
  const double *own = average_at(s, i, cell);
  const double *next = average_at(s, i, moved(cell, d, 2 * side - 1));
  const double outwards = 2 * side - 1;
  const real alpha = larger(slot_at(own, SLOT_SPEED + d), slot_at(next, SLOT_SPEED + d));
  const real low = outwards * (flux_at(own, d, CARRIER) + flux_at(next, d, CARRIER)) +
                   alpha * (slot_at(own, CARRIER) - slot_at(next, CARRIER));
  const real high = (2 * outwards) * face_above(s, i, d, side, flux_slot(d, CARRIER));
  return larger(larger(low, high), splat(0));
}

/* An upwind flux keeps a fraction in range, and uses up only the carrier that leaves. What stays
 * can pay for corrections, and is shared among the faces. This is for row j + 1, as six times a
 * flux. A neighbour on another rank finds the same shares from the ghosts. */
INLINE void keep_spare_carrier(const sweep *s, bool general) {
  const offset cell = {0, 1};
  const double tilt = general && s->scheme.axisymmetric ? tilt_of_row(&s->block, s->j + 1) : 0;
  EACH_VECTOR(i, columns(-1, s->cells)) {
    const double *average = average_at(s, i, cell);
    const real carrier = slot_at(average, CARRIER);
    real claims[2][2];
    real leaving[2];
    real claimed[2];
    UNROLLED for (int d = 0; d < 2; d++) {
      const real inverse_size = along(s, s->block.inverse_sizes, d, i, cell);
      real idle = (2 * IDLE_CLAIM) * slot_at(average, SLOT_SPEED + d);
      if (general) idle += (4 * s->scheme.physics.diffusivity) * inverse_size;
      idle *= carrier;
      real out[2];
      UNROLLED for (int side = 0; side < 2; side++) {
        out[side] = outflow_bound(s, i, d, side);
        if (general && s->block.has_solids)
          out[side] = zero_where(blocked(s, i, 1, AF_KIND_AVERAGE, d, side), out[side]);
        claims[d][side] = out[side] + idle;
      }
      real both = out[0] + out[1];
      if (general && d == AF_Y) both += tilt * (out[1] - out[0]);
      leaving[d] = inverse_size * both;
      claimed[d] = inverse_size * add_multiple(both, 2, idle);
    }
    const real stays = (1 / s->stage.dt) * carrier - 0.5 * (leaving[AF_X] + leaving[AF_Y]);
    const real share =
        (6 * SPARE_SHARE) * larger(stays, splat(0)) / (claimed[AF_X] + claimed[AF_Y]);
    UNROLLED for (int n = 0; n < AF_SIDES; n++)
        set_slot(column(s->tracers->spare[1], i), n, share * claims[n / 2][n % 2]);
  }
}

INLINE void keep_fractions(const sweep *s, const double *amounts, const double *carrier_place,
                           double *fractions) {
  EACH_VECTOR(i, columns(-1, s->cells + 1))
    store(fractions + i, load(amounts + i) * slot_at(carrier_place + i, SLOT_VOLUME));
}

/* For row j + 1. */
OUT_OF_LINE void admit_tracers(const sweep *restrict s) {
  if (s->j < -2) return;
  const struct tracer_rows *rows = s->tracers;
  for (int n = 0; n < s->scheme.physics.tracers; n++) {
    UNROLLED for (af_kind kind = 0; kind < AF_KINDS; kind++) {
      const double *amounts = tracer_row(s, s->stage.input + index_of(s, kind, 0, 1), n);
      const offset place = moved(position_of(kind), AF_Y, 2);
      if (kind == AF_KIND_AVERAGE) {
        keep_fractions(s, amounts, average_at(s, 0, (offset){0, 1}),
                       rows->means[1] + (ptrdiff_t)n * PITCH);
      } else {
        keep_fractions(s, amounts, lattice_at(s, 0, place),
                       field_place(&rows->fractions, n, 0, place));
      }
    }
  }
  if (s->j == s->block.cells[AF_Y]) return;
  const bool general = s->scheme.axisymmetric || s->block.has_solids || s->diffusion;
  general ? keep_spare_carrier(s, true) : keep_spare_carrier(s, false);
}

INLINE void keep_centres_of_tracer(const sweep *s, int n, bool round) {
  const field fractions = field_number(&s->tracers->fractions, n);
  const double limits[2] = {s->scheme.fractions[n][0], s->scheme.fractions[n][1]};
  const offset centre = {1, 1};
  EACH_VECTOR(i, columns(-1, s->cells)) {
    const real mean = slot_at(s->tracers->means[0] + i, n);
    real excess[3][3];
    UNROLLED for (int m = 0; m < 9; m++) {
      const offset place = {m % 3, m / 3};
      excess[place.y][place.x] =
          slot_at(lattice_at(s, i, place), CARRIER) * (field_at(&fractions, 0, i, place) - mean);
    }
    store(field_place(&fractions, 0, i, centre),
          centre_fraction(limits, mean, rim_sum(excess, round, s->ring.tilt),
                          slot_at(lattice_at(s, i, centre), SLOT_VOLUME)));
  }
}

OUT_OF_LINE void keep_tracer_centres(const sweep *restrict s) {
  for (int n = 0; n < s->scheme.physics.tracers; n++)
    s->scheme.axisymmetric ? keep_centres_of_tracer(s, n, true)
                           : keep_centres_of_tracer(s, n, false);
}

#endif
