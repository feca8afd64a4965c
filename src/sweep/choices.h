/* The kinds of unknown, and the options of the scheme that a case can choose. */
#ifndef AF_SWEEP_CHOICES_H
#define AF_SWEEP_CHOICES_H

#include <stdbool.h>

#include "physics/choices.h"

/* A cell owns its average, the midpoints of its left and bottom faces, and its bottom-left node.
 * Bit d of a kind is set if the unknown lies on a cell edge in direction d. */
typedef enum { AF_KIND_AVERAGE, AF_KIND_FACE_X, AF_KIND_FACE_Y, AF_KIND_NODE, AF_KINDS } af_kind;

/* Side 2 * direction is the near one, and 2 * direction + 1 the far one. */
typedef enum { AF_LEFT, AF_RIGHT, AF_BOTTOM, AF_TOP, AF_SIDES } af_side;
typedef enum {
  AF_PERIODIC,
  AF_OUTFLOW,
  AF_WALL,
  AF_INFLOW,
  AF_DIODE,
  AF_NOSLIP,
  AF_AXIS
} af_boundary_kind;

static inline bool af_is_wall(int kind) {
  return kind == AF_WALL || kind == AF_NOSLIP;
}
static inline bool af_is_mirror(int kind) {
  return af_is_wall(kind) || kind == AF_AXIS;
}

typedef enum { AF_LIMITER_BOUNDS, AF_LIMITER_LOCAL, AF_LIMITER_NONE } af_limiter;

/* Blending coefficients, 1 where the high-order scheme is left alone: of a point value (faces and
 * nodes), and of a face's flux by the bounds and by the shock sensor (faces only). */
typedef enum { AF_BLEND_POINT, AF_BLEND_FLUX, AF_BLEND_SENSOR, AF_BLENDS } af_blend;

#endif
