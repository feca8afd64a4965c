/* The value at a cell's centre, which completes the lattice. */
#ifndef AF_METHOD_CENTRES_H
#define AF_METHOD_CENTRES_H

#include "method/isothermal.h"
#include "method/rules.h"

INLINE state cell_centre_value(const sweep *s, ptrdiff_t i, bool axisymmetric) {
  state centre;
  EACH_COMPONENT(k) {
    real u[CELL_POINTS];
    UNROLLED for (int n = 0; n < CELL_POINTS; n++) u[n] =
        slot_at(lattice_at(s, i, cell_point(n)), k);
    centre.of[k] =
        centre_of(s, i, HERE, slot_at(average_at(s, i, HERE), k), u, axisymmetric, s->ring.tilt);
  }
  return centre;
}

/* Returns the vectors that have a centre below its floors. */
INLINE vector_set keep_unlimited_centres(const sweep *s, bool axisymmetric, bool extras,
                                         bool early) {
  vector_set low = 0;
  const af_physics physics = s->centre_physics;
  EACH_VECTOR(i, s->centred & ~s->buried) {
    prefetch_metrics(s, af_weight_slot(DIMENSIONS, 0), CELL_POINTS + 2, i, HERE);
    const evaluated e =
        evaluate(&physics, early ? state_at(rolling_at(s, s->early_centres, i, HERE))
                                 : cell_centre_value(s, i, axisymmetric));
    keep_on_lattice(lattice_at(s, i, position_of(AF_KIND_AVERAGE)), e, extras);
    if (RARELY(bits_beside_strip(s, i, centre_is_low(&physics, e, average_at(s, i, HERE)))))
      low |= just(i);
  }
  return low;
}

/* The centre value is no convex combination, so it is scaled towards the average if need be. */
OUT_OF_LINE void limit_centre(const sweep *restrict s, ptrdiff_t i) {
  const af_physics *physics = &s->centre_physics;
  double *place = lattice_at(s, i, position_of(AF_KIND_AVERAGE));
  const double *average = average_at(s, i, HERE);
  const candidates centre = {state_at(place), state_at(average)};
  const mask low = centre_is_low(physics, evaluate(physics, centre.high), average);
  const state u = choose_state(low, limit_point(physics, centre).value, centre.high);
  keep_on_lattice(place, evaluate(physics, u), true);
}

OUT_OF_LINE void keep_centres(const sweep *restrict s) {
  const vector_set low = s->early_centres ? keep_unlimited_centres(s, false, true, true)
                         : !CURVED && is_axisymmetric(s)
                             ? keep_unlimited_centres(s, true, true, false)
                         : s->extras ? keep_unlimited_centres(s, false, true, false)
                                     : keep_unlimited_centres(s, false, false, false);
  EACH_VECTOR(i, low)
    limit_centre(s, i);
  if (is_isothermal(s)) restore_centres(s);
}

#endif
