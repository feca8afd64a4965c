/* Ahead of a shock, velocities decay through the subnormal numbers, on which a processor can be a
 * hundred times slower. The kernel treats them as zero, at every vector width alike. */
#ifndef AF_SWEEP_SUBNORMALS_H
#define AF_SWEEP_SUBNORMALS_H

#include "base/vector.h"

typedef uint64_t float_mode;

/* Also masks floating-point traps, since idle lanes may divide by zero. Returns the old mode. */
INLINE float_mode flush_subnormals(void) {
  float_mode before = 0;
#if defined(__SSE2__)
  const unsigned denormals_are_zero = 0x40;
  before = _mm_getcsr();
  _mm_setcsr(_MM_FLUSH_ZERO_ON | denormals_are_zero | _MM_MASK_MASK);
#elif defined(__aarch64__)
  const uint64_t flush_to_zero = 1U << 24U;
  __asm__ volatile("mrs %0, fpcr" : "=r"(before));
  __asm__ volatile("msr fpcr, %0" : : "r"(flush_to_zero) : "memory");
#endif
  return before;
}

INLINE void restore_float_mode(float_mode mode) {
#if defined(__SSE2__)
  _mm_setcsr((unsigned)mode);
#elif defined(__aarch64__)
  __asm__ volatile("msr fpcr, %0" : : "r"(mode) : "memory");
#else
  (void)mode;
#endif
}

#endif
