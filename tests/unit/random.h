/* Seeded random vectors for property tests. */
#ifndef AF_TESTS_RANDOM_H
#define AF_TESTS_RANDOM_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/vector.h"

/* A linear congruential generator; its top 53 bits are good enough here. */
static inline real uniform(uint64_t *seed, double from, double to) {
  double lanes[LANES];
  for (int lane = 0; lane < LANES; lane++) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    lanes[lane] = from + (to - from) * (double)(*seed >> 11U) * 0x1p-53;
  }
  return load(lanes);
}

/* Between 10^from and 10^to, evenly in the logarithm. */
static inline real decades(uint64_t *seed, double from, double to) {
  real value = uniform(seed, from, to);
  for (int lane = 0; lane < LANES; lane++)
    value[lane] = pow(10, value[lane]);
  return value;
}

static inline bool close_to(real a, real b, real tolerance) {
  return all(at_most(magnitude(a - b), tolerance));
}

#endif
