/* The value at a cell's centre, which completes the lattice. */
#ifndef AF_METHOD_CENTRES_H
#define AF_METHOD_CENTRES_H

#include "method/rules.h"

/* The value with which Simpson's rule gives the average: (36 average - 4 faces - nodes) / 16,
 * written so that uniform data stay exactly uniform. */
INLINE state cell_centre_value(const sweep *s, ptrdiff_t i, bool axisymmetric) {
  state centre;
  EACH_COMPONENT(k) {
    real u[3][3];
    UNROLLED for (int n = 0; n < 9; n++) {
      u[n / 3][n % 3] = slot_at(lattice_at(s, i, (offset){n % 3, n / 3}), k);
    }
    const real faces = (u[1][0] + u[1][2]) + (u[0][1] + u[2][1]);
    const real nodes = (u[0][0] + u[2][2]) + (u[0][2] + u[2][0]);
    real rim = add_multiple(nodes, 4, faces);
    if (axisymmetric) { /* the average is weighted by the radius */
      rim += s->ring.tilt *
             (simpson_sum(u[2][0], u[2][1], u[2][2]) - simpson_sum(u[0][0], u[0][1], u[0][2]));
    }
    const real average = slot_at(average_at(s, i, (offset){0, 0}), k);
    centre.of[k] = average + (20 * average - rim) * (1.0 / 16);
  }
  return centre;
}

/* Returns the vectors that have a centre below its floors. */
INLINE vector_set keep_unlimited_centres(const sweep *s, bool axisymmetric, bool extras) {
  vector_set low = 0;
  const af_physics physics = s->centre_physics;
  EACH_VECTOR(i, s->active & columns(-1, s->cells)) {
    const evaluated e = evaluate(&physics, cell_centre_value(s, i, axisymmetric));
    keep_on_lattice(lattice_at(s, i, position_of(AF_KIND_AVERAGE)), e, extras);
    if (RARELY(
            bits_beside_strip(s, i, centre_is_low(&physics, e, average_at(s, i, (offset){0, 0})))))
      low |= just(i);
  }
  return low;
}

/* The centre value is no convex combination, so it is scaled towards the average if need be. */
OUT_OF_LINE void limit_centre(const sweep *restrict s, ptrdiff_t i) {
  const af_physics *physics = &s->centre_physics;
  double *place = lattice_at(s, i, position_of(AF_KIND_AVERAGE));
  const double *average = average_at(s, i, (offset){0, 0});
  const candidates centre = {state_at(place), state_at(average)};
  const mask low = centre_is_low(physics, evaluate(physics, centre.high), average);
  const state u = choose_state(low, limit_point(physics, centre).value, centre.high);
  keep_on_lattice(place, evaluate(physics, u), true);
}

OUT_OF_LINE void keep_centres(const sweep *restrict s) {
  const vector_set low = s->scheme.axisymmetric ? keep_unlimited_centres(s, true, true)
                         : s->extras            ? keep_unlimited_centres(s, false, true)
                                                : keep_unlimited_centres(s, false, false);
  EACH_VECTOR(i, low)
    limit_centre(s, i);
}

#endif
