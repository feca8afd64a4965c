/* What a cell can spare for correcting the tracers' fluxes.
 *
 * An upwind flux keeps a fraction in range, and uses up only the carrier that leaves. What stays
 * can pay for corrections, and is shared among the cell's faces. The outflow is estimated from the
 * input, so that a neighbour on another rank finds the same shares from its ghosts. */
#ifndef AF_TERMS_TRACER_SPARE_H
#define AF_TERMS_TRACER_SPARE_H

#include "terms/tracers.h"

/* Each face has at least this share of the cell's carrier, and most need no more. */
#define LEAST_SPARE (0.08 / DIMENSIONS)

/* Of the carrier that stays: what is shared out beyond that. The rest covers a low estimate. */
#define SPARE_SHARE 0.9

/* Of a cell's wave speed: a face has a claim even if nothing leaves by it. */
#define IDLE_CLAIM 0.03

/* As six times a flux, like all that follows. */
INLINE real least_spare(real step, real size, real carrier) {
  return (((6 * LEAST_SPARE) / step) * size) * carrier;
}

/* A cell's volume over the area of a face. One on an axis has none, and passes nothing. */
INLINE real depth_behind(const sweep *s, int d, int side, ptrdiff_t i, offset cell) {
  if (!CURVED) return size_at(s, d, i, cell);
  return 1 / larger(openness(s, d, side, i, cell),
                    0x1p-20 * inverse_size_at(s, AF_KIND_AVERAGE, d, i, cell));
}

/* The far borders of the next cells have yet to enter the rolling layers. The stage has not reached
 * them either, so they come from the input. */
INLINE real carrier_flux_at(const sweep *s, ptrdiff_t i, bearing n, offset place) {
  if (place.y < 4 && place.z < 4) return flux_along(lattice_at(s, i, place), n, CARRIER);
  const double *average = s->stage.input + index_of(s, AF_KIND_AVERAGE, i, HERE);
  real parts[DIMENSIONS];
  EACH_AXIS(e) parts[e] = in_array(&s->block.layout, average, flux_slot(e, CARRIER), place);
  return part_along(n, parts);
}

INLINE double *spare_at(const sweep *s, ptrdiff_t i, offset cell) {
  return rolling_at(s, s->tracers->spare, i, cell);
}

/* Twice the most carrier that a face is likely to let out: the limited flux lies between Simpson's
 * and the first-order one. */
INLINE real outflow_bound(const sweep *s, ptrdiff_t i, offset cell, int d, int side, double tilt) {
  const double *own = average_at(s, i, cell);
  const double *next = average_at(s, i, moved(cell, d, 2 * side - 1));
  const double outwards = 2 * side - 1;
  const offset owner = moved(cell, d, side);
  const bearing normal = face_normal(s, d, i, owner);
  const real alpha = speed_across(s, normal, (const double *[]){own, next}, 2);
  const real low =
      outwards * (flux_along(own, normal, CARRIER) + flux_along(next, normal, CARRIER)) +
      alpha * (slot_at(own, CARRIER) - slot_at(next, CARRIER));
  const offset middle = moved(in_cell(cell, position_of(AF_KIND_AVERAGE)), d, 2 * side - 1);
  real f[FACE_POINTS];
  UNROLLED for (int n = 0; n < FACE_POINTS; n++) f[n] =
      carrier_flux_at(s, i, normal_on_face(s, d, n, i, owner), face_point(middle, d, n));
  const real high = face_sum(f, d == AF_X, splat(tilt));
  return larger(larger(low, (outwards / 3) * high), splat(0));
}

INLINE void keep_spare(const sweep *s, ptrdiff_t i, offset cell, double tilt) {
  const double *average = average_at(s, i, cell);
  const real carrier = slot_at(average, CARRIER);
  real claims[DIMENSIONS][2];
  real leaving[DIMENSIONS];
  real claimed[DIMENSIONS];
  EACH_AXIS(d) {
    const real inverse_size = inverse_size_at(s, AF_KIND_AVERAGE, d, i, cell);
    const real speed = speed_across(s, normal_at(s, AF_KIND_AVERAGE, d, i, cell), &average, 1);
    const real idle =
        carrier * ((2 * IDLE_CLAIM) * speed + (4 * s->scheme.physics.diffusivity) * inverse_size);
    real out[2];
    UNROLLED for (int side = 0; side < 2; side++) {
      out[side] = outflow_bound(s, i, cell, d, side, tilt);
      if (s->block.has_solids)
        out[side] = zero_where(blocked(s, i, cell, AF_KIND_AVERAGE, d, side), out[side]);
      claims[d][side] = out[side] + idle;
    }
    real both = out[0] + out[1];
    if (DIMENSIONS == 2 && d == AF_Y) both += tilt * (out[1] - out[0]);
    leaving[d] = inverse_size * both;
    claimed[d] = inverse_size * add_multiple(both, 2, idle);
    if (!CURVED) continue;
    leaving[d] = openness(s, d, 0, i, cell) * out[0] + openness(s, d, 1, i, cell) * out[1];
    claimed[d] =
        openness(s, d, 0, i, cell) * claims[d][0] + openness(s, d, 1, i, cell) * claims[d][1];
  }
  const real step = cell_step(s, i, cell);
  const real stays =
      ((1 - 2 * DIMENSIONS * LEAST_SPARE) / step) * carrier - 0.5 * sum_over_axes(leaving);
  const real share = (6 * SPARE_SHARE) * larger(stays, splat(0)) / sum_over_axes(claimed);
  UNROLLED for (int n = 0; n < 2 * DIMENSIONS; n++)
      set_slot(spare_at(s, i, cell), n,
               least_spare(step, depth_behind(s, n / 2, n % 2, i, cell), carrier) +
                   share * claims[n / 2][n % 2]);
}

/* What each face of a cell may draw on its credit, towards one end of tracer n's range. */
INLINE real credit_left(const sweep *s, int n, int end, ptrdiff_t i, int d, int side, offset cell,
                        real mean) {
  const double limit = s->scheme.fractions[n][end];
  const double inwards = 1 - 2 * end;
  const double *base = s->stage.base + index_of(s, AF_KIND_AVERAGE, i, cell);
  const real inside = inwards * (load(tracer_row(s, base, n)) -
                                 limit * load(base + CARRIER * s->block.layout.stride));
  const real drawn =
      slot_at(average_at(s, i, cell), CARRIER) * smaller(inwards * (mean - limit), splat(0));
  return ((6.0 / (2 * DIMENSIONS)) / cell_step(s, i, cell)) * depth_behind(s, d, side, i, cell) *
         larger(credit_of(s) * inside + drawn, splat(0));
}

INLINE void keep_spare_row(const sweep *s, offset cell, vector_set wanted) {
  const double tilt = !CURVED && is_axisymmetric(s) ? tilt_of_row(&s->block, s->j + cell.y) : 0;
  vector_set *known =
      &s->tracers->has_spare[part_of(cell, MARCH)][DIMENSIONS == 2 ? 0 : s->row + cell.y];
  EACH_VECTOR(i, wanted & ~*known)
    keep_spare(s, i, cell, tilt);
  *known |= wanted;
}

/* Makes sure that these vectors of the row that face_owner names have their spare carrier. Along x
 * that is the row at hand. */
OUT_OF_LINE void find_spare(const sweep *restrict s, int d, vector_set wanted) {
  FOR_AXIS(d, keep_spare_row(s, face_owner(AXIS), wanted));
}

#endif
