/* A sum of doubles that is rounded only when it is read, so that neither the order of its terms nor
 * the ranks that add them change a bit of it. It is a fixed-point number that spans all doubles. */
#ifndef AF_BASE_EXACT_SUM_H
#define AF_BASE_EXACT_SUM_H

#include <mpi.h>

#include "base/hash.h"

enum { AF_SUM_BINS = 64, AF_SUM_DIGITS = AF_SUM_BINS + 4 };

/* Zeroed, it is empty. It has room for 2^43 terms. */
typedef struct {
  __int128 bins[AF_SUM_BINS]; /* each in units of 2^32 times those of the one before */
  double not_finite;          /* the plain sum of such terms */
} af_exact_sum;

static inline void af_sum_add(af_exact_sum *sum, double term) {
  const uint64_t bits = af_bits(term);
  const unsigned exponent = (bits >> 52U) & 0x7ffU;
  if (exponent == 0x7ff) {
    sum->not_finite += term;
    return;
  }
  const uint64_t fraction = bits & ((UINT64_C(1) << 52U) - 1);
  const int64_t size = (int64_t)(exponent ? fraction | UINT64_C(1) << 52U : 2 * fraction);
  const int64_t unit = INT64_C(1) << (exponent % 32);
  sum->bins[exponent / 32] += (__int128)(bits >> 63U ? -size : size) * unit;
}

/* The same as whole numbers below 2^32. Adding those of up to 2^21 sums as doubles is exact. */
typedef struct {
  double digits[AF_SUM_DIGITS], not_finite;
} af_packed_sum;

af_packed_sum af_sum_pack(const af_exact_sum *sum);

/* The nearest double. */
double af_packed_value(const af_packed_sum *packed);
double af_sum_value(const af_exact_sum *sum);

/* Collective. The value of the sums of all ranks together. */
double af_sum_over_ranks(MPI_Comm comm, const af_exact_sum *sum);

#endif
