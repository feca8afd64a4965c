/* The force on the solids, and what leaves through the sides: the very fluxes by which the averages
 * change. */
#ifndef AF_KERNEL_FLOWS_H
#define AF_KERNEL_FLOWS_H

#include "sweep/arrays.h"

/* Of the face on one side of the cell in column i. */
INLINE void add_face_force(const sweep *s, ptrdiff_t i, int d, int side) {
  const double *fluxes = face_at(s, &s->fluxes, i, d, side);
  const double weight = (2 * side - 1) * (s->stage.force_share / 6) * face_area(s, i, d, side);
  /* Around a body of revolution, the radial forces cancel. */
  for (int along = 0; along < (is_axisymmetric(s) ? 1 : DIMENSIONS); along++) {
    const ptrdiff_t k = s->scheme.physics.equation->normal[along];
    af_sum_add(&s->stage.solid_forces[along], weight * fluxes[k * PITCH]);
  }
}

OUT_OF_LINE void add_solid_forces(const sweep *restrict s) {
  EACH_VECTOR(i, active_in(s, AF_KIND_AVERAGE) & s->walls) {
    const mask fluid = live(s, AF_KIND_AVERAGE, i, HERE);
    UNROLLED for (int n = 0; n < 2 * DIMENSIONS; n++) {
      const mask touching = fluid & is_solid(s, i, moved(HERE, n / 2, n % 2 * 2 - 1));
      for (unsigned bits = lane_bits(touching); bits; bits &= bits - 1)
        add_face_force(s, i + __builtin_ctz(bits), n / 2, n % 2);
    }
  }
}

/* Of the cell in column i, through its face on a side. */
INLINE void add_face_flow(const sweep *s, ptrdiff_t i, af_side side) {
  const int d = (int)side / 2;
  const int far = (int)side % 2;
  const af_cell cell = cell_of(s, i, HERE);
  const uint16_t *flags = s->block.flags;
  const af_flag joined = af_joined_flag(af_face_kind(d));
  if (flags[af_index(&s->block.flag_layout, AF_KIND_AVERAGE, 0, cell)] &
          af_frozen_flag(AF_KIND_AVERAGE) ||
      flags[af_index(&s->block.flag_layout, af_face_kind(d), 0, af_moved(cell, d, far))] &
          (uint16_t)joined)
    return;
  const double *fluxes = face_at(s, &s->fluxes, i, d, far);
  const double weight = (2 * far - 1) * (s->stage.force_share / 6) * face_area(s, i, d, far);
  for (ptrdiff_t k = 0; k < COMPONENTS; k++)
    af_sum_add(&s->stage.side_flows[side][k], weight * fluxes[k * PITCH]);
}

OUT_OF_LINE void add_side_flows(const sweep *restrict s) {
  for (af_side side = 0; side < 2 * DIMENSIONS; side++) {
    const int d = (int)side / 2;
    const int last = side % 2 == 0 ? 0 : s->block.cells[d] - 1;
    if (!s->stage.side_flows[side] || (d != AF_X && index_along(s, d, HERE) != last)) continue;
    const ptrdiff_t from = d == AF_X ? last - s->first : 0;
    for (ptrdiff_t i = from; i >= 0 && i < s->cells && (d != AF_X || i == from); i++)
      add_face_flow(s, i, side);
  }
}

#endif
