/* The volume integrals of a case's formulas, by four Gauss points on the parabolas of each cell.
 *
 * That is of fourth order, gives a conserved variable its total exactly, and counts a region of
 * whole cells exactly. Where the parabolas stray, as in a shock, the average stands in for them. */
#ifndef AF_TERMS_INTEGRALS_H
#define AF_TERMS_INTEGRALS_H

#include "terms/interpreter.h"

struct integral_rows {
  double *states[4], *fractions[4], *values[4]; /* at each Gauss point, with x running first */
  program_room room;
};

OUT_OF_LINE void take_integral_rows(const sweep *s, allotment *room) {
  struct integral_rows *rows = s->integrals;
  rows->room = take_program_room(room, s->scheme.integrals, s->scheme.integral_count);
  for (int n = 0; n < 4; n++) {
    rows->states[n] = take_rows(room, LATTICE_SLOTS);
    rows->fractions[n] = take_rows(room, s->scheme.physics.tracers);
    rows->values[n] = take_rows(room, 1);
  }
}

INLINE real input_at(const sweep *s, ptrdiff_t i, int k, offset half_cells) {
  const af_kind kind = (af_kind)((half_cells.x != 1) + 2 * (half_cells.y != 1));
  return load(s->stage.input + index_of(s, kind, i + half_cells.x / 2, half_cells.y / 2) +
              k * s->block.layout.stride);
}

/* Of component k. The sums are grouped so that mirrored or transposed data give the same bits. */
INLINE void find_gauss_values(const sweep *s, ptrdiff_t i, int k, real values[4]) {
  const double near = 1.0 / 6 + GAUSS_POINT;
  const double far = 1.0 / 6 - GAUSS_POINT;
  const real average = input_at(s, i, k, (offset){1, 1});
  real e[3][3];
  UNROLLED for (int n = 0; n < 9; n++) e[n / 3][n % 3] =
      input_at(s, i, k, (offset){n % 3, n / 3}) - average;
  const real centre = (-1.0 / 36) * rim_sum(e, s->scheme.axisymmetric, s->ring.tilt);
  UNROLLED for (int n = 0; n < 4; n++) {
    const int x = n % 2 * 2;
    const int y = n / 2 * 2;
    const real corners = ((near * near) * e[y][x] + (far * far) * e[2 - y][2 - x]) +
                         (near * far) * (e[y][2 - x] + e[2 - y][x]);
    const real faces = near * (e[1][x] + e[y][1]) + far * (e[1][2 - x] + e[2 - y][1]);
    values[n] = average + ((corners + (2.0 / 3) * faces) + centre);
  }
}

/* Formulas read no fluxes and no speeds. */
INLINE void keep_formula_slots(double *place, evaluated e) {
  keep(place, e, COMPONENTS);
  UNROLLED for (int slot = POINT_SLOTS; slot < LATTICE_SLOTS; slot++)
      set_slot(place, slot, e.slot[slot]);
}

OUT_OF_LINE void keep_gauss_states(const sweep *restrict s) {
  const af_physics physics = s->scheme.physics;
  for (ptrdiff_t i = 0; i < s->cells; i += LANES) {
    state points[4];
    EACH_COMPONENT(k) {
      real values[4];
      find_gauss_values(s, i, k, values);
      UNROLLED for (int n = 0; n < 4; n++) points[n].of[k] = values[n];
    }
    const state average = read_state(s, s->stage.input + index_of(s, AF_KIND_AVERAGE, i, 0));
    mask gentle = first_lanes(LANES);
    UNROLLED for (int n = 0; n < 4; n++) gentle &= is_gentle(&physics, points[n], average);
    UNROLLED for (int n = 0; n < 4; n++) keep_formula_slots(
        s->integrals->states[n] + i, evaluate(&physics, choose_state(gentle, points[n], average)));
  }
}

OUT_OF_LINE void keep_gauss_fractions(const sweep *restrict s, int tracer) {
  const struct integral_rows *rows = s->integrals;
  const int carrier = s->scheme.physics.equation->carrier;
  const double *limits = s->scheme.fractions[tracer];
  for (ptrdiff_t i = 0; i < s->cells; i += LANES) {
    real fractions[4];
    find_gauss_values(s, i, COMPONENTS + tracer, fractions);
    mask inside = first_lanes(LANES);
    UNROLLED for (int n = 0; n < 4; n++) {
      fractions[n] /= slot_at(rows->states[n] + i, carrier);
      inside &= at_most(splat(limits[0]), fractions[n]) & at_most(fractions[n], splat(limits[1]));
    }
    const real mean = input_at(s, i, COMPONENTS + tracer, (offset){1, 1}) /
                      input_at(s, i, carrier, (offset){1, 1});
    UNROLLED for (int n = 0; n < 4; n++)
        set_slot(rows->fractions[n] + i, tracer, choose(inside, fractions[n], mean));
  }
}

OUT_OF_LINE void integrate_row(const sweep *restrict s, const af_program *program,
                               af_exact_sum *sum) {
  const struct integral_rows *rows = s->integrals;
  for (int n = 0; n < 4; n++) {
    const site at = {
        .kind = AF_KIND_AVERAGE,
        .shift = {n % 2 ? GAUSS_POINT : -GAUSS_POINT, n / 2 ? GAUSS_POINT : -GAUSS_POINT},
        .state = rows->states[n],
        .fractions = rows->fractions[n],
        .next_fraction = PITCH};
    run_program(s, program, &at, rows->room, 0, s->cells, rows->values[n]);
  }
  const double depth = s->scheme.axisymmetric ? 2 * M_PI * s->ring.radius : 1;
  for (ptrdiff_t i = 0; i < s->cells; i += LANES) {
    real f[4];
    UNROLLED for (int n = 0; n < 4; n++) f[n] = load(rows->values[n] + i);
    real total = (f[0] + f[3]) + (f[1] + f[2]);
    if (s->scheme.axisymmetric)
      total += (2 * GAUSS_POINT * s->ring.tilt) * ((f[2] + f[3]) - (f[0] + f[1]));
    const real area = size_at(s, AF_X, i, (offset){0, 0}) * size_at(s, AF_Y, i, (offset){0, 0});
    store(rows->values[0] + i,
          choose(live(s, AF_KIND_AVERAGE, i, 0), total * (area * (0.25 * depth)), splat(0)));
  }
  for (ptrdiff_t i = 0; i < s->cells; i++)
    af_sum_add(sum, rows->values[0][i]);
}

static void integrate_block(sweep *s, af_exact_sum *sums) {
  const int cells = s->block.cells[AF_X];
  for (s->j = 0; s->j < s->block.cells[AF_Y]; s->j++) {
    if (s->scheme.axisymmetric) s->ring = ring_of_row(s);
    for (s->first = 0; s->first < cells; s->first += STRIP) {
      s->cells = cells - s->first < STRIP ? cells - s->first : STRIP;
      keep_gauss_states(s);
      for (int n = 0; n < s->scheme.physics.tracers; n++)
        keep_gauss_fractions(s, n);
      for (int n = 0; n < s->scheme.integral_count; n++)
        integrate_row(s, &s->scheme.integrals[n], &sums[n]);
    }
  }
}

#endif
