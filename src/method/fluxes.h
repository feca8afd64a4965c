/* The flux through a face: Simpson's rule, limited towards the first-order LLF flux. */
#ifndef AF_METHOD_FLUXES_H
#define AF_METHOD_FLUXES_H

#include "method/faces.h"

#if AF_CONSTRAINED
#include "method/transport.h"
#endif

OUT_OF_LINE void limit_face_near_walls(sweep *restrict s, ptrdiff_t i, int d) {
  FOR_RARE_AXIS(d, limit_face(s, i, AXIS, true));
}

INLINE void limit_faces(sweep *s, int d, vector_set doubtful) {
  const vector_set walls = walls_of(s, face_owner(d)) | s->walls;
  EACH_VECTOR(i, doubtful & (walls | walls << 1U)) {
    const surroundings at = {s, i, face_owner(d), af_face_kind(d), false};
    if (!(s->makes_images ? may_meet_walls(at) : at_wall(s, i, d))) continue;
    limit_face_near_walls(s, i, d);
    doubtful &= ~just(i);
  }
  EACH_VECTOR(i, doubtful)
    limit_face(s, i, d, false);
}

/* How many faces normal to d a row of the strip needs. */
INLINE int face_count(const sweep *s, int d) {
  return s->cells + (d == AF_X);
}

INLINE vector_set active_faces(const sweep *s, int d) {
  return s->faces[d] & ~s->buried;
}

/* The vectors of faces that cannot keep the high-order flux without a closer look. */
INLINE vector_set doubtful_faces(const sweep *s, int d) {
  const af_kind kind = af_face_kind(d);
  /* A sleeping vector may have one face that is needed, and that is in uniform gas. */
  const vector_set asleep = d == AF_X ? whole_row(s, NODE) & ~s->awake : 0;
  const vector_set active = active_faces(s, d) & ~asleep;
  if (ORDER == 4 ? !s->trusting : !(s->local && s->low_floors)) return active;
  vector_set doubtful = rough_vectors(s, kind, face_owner(d));
  if (ORDER == 4) doubtful |= fragile_vectors(s, kind, face_owner(d));
  EACH_VECTOR(i, active & walls_of(s, face_owner(d))) {
    if (at_wall(s, i, d)) doubtful |= just(i);
  }
  EACH_VECTOR(i, ORDER == 3 ? active & ~doubtful : 0) {
    if (RARELY(!is_clearly_safe(s, i, d, state_at(flux_place(s, i, d))))) doubtful |= just(i);
  }
  return active & doubtful;
}

INLINE void keep_simpson_fluxes(const sweep *s, int d, bool tilted) {
  EACH_VECTOR(i, active_faces(s, d)) {
    prefetch_metrics(s, af_face_normal_slot(DIMENSIONS, d, 0, 0), FACE_POINTS * DIMENSIONS, i,
                     face_owner(d));
    double *kept = flux_place(s, i, d);
    real high[FLUXES];
    UNROLLED for (int k = 0; k < FLUXES; k++) high[k] = simpson_flux(s, i, d, k, tilted);
    UNROLLED for (int k = 0; k < FLUXES; k++) set_slot(kept, k, high[k]);
#if AF_CONSTRAINED
    EACH_TANGENT(n) set_slot(kept, UNLIMITED + n, high[FIELD + af_tangent(d, n)]);
#endif
  }
}

/* Keeps six times the limited fluxes through the faces that face_owner names. */
INLINE void keep_fluxes_along(sweep *s, int d) {
  !CURVED &&d == AF_X &&is_axisymmetric(s) ? keep_simpson_fluxes(s, d, true)
                                           : keep_simpson_fluxes(s, d, false);
  record_no_blending(s, af_face_kind(d), AF_BLEND_FLUX, face_owner(d), face_count(s, d));
  record_no_blending(s, af_face_kind(d), AF_BLEND_SENSOR, face_owner(d), face_count(s, d));
  limit_faces(s, d, doubtful_faces(s, d));
}

OUT_OF_LINE void keep_fluxes(sweep *restrict s, int d) {
  FOR_AXIS(d, keep_fluxes_along(s, AXIS));
}

#endif
