/* Vectors in space. In 2D the third component is 0. */
#ifndef AF_GRID_VECTORS_H
#define AF_GRID_VECTORS_H

#include <math.h>

#include "physics/choices.h"

typedef struct {
  double of[AF_AXES];
} af_vector;

static inline af_vector af_plus(af_vector a, af_vector b) {
  return (af_vector){{a.of[0] + b.of[0], a.of[1] + b.of[1], a.of[2] + b.of[2]}};
}

static inline af_vector af_minus(af_vector a, af_vector b) {
  return (af_vector){{a.of[0] - b.of[0], a.of[1] - b.of[1], a.of[2] - b.of[2]}};
}

static inline af_vector af_times(double factor, af_vector a) {
  return (af_vector){{factor * a.of[0], factor * a.of[1], factor * a.of[2]}};
}

static inline double af_dot(af_vector a, af_vector b) {
  return (a.of[0] * b.of[0] + a.of[1] * b.of[1]) + a.of[2] * b.of[2];
}

static inline af_vector af_cross(af_vector a, af_vector b) {
  return (af_vector){{a.of[1] * b.of[2] - a.of[2] * b.of[1], a.of[2] * b.of[0] - a.of[0] * b.of[2],
                      a.of[0] * b.of[1] - a.of[1] * b.of[0]}};
}

static inline double af_length(af_vector a) {
  return sqrt(af_dot(a, a));
}

static inline double af_angle(af_vector a, af_vector b) {
  return atan2(af_length(af_cross(a, b)), af_dot(a, b));
}

#endif
