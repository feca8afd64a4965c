/* The rolling layers of the tracers.
 *
 * The state holds the carrier times each fraction, and the layers hold the fractions. Nothing here
 * acts on the gas. */
#ifndef AF_TERMS_TRACERS_H
#define AF_TERMS_TRACERS_H

#include "method/roughness.h"
#include "terms/diffusion.h"

struct tracer_rows {
  field fractions;
  double *means[3]; /* from the layer at hand on: a slot for each tracer */
  /* By kind: a row of the input, and the vectors of it that the last update has taken in. */
  const double *early_row[KINDS];
  vector_set early[KINDS];
  double *spare[2]; /* of that layer and the next: a slot for each side of a cell */
  vector_set has_spare[2][TILE_ROWS]; /* the vectors in which that has been found */
  face_layers fluxes;
};

OUT_OF_LINE void take_tracer_rows(const sweep *s, allotment *room) {
  struct tracer_rows *rows = s->tracers;
  const int count = s->scheme.physics.tracers;
  *rows = (struct tracer_rows){.fractions = take_fields(room, count)};
  rows->fluxes = take_faces(room, count);
  for (int n = 0; n < 3; n++)
    rows->means[n] = take_layer(room, count);
  for (int n = 0; n < 2; n++)
    rows->spare[n] = take_layer(room, 2 * DIMENSIONS);
}

OUT_OF_LINE void advance_tracer_rows(const sweep *s) {
  struct tracer_rows *rows = s->tracers;
  advance_fields(&rows->fractions);
  rotate(rows->means, 3);
  rotate(rows->spare, 2);
  for (int row = 0; row < TILE_ROWS; row++) {
    rows->has_spare[0][row] = rows->has_spare[1][row];
    rows->has_spare[1][row] = 0;
  }
}

INLINE double *mean_fractions_at(const sweep *s, ptrdiff_t i, offset cell) {
  return rolling_at(s, s->tracers->means, i, cell);
}

/* A forward Euler stage overshoots a smooth extremum, and holding it to the range would cost an
 * order. So an average may be out of range by what its base is inside, times this: the combination
 * with the base brings it back. A source of the carrier or of a tracer would change that balance.
 */
INLINE double credit_of(const sweep *s) {
  const af_program *sources = s->scheme.sources;
  return sources && (af_gives(sources, CARRIER) ||
                     sources->given >> COMPONENTS & ((1U << AF_MAX_TRACERS) - 1))
             ? 0
             : s->stage.later_base_share;
}

/* The row of tracer n in an array of states, given that of the first variable. */
INLINE double *tracer_row(const sweep *s, const double *row, int n) {
  return (double *)row + (COMPONENTS + n) * s->block.layout.stride;
}

/* A row of amounts of the input, and where their fractions go. */
typedef struct {
  const double *amounts, *carriers;
  double *fractions;
  range allowed;
  bool is_average;
} intake;

/* The row that comes in at the one at hand, or so many rows later. */
INLINE offset incoming_after(int rows) {
  return moved(ahead(1), AF_Y, rows);
}

/* In 2D the middle of the next row to come in takes the place of the oldest layer. Only the points
 * between layers need that, and they are updated first. */
INLINE intake intake_of(const sweep *s, af_kind kind, offset cell, int n) {
  const double *input = s->stage.input + index_of(s, kind, 0, cell);
  const bool is_average = kind == AF_KIND_AVERAGE;
  offset place = in_cell(cell, position_of(kind));
  if (part_of(place, MARCH) == FIELD_LAYERS - 2) place = moved(place, MARCH, -FIELD_LAYERS);
  return (intake){.amounts = tracer_row(s, input, n),
                  .carriers = input + CARRIER * s->block.layout.stride,
                  .fractions = is_average ? mean_fractions_at(s, 0, cell) + (ptrdiff_t)n * PITCH
                                          : field_place(s, &s->tracers->fractions, n, 0, place),
                  .allowed = range_of_points(s, n),
                  .is_average = is_average};
}

INLINE void take_in(intake row, ptrdiff_t i) {
  const real fraction = load(row.amounts + i) / load(row.carriers + i);
  store(row.fractions + i,
        row.is_average ? fraction : clamp(fraction, row.allowed.lowest, row.allowed.highest));
}

INLINE void note_early(const sweep *s, af_kind kind, offset cell, vector_set vectors) {
  s->tracers->early_row[kind] = s->stage.input + index_of(s, kind, 0, cell);
  s->tracers->early[kind] = vectors;
}

/* The last row's update has done most of this, since its arithmetic hides the wait for a division.
 */
OUT_OF_LINE void load_tracers(const sweep *restrict s) {
  if (depth_in_tile(s) < -2) return;
  UNROLLED for (af_kind kind = 0; kind <= NODE; kind++) {
    const bool begun =
        s->tracers->early_row[kind] == s->stage.input + index_of(s, kind, 0, ahead(1));
    const vector_set left = s->loaded & ~(begun ? s->tracers->early[kind] : 0);
    for (int n = 0; n < s->scheme.physics.tracers; n++) {
      const intake row = intake_of(s, kind, ahead(1), n);
      EACH_VECTOR(i, left)
        take_in(row, i);
    }
  }
}

INLINE void keep_centres_of_tracer(const sweep *s, int n, bool round) {
  const field fractions = field_number(&s->tracers->fractions, n);
  const double limits[2] = {s->scheme.fractions[n][0], s->scheme.fractions[n][1]};
  const offset centre = position_of(AF_KIND_AVERAGE);
  EACH_VECTOR(i, s->centred) {
    const real mean = slot_at(mean_fractions_at(s, i, HERE), n);
    real excess[CELL_POINTS];
    UNROLLED for (int m = 0; m < CELL_POINTS; m++) {
      const offset place = cell_point(m);
      excess[m] =
          slot_at(lattice_at(s, i, place), CARRIER) * (field_at(s, &fractions, 0, i, place) - mean);
    }
    store(field_place(s, &fractions, 0, i, centre),
          centre_fraction(limits, mean, weighted_rim(s, i, HERE, excess, round, s->ring.tilt),
                          slot_at(lattice_at(s, i, centre), CARRIER)));
  }
}

OUT_OF_LINE void keep_tracer_centres(const sweep *restrict s) {
  for (int n = 0; n < s->scheme.physics.tracers; n++)
    !CURVED &&is_axisymmetric(s) ? keep_centres_of_tracer(s, n, true)
                                 : keep_centres_of_tracer(s, n, false);
}

#endif
