/* The kinds of unknown, and the options of the scheme that a case can choose. */
#ifndef AF_SWEEP_CHOICES_H
#define AF_SWEEP_CHOICES_H

#include <stdbool.h>

#include "physics/choices.h"

/* A cell owns its average and the points on its near borders: the middles of its faces, in 3D those
 * of its edges, and a node. Bit d of a kind is set if the unknown lies on a border between cells in
 * direction d. So kind 3 is the node in 2D, and the edge along z in 3D. */
typedef enum {
  AF_KIND_AVERAGE = 0,
  AF_KIND_FACE_X = 1,
  AF_KIND_FACE_Y = 2,
  AF_KIND_FACE_Z = 4,
  AF_MAX_KINDS = 8
} af_kind;

static inline int af_kinds(int dimensions) {
  return 1 << dimensions;
}
static inline af_kind af_face_kind(int direction) {
  return (af_kind)(1 << direction);
}
static inline af_kind af_node_kind(int dimensions) {
  return (af_kind)(af_kinds(dimensions) - 1);
}
static inline bool af_on_border(af_kind kind, int direction) {
  return ((unsigned)kind >> (unsigned)direction) & 1U;
}

/* Side 2 * direction is the near one, and 2 * direction + 1 the far one. */
typedef enum { AF_LEFT, AF_RIGHT, AF_BOTTOM, AF_TOP, AF_BACK, AF_FRONT, AF_MAX_SIDES } af_side;
typedef enum {
  AF_PERIODIC,
  AF_OUTFLOW,
  AF_WALL,
  AF_INFLOW,
  AF_DIODE,
  AF_NOSLIP,
  AF_AXIS,
  AF_RESERVOIR,
  AF_EXIT,
  AF_JOINED /* where a curved grid meets itself */
} af_boundary_kind;

typedef enum { AF_LIMITER_BOUNDS, AF_LIMITER_LOCAL, AF_LIMITER_NONE } af_limiter;

/* Blending coefficients, 1 where the high-order scheme is left alone: of a point value (faces and
 * nodes), and of a face's flux by the bounds and by the shock sensor (faces only). */
typedef enum { AF_BLEND_POINT, AF_BLEND_FLUX, AF_BLEND_SENSOR, AF_BLENDS } af_blend;

#endif
