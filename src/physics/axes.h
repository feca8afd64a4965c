/* The dimension that a kernel is compiled for, and loops and sums over its axes. */
#ifndef AF_PHYSICS_AXES_H
#define AF_PHYSICS_AXES_H

#include <stddef.h>

#include "base/vector.h"
#include "physics/choices.h"

enum { DIMENSIONS = AF_DIMENSIONS, TANGENTS = DIMENSIONS - 1, CURVED = AF_CURVED };

/* Unrolled, so that states live in registers. */
#define UNROLLED _Pragma("GCC unroll 32")

// NOLINTBEGIN(bugprone-macro-parentheses): the counters are declared here
#define EACH_AXIS(d) UNROLLED for (int d = 0; (d) < DIMENSIONS; (d)++)
#define EACH_TANGENT(n) UNROLLED for (int n = 0; (n) < TANGENTS; (n)++)
// NOLINTEND(bugprone-macro-parentheses)

/* Swapping x and y changes no bit of this sum. Swapping z with either can. */
INLINE real sum_of(const real *parts, int count) {
  real sum = parts[0];
  UNROLLED for (int n = 1; n < count; n++) sum += parts[n];
  return sum;
}

INLINE real sum_over_axes(const real parts[DIMENSIONS]) {
  return sum_of(parts, DIMENSIONS);
}

INLINE real dot_of(const real *a, const real *b, int count) {
  real sum = a[0] * b[0];
  UNROLLED for (int n = 1; n < count; n++) sum += a[n] * b[n];
  return sum;
}

INLINE real largest_of(const real *parts, int count) {
  real largest = parts[0];
  UNROLLED for (int n = 1; n < count; n++) largest = larger(largest, parts[n]);
  return largest;
}

/* Of the values at the 1, 2, 4 or 8 corners of a box, numbered by a bit for each axis. Opposite
 * corners are paired, so that a mirror image has the same bits. */
INLINE real corner_sum(const real *v, int count) {
  if (count <= 2) return sum_of(v, count);
  if (count == 4) return (v[0] + v[3]) + (v[1] + v[2]);
  return ((v[0] + v[7]) + (v[3] + v[4])) + ((v[1] + v[6]) + (v[2] + v[5]));
}

/* A unit vector across the grid's borders along d, towards the higher indices. On a straight grid
 * it is that axis, and `of` means nothing. */
typedef struct {
  int d;
  real of[DIMENSIONS];
} bearing;

INLINE bearing axis_along(int d) {
  return (bearing){.d = d};
}

INLINE real part_along(bearing n, const real *vector) {
  return CURVED ? dot_of(n.of, vector, DIMENSIONS) : vector[n.d];
}

INLINE void add_along(real *vector, bearing n, real amount) {
  EACH_AXIS(e) {
    if (CURVED || e == n.d) vector[e] += CURVED ? amount * n.of[e] : amount;
  }
}

#endif
