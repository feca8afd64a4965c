/* What a cell can spare for correcting the tracers' fluxes.
 *
 * An upwind flux keeps a fraction in range, and uses up only the carrier that leaves. What stays
 * can pay for corrections, and is shared among the cell's faces. The outflow is estimated from the
 * input, so that a neighbour on another rank finds the same shares from its ghosts. */
#ifndef AF_TERMS_TRACER_SPARE_H
#define AF_TERMS_TRACER_SPARE_H

#include "terms/tracers.h"

/* Each face has at least this share of the cell's carrier, and most need no more. */
#define LEAST_SPARE 0.04

/* Of the carrier that stays: what is shared out beyond that. The rest covers a low estimate. */
#define SPARE_SHARE 0.9

/* Of a cell's wave speed: a face has a claim even if nothing leaves by it. */
#define IDLE_CLAIM 0.03

/* As six times a flux, like all that follows. */
INLINE real least_spare(const sweep *s, real size, real carrier) {
  return (((6 * LEAST_SPARE) / s->stage.dt) * size) * carrier;
}

/* At a place of the lattice. The top of row j + 1 has yet to enter the rolling rows. */
INLINE real carrier_flux_at(const sweep *s, ptrdiff_t i, int d, offset place) {
  if (place.y < 4) return flux_at(lattice_at(s, i, place), d, CARRIER);
  const af_layout *layout = &s->block.layout;
  return load(s->incoming[place.x == 1 ? AF_KIND_FACE_Y : AF_KIND_NODE] + layout->row_stride +
              flux_slot(d, CARRIER) * layout->stride + i + place.x / 2);
}

/* Twice the most carrier that a face is likely to let out: the limited flux lies between Simpson's
 * and the first-order one. */
INLINE real outflow_bound(const sweep *s, ptrdiff_t i, int row, int d, int side, double tilt) {
  const offset cell = {0, row};
  const double *own = average_at(s, i, cell);
  const double *next = average_at(s, i, moved(cell, d, 2 * side - 1));
  const double outwards = 2 * side - 1;
  const real alpha = larger(slot_at(own, SLOT_SPEED + d), slot_at(next, SLOT_SPEED + d));
  const real low = outwards * (flux_at(own, d, CARRIER) + flux_at(next, d, CARRIER)) +
                   alpha * (slot_at(own, CARRIER) - slot_at(next, CARRIER));
  const offset middle = moved((offset){1, 1 + 2 * row}, d, 2 * side - 1);
  real f[3];
  UNROLLED for (int n = 0; n < 3; n++) f[n] = carrier_flux_at(s, i, d, moved(middle, 1 - d, n - 1));
  real high = simpson_sum(f[0], f[1], f[2]);
  if (d == AF_X) high += tilt * (f[2] - f[0]);
  return larger(larger(low, (outwards / 3) * high), splat(0));
}

INLINE void keep_spare(const sweep *s, ptrdiff_t i, int row, double tilt) {
  const offset cell = {0, row};
  const double *average = average_at(s, i, cell);
  const real carrier = slot_at(average, CARRIER);
  real claims[2][2];
  real leaving[2];
  real claimed[2];
  UNROLLED for (int d = 0; d < 2; d++) {
    const real inverse_size = along(s, s->block.inverse_sizes, d, i, cell);
    const real idle = carrier * ((2 * IDLE_CLAIM) * slot_at(average, SLOT_SPEED + d) +
                                 (4 * s->scheme.physics.diffusivity) * inverse_size);
    real out[2];
    UNROLLED for (int side = 0; side < 2; side++) {
      out[side] = outflow_bound(s, i, row, d, side, tilt);
      if (s->block.has_solids)
        out[side] = zero_where(blocked(s, i, row, AF_KIND_AVERAGE, d, side), out[side]);
      claims[d][side] = out[side] + idle;
    }
    real both = out[0] + out[1];
    if (d == AF_Y) both += tilt * (out[1] - out[0]);
    leaving[d] = inverse_size * both;
    claimed[d] = inverse_size * add_multiple(both, 2, idle);
  }
  const real stays =
      ((1 - 4 * LEAST_SPARE) / s->stage.dt) * carrier - 0.5 * (leaving[AF_X] + leaving[AF_Y]);
  const real share = (6 * SPARE_SHARE) * larger(stays, splat(0)) / (claimed[AF_X] + claimed[AF_Y]);
  UNROLLED for (int n = 0; n < AF_SIDES; n++)
      set_slot(column(s->tracers->spare[row], i), n,
               least_spare(s, size_at(s, n / 2, i, cell), carrier) + share * claims[n / 2][n % 2]);
}

/* What each face of a cell may draw on its credit, towards one end of tracer n's range. */
INLINE real credit_left(const sweep *s, int n, int end, ptrdiff_t i, int d, offset cell,
                        real mean) {
  const double limit = s->scheme.fractions[n][end];
  const double inwards = 1 - 2 * end;
  const double *base = s->stage.base + index_of(s, AF_KIND_AVERAGE, i + cell.x, cell.y);
  const real inside = inwards * (load(tracer_row(s, base, n)) -
                                 limit * load(base + CARRIER * s->block.layout.stride));
  const real drawn =
      slot_at(average_at(s, i, cell), CARRIER) * smaller(inwards * (mean - limit), splat(0));
  return ((6.0 / 4) / s->stage.dt) * size_at(s, d, i, cell) *
         larger(credit_of(s) * inside + drawn, splat(0));
}

/* Makes sure that these vectors of row j + `row` have their spare carrier. */
OUT_OF_LINE void find_spare(const sweep *restrict s, int row, vector_set wanted) {
  const double tilt = s->scheme.axisymmetric ? tilt_of_row(&s->block, s->j + row) : 0;
  EACH_VECTOR(i, wanted & ~s->tracers->has_spare[row])
    row == 1 ? keep_spare(s, i, 1, tilt) : keep_spare(s, i, 0, tilt);
  s->tracers->has_spare[row] |= wanted;
}

#endif
