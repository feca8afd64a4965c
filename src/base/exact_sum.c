#include "base/exact_sum.h"

#include <math.h>

enum { LOWEST_EXPONENT = -1075 };
#define DIGIT_MASK 0xffffffffU

/* The last digit has the sign. */
af_packed_sum af_sum_pack(const af_exact_sum *sum) {
  af_packed_sum packed = {.not_finite = sum->not_finite};
  __int128 carry = 0;
  for (int n = 0; n < AF_SUM_DIGITS - 1; n++) {
    if (n < AF_SUM_BINS) carry += sum->bins[n];
    packed.digits[n] = (uint32_t)(carry & DIGIT_MASK);
    carry >>= 32;
  }
  packed.digits[AF_SUM_DIGITS - 1] = (double)(int64_t)carry;
  return packed;
}

/* Gives the digits of `sign` times the sum, and returns what is carried out of the last. */
static int64_t carry_through(const af_packed_sum *packed, int sign, uint32_t *digits) {
  int64_t carry = 0;
  for (int n = 0; n < AF_SUM_DIGITS; n++) {
    carry += sign * (int64_t)packed->digits[n];
    digits[n] = (uint32_t)(carry & DIGIT_MASK);
    carry >>= 32;
  }
  return carry;
}

double af_packed_value(const af_packed_sum *packed) {
  if (isnan(packed->not_finite)) return NAN; /* whatever its sign was */
  if (packed->not_finite != 0) return packed->not_finite;
  uint32_t digits[AF_SUM_DIGITS];
  const int sign = carry_through(packed, 1, digits) < 0 ? -1 : 1;
  if (sign < 0) carry_through(packed, sign, digits);
  int lowest = AF_SUM_DIGITS - 3;
  while (lowest > 0 && digits[lowest + 2] == 0)
    lowest--;
  unsigned __int128 leading = 0;
  for (int n = 2; n >= 0; n--)
    leading = leading << 32U | digits[lowest + n];
  for (int n = 0; n < lowest; n++)
    leading |= digits[n] != 0; /* breaks a tie */
  return sign * ldexp((double)leading, LOWEST_EXPONENT + 32 * lowest);
}

double af_sum_value(const af_exact_sum *sum) {
  const af_packed_sum packed = af_sum_pack(sum);
  return af_packed_value(&packed);
}

double af_sum_over_ranks(MPI_Comm comm, const af_exact_sum *sum) {
  af_packed_sum packed = af_sum_pack(sum);
  MPI_Allreduce(MPI_IN_PLACE, &packed, AF_SUM_DIGITS + 1, MPI_DOUBLE, MPI_SUM, comm);
  return af_packed_value(&packed);
}
