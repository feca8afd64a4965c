/* Brings what diffuses into its rolling layers.
 *
 * The flux through a far face needs values up to the far face of the next cell, a cell further than
 * the method does. So they come from the input, and the cell centres are found here. */
#ifndef AF_TERMS_DIFFUSION_LOADS_H
#define AF_TERMS_DIFFUSION_LOADS_H

#include "method/isothermal.h"
#include "terms/diffusion.h"
#include "terms/inflows.h"

INLINE void keep_diffused(const sweep *s, double *place, state u) {
  const diffused found = diffused_of(&s->scheme.physics, u);
  UNROLLED for (int n = 0; n < DIFFUSED; n++) store(place + (ptrdiff_t)n * FIELD_STEP, found.of[n]);
}

INLINE void load_diffused_points(const sweep *s, af_kind kind) {
  const offset cell = incoming_owner(kind);
  double *to = field_place(s, &s->diffusion->values, 0, 0, in_cell(cell, position_of(kind)));
  const double *from = s->stage.input + index_of(s, kind, 0, cell);
  const ptrdiff_t stride = s->block.layout.stride;
  EACH_VECTOR(i, columns(-1, s->cells + 1))
    keep_diffused(s, column(to, i), read_state(s, column(from, i)));
  if (s->coefficients) {
    EACH_VECTOR(i, columns(-1, s->cells))
      show_to_coefficients(s, i, read_state(s, from + i), from + i);
    keep_coefficients(s, kind, cell);
  }
  for (int n = DIFFUSED; n < s->diffusion->count; n++) {
    const double *amounts = from + (COMPONENTS + n - DIFFUSED) * stride;
    const range r = range_of_points(s, n - DIFFUSED);
    EACH_VECTOR(i, columns(-1, s->cells + 1))
      store(to + (ptrdiff_t)n * FIELD_STEP + i,
            clamp(load(amounts + i) / load(from + CARRIER * stride + i), r.lowest, r.highest));
  }
}

/* Component k of the input, around the cell whose average is at `average`. */
INLINE void read_rim(const af_layout *layout, const double *average, int k, real f[CELL_POINTS]) {
  UNROLLED for (int n = 0; n < CELL_POINTS; n++) f[n] = in_array(layout, average, k, cell_point(n));
}

/* Its weighted_rim, for the cell one row ahead. */
INLINE real rim_of_input(const sweep *s, ptrdiff_t i, const double *row, int k, bool round,
                         double tilt) {
  real f[CELL_POINTS];
  read_rim(&s->block.layout, row + i, k, f);
  return weighted_rim(s, i, ahead(1), f, round, tilt);
}

OUT_OF_LINE state limited_centre(const af_physics *floors, state centre, state average,
                                 mask gentle) {
  return choose_state(gentle, centre, limit_point(floors, (candidates){centre, average}).value);
}

INLINE state seen_centre(const sweep *s, state centre, const double *average) {
  return is_isothermal(s) ? at_temperature(&s->scheme.physics, centre, temperature_at(average))
                          : centre;
}

INLINE void load_diffused_centres(const sweep *s, bool round) {
  const struct diffusion_rows *rows = s->diffusion;
  const af_layout layout = s->block.layout;
  const double *from = s->stage.input + index_of(s, AF_KIND_AVERAGE, 0, ahead(1));
  const double tilt = round ? tilt_of_row(&s->block, s->j + 1) : 0;
  const double *averages = average_at(s, 0, ahead(1));
  double *centres = rolling_at(s, rows->centres, 0, ahead(1));
  double *to = field_place(s, &rows->values, 0, 0, in_cell(ahead(1), position_of(AF_KIND_AVERAGE)));
  EACH_VECTOR(i, columns(-1, s->cells)) {
    const state average = state_at(column(averages, i));
    EACH_COMPONENT(k) {
      real f[CELL_POINTS];
      read_rim(&layout, column(from, i), k, f);
      set_slot(centres + i, k, centre_of(s, i, ahead(1), average.of[k], f, round, tilt));
    }
  }
  EACH_VECTOR(i, columns(-1, s->cells)) {
    const state average = state_at(column(averages, i));
    state centre = state_at(centres + i);
    const mask gentle = IS_BOUNDED ? first_lanes(LANES) : is_gentle(&rows->floors, centre, average);
    if (RARELY(bits_beside_strip(s, i, others(gentle))))
      centre = limited_centre(&rows->floors, centre, average, gentle);
    keep_diffused(s, column(to, i), centre);
    if (RARELY(s->coefficients))
      show_to_coefficients(s, i, seen_centre(s, centre, column(averages, i)), from + i);
    for (int n = 0; n < rows->count - DIFFUSED; n++) {
      const real mean = load(from + (COMPONENTS + n) * layout.stride + i) / average.of[CARRIER];
      const real rim = rim_of_input(s, i, from, COMPONENTS + n, round, tilt) -
                       mean * rim_of_input(s, i, from, CARRIER, round, tilt);
      store(to + (ptrdiff_t)(DIFFUSED + n) * FIELD_STEP + i,
            centre_fraction(s->scheme.fractions[n], mean, rim, centre.of[CARRIER]));
    }
  }
  if (s->coefficients) keep_coefficients(s, AF_KIND_AVERAGE, ahead(1));
}

/* The middle and the far borders of the cells one row ahead. */
OUT_OF_LINE void load_diffused(const sweep *restrict s) {
  if (!is_before_end(s, AF_KIND_AVERAGE)) return;
  UNROLLED for (af_kind kind = NODE; kind > AF_KIND_AVERAGE; kind--) {
    if (is_within(s, incoming_owner(kind), 1)) load_diffused_points(s, kind);
  }
  if (is_within(s, ahead(1), 1))
    !CURVED &&is_axisymmetric(s) ? load_diffused_centres(s, true) : load_diffused_centres(s, false);
  hold_at_inflows(s, &s->diffusion->values, s->diffusion->count);
}

#endif
