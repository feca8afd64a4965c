/* The functions of formulas, for any arguments. The C library takes the lanes that the kernel's own
 * do not cover. */
#ifndef AF_TERMS_FUNCTIONS_H
#define AF_TERMS_FUNCTIONS_H

#include "base/elementary.h"
#include "base/program.h"

OUT_OF_LINE real by_library(const af_instruction *called, mask lanes, real a, real b, real rest) {
  for (unsigned bits = lane_bits(lanes); bits; bits &= bits - 1) {
    const int lane = __builtin_ctz(bits);
    rest[lane] = called->of_one ? called->of_one(a[lane]) : called->of_two(a[lane], b[lane]);
  }
  return rest;
}

INLINE mask has_logarithm(real a) {
  return below(splat(0), a) & below(a, splat(INFINITY));
}

INLINE real any_logarithm(real a) {
  const mask plain = has_logarithm(a);
  return all(plain)
             ? logarithm(a)
             : by_library(&(af_instruction){.of_one = log}, others(plain), a, a, logarithm(a));
}

INLINE real any_exponential(real a) {
  const mask plain = below(a, splat(700));
  const real value = zero_where(below(a, splat(-700)), exponential(a));
  return all(plain) ? value
                    : by_library(&(af_instruction){.of_one = exp}, others(plain), a, a, value);
}

/* `exponent` is b times the logarithm of a. */
INLINE real any_power(real a, real b, real exponent) {
  const mask plain = has_logarithm(a) & below(magnitude(exponent), splat(700));
  const real value = exponential(exponent);
  return all(plain) ? value
                    : by_library(&(af_instruction){.of_two = pow}, others(plain), a, b, value);
}

INLINE mask lies_between(real a, double least, double most) {
  return at_most(splat(least), magnitude(a)) & below(magnitude(a), splat(most));
}

OUT_OF_LINE real call(const af_instruction *called, real a, real b) {
  mask plain = lies_between(a, 0, LARGEST_WHOLE);
  real value = a;
  switch ((af_call)called->number) {
  case AF_CALL_SIN:
  case AF_CALL_COS:
    plain = lies_between(a, 0, LARGEST_ANGLE);
    value = called->number == AF_CALL_COS ? cosine(a) : sine(a);
    break;
  case AF_CALL_TAN:
    plain = lies_between(a, 0, LARGEST_ANGLE);
    value = sine(a) / cosine(a);
    plain &= lies_between(value, 0, 64); /* the cosine has no digits to spare near 0 */
    break;
  case AF_CALL_ATAN:
    b = splat(1);
    __attribute__((fallthrough));
  case AF_CALL_ATAN2:
    plain = lies_between(magnitude(a) + magnitude(b), 1e-150, 1e150);
    value = angle_of(a, b);
    break;
  case AF_CALL_SINH:
  case AF_CALL_COSH:
    plain = lies_between(a, 0, 700);
    value = hyperbolic_cosine(a);
    if (called->number == AF_CALL_SINH) value *= hyperbolic_tangent(a);
    break;
  case AF_CALL_TANH:
    value = hyperbolic_tangent(a);
    break;
  case AF_CALL_CBRT:
    plain = lies_between(a, 1e-300, 1e300);
    value = cube_root(a);
    break;
  case AF_CALL_HYPOT:
    plain = lies_between(magnitude(a) + magnitude(b), 1e-150, 1e150);
    value = root(a * a + b * b);
    break;
  case AF_CALL_FLOOR:
    value = rounded_down(a);
    break;
  case AF_CALL_CEIL:
    value = -rounded_down(-a);
    break;
  case AF_CALL_ROUND:
    value = rounded(a);
    break;
  case AF_CALL_MOD:
    plain = lies_between(a / b, 0, LARGEST_WHOLE);
    value = a - b * rounded_down(a / b);
    break;
  case AF_CALL_NOT:
    return choose(equal(a, splat(0)), splat(1), splat(0));
  case AF_CALL_LIBRARY:
    plain = first_lanes(0);
  }
  return all(plain) ? value : by_library(called, others(plain), a, b, value);
}

/* From column i on, as far as whole batches of plain angles go. Returns the column after those. */
INLINE ptrdiff_t fill_sines(const double *angles, ptrdiff_t i, ptrdiff_t end, bool are_cosines,
                            double *out) {
  for (; i + (ptrdiff_t)(MOST_SINES - 1) * LANES < end; i += (ptrdiff_t)MOST_SINES * LANES) {
    real x[MOST_SINES];
    real sizes = splat(0);
    _Pragma("GCC unroll 4") for (ptrdiff_t n = 0; n < MOST_SINES; n++) {
      x[n] = load(angles + i + n * LANES);
      sizes += magnitude(x[n]);
    }
    if (RARELY(!all(below(sizes, splat(LARGEST_ANGLE))))) break;
    take_sines(x, MOST_SINES, are_cosines);
    _Pragma("GCC unroll 4") for (ptrdiff_t n = 0; n < MOST_SINES; n++)
        store(out + i + n * LANES, x[n]);
  }
  return i;
}

// NOLINTBEGIN(bugprone-macro-parentheses): a member's name
#define TWO_LANES(p, n, member) (p)[n] member, (p)[(n) + 1] member
#if LANES == 2
#define EACH_LANE(p, m) ((real){TWO_LANES(p, 0, m)})
#elif LANES == 4
#define EACH_LANE(p, m) ((real){TWO_LANES(p, 0, m), TWO_LANES(p, 2, m)})
#else
#define EACH_LANE(p, m) \
  ((real){TWO_LANES(p, 0, m), TWO_LANES(p, 2, m), TWO_LANES(p, 4, m), TWO_LANES(p, 6, m)})
#endif
// NOLINTEND(bugprone-macro-parentheses)

/* As af_look_up. */
INLINE real look_up(const af_lookup *table, real a) {
  const real lowest = splat(table->rows->argument);
  const real highest = splat(table->rows[table->count - 1].argument);
  double inside[LANES];
  store(inside, smaller(larger(a, lowest), highest)); /* NaN too */
  const af_lookup_row *rows[LANES];
  _Pragma("GCC unroll 8") for (int lane = 0; lane < LANES; lane++) rows[lane] =
      af_row_before(table, inside[lane]);
  return EACH_LANE(rows, ->value) +
         EACH_LANE(rows, ->slope) * (clamp(a, lowest, highest) - EACH_LANE(rows, ->argument));
}

#endif
