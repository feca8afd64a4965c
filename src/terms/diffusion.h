/* The rolling layers of diffusion. */
#ifndef AF_TERMS_DIFFUSION_H
#define AF_TERMS_DIFFUSION_H

#include "terms/coefficients.h"

struct diffusion_rows {
  field values; /* the equation's, and then the tracers' fractions if they diffuse */
  int count;    /* of those */
  /* By kind, at the points that several faces share: the flux in each direction. A kind that lies
   * between layers has two. */
  double *shared_fluxes[KINDS][2];
  double *centres[2]; /* of the layer at hand and the next, unlimited */
  af_physics floors;
};

INLINE bool tracers_diffuse(const af_physics *physics) {
  return HAS_TRACERS && physics->tracers > 0 && physics->diffusivity > 0;
}

/* The nodes, and in 3D the middles of the edges. */
INLINE bool is_shared(af_kind kind) {
  return (kind & (kind - 1)) != 0;
}

/* The cell that owns the row of a kind which diffusion loads next. */
INLINE offset incoming_owner(af_kind kind) {
  offset cell = far_owner(kind);
  EACH_ROW_AXIS(d) cell = moved(cell, d, 1);
  return cell;
}

/* Slot d * COMPONENTS + k holds the flux of component k along d. */
INLINE double *shared_flux_at(const sweep *s, ptrdiff_t i, offset place) {
  return rolling_at(s, s->diffusion->shared_fluxes[kind_at(place)], i, owner_of(place));
}

/* What a point's fraction is held to when it is read. It keeps to the range itself only at the end
 * of a step, since a forward Euler stage overshoots a smooth extremum. */
INLINE range range_of_points(const sweep *s, int tracer) {
  const double *limits = s->scheme.fractions[tracer];
  const double slack = 0.05 * (limits[1] - limits[0]);
  return (range){splat(limits[0] - slack), splat(limits[1] + slack)};
}

OUT_OF_LINE void take_diffusion_rows(const sweep *s, allotment *room) {
  struct diffusion_rows *rows = s->diffusion;
  const af_physics *physics = &s->scheme.physics;
  rows->count = DIFFUSED + (tracers_diffuse(physics) ? physics->tracers : 0);
  rows->values = take_fields(room, rows->count);
  for (int n = 0; n < 2; n++) {
    for (af_kind kind = 0; kind <= NODE; kind++) {
      if (is_shared(kind) && n <= af_on_border(kind, MARCH))
        rows->shared_fluxes[kind][n] = take_layer(room, DIMENSIONS * COMPONENTS);
    }
    rows->centres[n] = take_layer(room, COMPONENTS);
  }
  rows->floors = *physics;
  rows->floors.floor_kind = AF_FLOOR_RELATIVE;
  rows->floors.floor = 0.5;
  rows->floors.whole_states = true;
}

OUT_OF_LINE void advance_diffusion_rows(const sweep *s) {
  advance_fields(&s->diffusion->values);
  UNROLLED for (af_kind kind = 0; kind <= NODE; kind++) {
    if (is_shared(kind) && af_on_border(kind, MARCH)) rotate(s->diffusion->shared_fluxes[kind], 2);
  }
  rotate(s->diffusion->centres, 2);
}

/* The centre's fraction, from the cell's mean one and the rim_sum of the carrier times the
 * departure from that. A centre that is far lighter than its rim could be far out of range. */
INLINE real centre_fraction(const double limits[2], real mean, real rim, real carrier) {
  const double room = 0.25 * (limits[1] - limits[0]);
  return clamp(mean - ((1.0 / CENTRE_WEIGHT) / carrier) * rim, splat(limits[0] - room),
               splat(limits[1] + room));
}

#endif
