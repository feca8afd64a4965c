/* Elementary functions of vectors, to a few units in the last place, or for a cosine in that of 1.
 * Like vector.h they give the same bits at every width, and those that are odd or even are exactly
 * so. */
#ifndef AF_BASE_ELEMENTARY_H
#define AF_BASE_ELEMENTARY_H

#include "base/vector.h"

#define ROUNDER 0x1.8p52 /* adding it leaves the nearest integer in the low bits */
#define LARGEST_WHOLE 0x1p51
#define LARGEST_ANGLE 0x1p20

INLINE real with_sign_of(real size, real other) {
  return (real)((integer)size ^ ((integer)other & INT64_MIN));
}

/* Below LARGEST_WHOLE. */
INLINE real rounded_down(real x) {
  const real nearest = (x + ROUNDER) - ROUNDER;
  return choose(below(x, nearest), nearest - 1, nearest);
}

/* Halves go away from 0. */
INLINE real rounded(real x) {
  const real whole = rounded_down(magnitude(x));
  return with_sign_of(choose(below(magnitude(x) - whole, splat(0.5)), whole, whole + 1), x);
}

enum { MOST_SINES = 4 };

/* Of up to MOST_SINES vectors in place, whose angles are below LARGEST_ANGLE. They go through each
 * step together, or each would wait for its own last one. */
INLINE void take_sines(real *x, int count, bool are_cosines) {
  static const double series[2][8] = {
      {2.7313616626558458e-15, -7.643963628352696e-13, 1.6058977103490652e-10,
       -2.505210761377135e-08, 2.75573192191379e-06, -0.0001984126984125488, 0.008333333333333316,
       -0.16666666666666666},
      {4.6275185512868245e-14, -1.1464677252793512e-11, 2.0876630471531206e-09,
       -2.7557317761211107e-07, 2.4801587292398214e-05, -0.001388888888886053, 0.04166666666666633,
       -0.5}};
  real shifted[MOST_SINES];
  real squares[MOST_SINES];
  real sums[MOST_SINES];
#define TOGETHER _Pragma("GCC unroll 4") for (int n = 0; n < count; n++)
  TOGETHER shifted[n] = x[n] * M_1_PI + ROUNDER;
  TOGETHER x[n] -= (shifted[n] - ROUNDER) * 0x1.921fb544p+1;
  TOGETHER x[n] -= (shifted[n] - ROUNDER) * 0x1.0b4611a626331p-33;
  TOGETHER squares[n] = x[n] * x[n];
  TOGETHER sums[n] = series[are_cosines][0] * squares[n];
  _Pragma("GCC unroll 7") for (int power = 1; power < 8; power++) {
    TOGETHER sums[n] = (sums[n] + series[are_cosines][power]) * squares[n];
  }
  TOGETHER x[n] = are_cosines ? 1 + sums[n] : x[n] + x[n] * sums[n];
  /* An odd number of half turns changes the sign. */
  TOGETHER x[n] = (real)((bit_pattern)x[n] ^ (bit_pattern)shifted[n] << 63);
#undef TOGETHER
}

INLINE real sine(real x) {
  take_sines(&x, 1, false);
  return x;
}

INLINE real cosine(real x) {
  take_sines(&x, 1, true);
  return x;
}

/* The angle of a point other than the origin, whose coordinates are finite. */
INLINE real angle_of(real y, real x) {
  static const double series[] = {-0.019174543572021332, 0.03922974453661223,  -0.05085383488842831,
                                  0.058581362519061465,  -0.06664509989818045, 0.07692183087342026,
                                  -0.0909090457366906,   0.11111111015146714,  -0.1428571428466518,
                                  0.19999999999995513,   -0.3333333333333333};
  const real least = smaller(magnitude(x), magnitude(y));
  const real most = larger(magnitude(x), magnitude(y));
  const mask wide = below((M_SQRT2 - 1) * most, least);
  const real r = choose(wide, least - most, least) / choose(wide, least + most, most);
  real sum = splat(0);
  _Pragma("GCC unroll 11") for (int n = 0; n < 11; n++) sum = sum * (r * r) + series[n];
  real angle = zero_where(others(wide), splat(M_PI_4)) + (r + (r * (r * r)) * sum);
  angle = choose(below(magnitude(x), magnitude(y)), M_PI_2 - angle, angle);
  return with_sign_of(choose(below(x, splat(0)), M_PI - angle, angle), y);
}

/* Near 0 the exponential would lose digits, and Lambert's continued fraction serves. */
INLINE real hyperbolic_tangent(real x) {
  const real size = magnitude(x);
  const real z = size * size;
  const real grown = exponential(size + size);
  const mask small = below(size, splat(0.4));
  const real over = size * (135135 + z * (17325 + z * (378 + z)));
  const real under = 135135 + z * (62370 + z * (3150 + z * 28));
  return with_sign_of(choose(small, over, grown - 1) / choose(small, under, grown + 1), x);
}

/* Up to 700. */
INLINE real hyperbolic_cosine(real x) {
  const real grown = exponential(magnitude(x));
  return 0.5 * (grown + 1 / grown);
}

/* Of a normal number. One step of Newton's method mends the exponential's round-off. */
INLINE real cube_root(real x) {
  const real guess = exponential((1.0 / 3) * logarithm(magnitude(x)));
  return with_sign_of(guess + (1.0 / 3) * (magnitude(x) / (guess * guess) - guess), x);
}

#endif
