/* An isothermal gas. Every unknown and every centre gets its temperature back before a flux is
 * found from it, so the last component carries nothing from stage to stage. */
#ifndef AF_METHOD_ISOTHERMAL_H
#define AF_METHOD_ISOTHERMAL_H

#include "method/rules.h"

INLINE bool is_isothermal(const sweep *s) {
  return !IS_BOUNDED && s->scheme.physics.isothermal;
}

INLINE real given_temperature(const sweep *s, af_kind kind, ptrdiff_t i) {
  if (!s->block.temperature) return splat(s->scheme.temperature);
  return load(s->block.temperature + af_index(&s->block.flag_layout, kind, 0, cell_of(s, i, HERE)));
}

/* In the row at hand of a state array. */
OUT_OF_LINE void restore_temperature(const sweep *restrict s, af_kind kind, double *row,
                                     vector_set vectors) {
  EACH_VECTOR(i, vectors) {
    const state u = at_temperature(&s->scheme.physics, read_state(s, column(row, i)),
                                   given_temperature(s, kind, i));
    store(row + (COMPONENTS - 1) * s->block.layout.stride + i, u.of[COMPONENTS - 1]);
  }
}

/* An average has the temperature of its centre, and unlike that it has ghosts. */
OUT_OF_LINE void restore_centres(const sweep *restrict s) {
  const af_physics physics = s->scheme.physics;
  EACH_VECTOR(i, s->centred & ~s->buried) {
    double *place = lattice_at(s, i, position_of(AF_KIND_AVERAGE));
    const double *average = average_at(s, i, HERE);
    const state u = state_at(place);
    mask is_even = first_lanes(LANES); /* uniform gas must keep its bits */
    EACH_COMPONENT(k) is_even &= equal(u.of[k], slot_at(average, k));
    keep_on_lattice(
        place,
        evaluate(&physics,
                 choose_state(is_even, u, at_temperature(&physics, u, temperature_at(average)))),
        true);
  }
}

#endif
