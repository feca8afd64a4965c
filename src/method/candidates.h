/* What the limiters work on: a high-order candidate, and the first-order one behind it. */
#ifndef AF_METHOD_CANDIDATES_H
#define AF_METHOD_CANDIDATES_H

#include "sweep/arrays.h"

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
INLINE real bar_state(const double *left, const double *right, bearing n, int k, real alpha) {
  return alpha * (slot_at(left, k) + slot_at(right, k)) -
         (flux_along(right, n, k) - flux_along(left, n, k));
}

/* A bound on the wave speeds among the states at `count` places. */
INLINE real speed_across(const sweep *s, bearing normal, const double *const *places, int count) {
#if AF_CURVED
  return speed_through(&s->scheme.physics, places, PITCH, count, normal);
#else
  const int d = normal.d;
  real speeds[KINDS > 5 ? KINDS : 5];
  real firsts[KINDS > 5 ? KINDS : 5];
  UNROLLED for (int n = 0; n < count; n++) {
    speeds[n] = slot_at(places[n], SLOT_SPEED + d);
    firsts[n] = slot_at(places[n], 0);
  }
  return speed_among(&s->scheme.physics, d, speeds, firsts, count);
#endif
}

#endif
