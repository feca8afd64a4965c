/* What one core can do at most, for make bench: operations a second, then bytes a second. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "base/vector.h"

enum { TRIES = 7, CHAINS = 6, TURNS = 20000000, STREAMED = 1 << 26 };

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* Independent additions and multiplications, not fused, as the kernel has them. */
static double arithmetic_rate(void) {
  static volatile double one = 1;
  const real operand = splat(one);
  real sums[CHAINS];
  real products[CHAINS];
  for (int n = 0; n < CHAINS; n++)
    sums[n] = products[n] = splat(one);
  const double start = now();
  for (int turn = 0; turn < TURNS; turn++) {
    _Pragma("GCC unroll 6") for (int n = 0; n < CHAINS; n++) {
      sums[n] += operand;
      products[n] *= operand;
    }
  }
  _Pragma("GCC unroll 6") for (int n = 0; n < CHAINS; n++) {
    volatile real used = sums[n] + products[n];
    (void)used;
  }
  return 2.0 * CHAINS * LANES * TURNS / (now() - start);
}

/* Reads two arrays and writes one of them back, as a stage does. */
static double memory_rate(double *changed, const double *other) {
  const double start = now();
  for (int i = 0; i < STREAMED; i += LANES)
    store(changed + i, load(changed + i) + load(other + i));
  __asm__ volatile("" : : "r"(changed) : "memory");
  return 3.0 * sizeof(double) * STREAMED / (now() - start);
}

int main(void) {
  double *arrays = aligned_alloc(sizeof(real), 2 * sizeof(double) * STREAMED);
  if (!arrays) {
    perror("machine_limits");
    return 1;
  }
  for (int i = 0; i < 2 * STREAMED; i++)
    arrays[i] = i;
  double arithmetic = 0;
  double memory = 0;
  for (int n = 0; n < TRIES; n++) {
    arithmetic = fmax(arithmetic, arithmetic_rate());
    memory = fmax(memory, memory_rate(arrays, arrays + STREAMED));
  }
  free(arrays);
  printf("%g %g\n", arithmetic, memory);
  return 0;
}
