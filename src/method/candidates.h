/* What the limiters work on: a high-order candidate, and the first-order one behind it. */
#ifndef AF_METHOD_CANDIDATES_H
#define AF_METHOD_CANDIDATES_H

#include "sweep/arrays.h"

/* Six times Simpson's rule. */
INLINE real simpson_sum(real first, real middle, real last) {
  return add_multiple(first + last, 4, middle);
}

/* 36 times Simpson's rule over a cell, of f[y][x] without its centre. A ring's is weighted by the
 * radius. */
INLINE real rim_sum(real f[3][3], bool axisymmetric, double tilt) {
  const real faces = (f[1][0] + f[1][2]) + (f[0][1] + f[2][1]);
  const real nodes = (f[0][0] + f[2][2]) + (f[0][2] + f[2][0]);
  const real rim = add_multiple(nodes, 4, faces);
  if (!axisymmetric) return rim;
  return rim +
         tilt * (simpson_sum(f[2][0], f[2][1], f[2][2]) - simpson_sum(f[0][0], f[0][1], f[0][2]));
}

/* The value with which that rule gives the average: (36 average - 4 faces - nodes) / 16, written so
 * that uniform data stay exactly uniform. */
INLINE real centre_between(real average, real rim) {
  return average + (20 * average - rim) * (1.0 / 16);
}

/* A limited state or flux, and its blending coefficient. */
typedef struct {
  state value;
  real theta;
} limited;

/* A high-order update, and the first-order one to fall back towards. */
typedef struct {
  state high, low;
} candidates;

/* A face between two averages. Sums are kept undivided, which saves multiplications. */
typedef struct {
  real alpha;
  state bar;           /* 2 alpha times the bar state */
  state antidiffusion; /* 6 times the high-order flux less the low-order one */
} face;

/* 2 alpha times the bar state: (U_L + U_R) / 2 - (F_R - F_L) / 2 alpha. */
INLINE real bar_state(const double *left, const double *right, int d, int k, real alpha) {
  return alpha * (slot_at(left, k) + slot_at(right, k)) -
         (flux_at(right, d, k) - flux_at(left, d, k));
}

/* A bound on the wave speeds among the states at `count` places. */
INLINE real speed_across(const sweep *s, int d, const double *const *places, int count) {
  sample samples[5];
  samples[0] = sample_at(places[0], d);
  UNROLLED for (int n = 1; n < count; n++) samples[n] = sample_at(places[n], d);
  return speed_among(&s->scheme.physics, d, samples, count);
}

#endif
