/* The volume integrals of a case's formulas, by the Gauss points on the parabolas of each cell.
 *
 * That is of fourth order, gives a conserved variable its total exactly, and counts a region of
 * whole cells exactly. Where the parabolas stray, as in a shock, the average stands in for them. */
#ifndef AF_TERMS_INTEGRALS_H
#define AF_TERMS_INTEGRALS_H

#include "method/isothermal.h"
#include "terms/gauss.h"

struct integral_rows {
  double *states[GAUSS_POINTS], *fractions[GAUSS_POINTS];
  double *values; /* for each integral, a slot for each Gauss point */
  interpreter formulas;
};

OUT_OF_LINE void take_integral_rows(const sweep *s, allotment *room) {
  struct integral_rows *rows = s->integrals;
  rows->formulas = take_interpreter(s, room, s->scheme.integrals, s->stage.base_time);
  for (int n = 0; n < GAUSS_POINTS; n++) {
    rows->states[n] = take_rows(room, LATTICE_SLOTS);
    rows->fractions[n] = take_rows(room, s->scheme.physics.tracers);
  }
  rows->values = take_rows(room, GAUSS_POINTS * s->scheme.integral_count);
}

OUT_OF_LINE void keep_gauss_states(const sweep *restrict s) {
  const af_physics physics = s->scheme.physics;
  const double *row = s->stage.input + index_of(s, AF_KIND_AVERAGE, 0, HERE);
  for (ptrdiff_t i = 0; i < s->cells; i += LANES) {
    state points[GAUSS_POINTS];
    for (int k = 0; k < COMPONENTS; k++) {
      real values[GAUSS_POINTS];
      find_gauss_values(s, row, i, k, values);
      UNROLLED for (int n = 0; n < GAUSS_POINTS; n++) points[n].of[k] = values[n];
    }
    const state average = read_state(s, row + i);
    mask gentle = first_lanes(LANES);
    UNROLLED for (int n = 0; n < GAUSS_POINTS; n++) gentle &=
        is_gentle(&physics, points[n], average);
    for (int n = 0; is_isothermal(s) && n < GAUSS_POINTS; n++)
      points[n] = at_temperature(&physics, points[n], given_temperature(s, AF_KIND_AVERAGE, i));
    UNROLLED for (int n = 0; n < GAUSS_POINTS; n++) keep_formula_slots(
        s->integrals->states[n] + i, evaluate(&physics, choose_state(gentle, points[n], average)));
  }
}

OUT_OF_LINE void keep_gauss_fractions(const sweep *restrict s, int tracer) {
  const struct integral_rows *rows = s->integrals;
  const double *limits = s->scheme.fractions[tracer];
  const double *row = s->stage.input + index_of(s, AF_KIND_AVERAGE, 0, HERE);
  const ptrdiff_t stride = s->block.layout.stride;
  for (ptrdiff_t i = 0; i < s->cells; i += LANES) {
    real fractions[GAUSS_POINTS];
    find_gauss_values(s, row, i, COMPONENTS + tracer, fractions);
    mask inside = first_lanes(LANES);
    UNROLLED for (int n = 0; n < GAUSS_POINTS; n++) {
      fractions[n] /= slot_at(rows->states[n] + i, CARRIER);
      inside &= at_most(splat(limits[0]), fractions[n]) & at_most(fractions[n], splat(limits[1]));
    }
    const real mean =
        load(row + (COMPONENTS + tracer) * stride + i) / load(row + CARRIER * stride + i);
    UNROLLED for (int n = 0; n < GAUSS_POINTS; n++)
        set_slot(rows->fractions[n] + i, tracer, choose(inside, fractions[n], mean));
  }
}

OUT_OF_LINE void keep_integrands(const sweep *restrict s) {
  const struct integral_rows *rows = s->integrals;
  for (int n = 0; n < GAUSS_POINTS; n++) {
    const site at = at_gauss_point((site){.kind = AF_KIND_AVERAGE,
                                          .state = rows->states[n],
                                          .fractions = rows->fractions[n],
                                          .next_fraction = PITCH},
                                   n);
    run_on_row(s, &rows->formulas, &at, ALL_RESULTS, ALL_CAUSES, 0, s->cells);
    for (int m = 0; m < s->scheme.integral_count; m++)
      copy_result(&rows->formulas, m, 0, s->cells,
                  rows->values + (ptrdiff_t)(m * GAUSS_POINTS + n) * PITCH);
  }
}

OUT_OF_LINE void integrate_row(const sweep *restrict s, double *values, af_exact_sum *sum) {
  const double depth = is_axisymmetric(s) ? 2 * M_PI * girth_of_row(s) : 1;
  for (ptrdiff_t i = 0; i < s->cells; i += LANES) {
    const real total = gauss_sum(s, i, values, is_axisymmetric(s));
    const real share = extent_at(s, i) * (depth / GAUSS_POINTS);
    store(values + i, choose(live(s, AF_KIND_AVERAGE, i, HERE), total * share, splat(0)));
  }
  for (ptrdiff_t i = 0; i < s->cells; i++)
    af_sum_add(sum, values[i]);
}

static void integrate_block(sweep *s, af_exact_sum *sums) {
  const int cells = s->block.cells[AF_X];
  const af_box rows = rows_with(s, AF_KIND_AVERAGE);
  EACH_ROW(s, rows) {
    if (is_axisymmetric(s)) s->ring = ring_of_row(s);
    for (s->first = 0; s->first < cells; s->first += STRIP) {
      s->cells = cells - s->first < STRIP ? cells - s->first : STRIP;
      keep_gauss_states(s);
      for (int n = 0; n < s->scheme.physics.tracers; n++)
        keep_gauss_fractions(s, n);
      keep_integrands(s);
      for (int n = 0; n < s->scheme.integral_count; n++)
        integrate_row(s, s->integrals->values + (ptrdiff_t)n * GAUSS_POINTS * PITCH, &sums[n]);
    }
  }
}

#endif
