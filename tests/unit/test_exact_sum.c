/* Sums that no order and no partition can change. */
#include <float.h>

#include "base/exact_sum.h"
#include "random.h"

static double sum_of(const double *terms, int count) {
  af_exact_sum sum = {0};
  for (int n = 0; n < count; n++)
    af_sum_add(&sum, terms[n]);
  return af_sum_value(&sum);
}

static double any_size(uint64_t *seed, double spread) {
  return ldexp(uniform(seed, -1, 1)[0], (int)uniform(seed, -spread, spread)[0]);
}

/* The processor rounds a single addition correctly. */
static void two_terms_are_rounded_as_an_addition_is(void **state) {
  (void)state;
  uint64_t seed = 1;
  for (int trial = 0; trial < 20000; trial++) {
    const double scale = any_size(&seed, 980);
    const double large = any_size(&seed, 1020);
    const double terms[4] = {large, scale * any_size(&seed, 40), scale, -large};
    assert_true(sum_of(terms, 4) == terms[1] + terms[2]);
  }
  assert_true(sum_of((const double[]){1, 0x1p-53, 0x1p-900}, 3) == 1 + 0x1p-52);
  assert_true(sum_of((const double[]){DBL_MAX, DBL_MAX, -DBL_MAX}, 3) == DBL_MAX);
  assert_true(sum_of((const double[]){DBL_TRUE_MIN, -DBL_MIN}, 2) == DBL_TRUE_MIN - DBL_MIN);
}

static void packed_parts_add_up_to_the_whole(void **state) {
  (void)state;
  uint64_t seed = 2;
  af_exact_sum whole = {0};
  af_packed_sum joined = {0};
  for (int part = 0; part < 300; part++) {
    af_exact_sum sum = {0};
    for (int n = 0; n < 50; n++) {
      const double term = any_size(&seed, 70);
      af_sum_add(&sum, term);
      af_sum_add(&whole, term);
    }
    const af_packed_sum packed = af_sum_pack(&sum);
    for (int n = 0; n < AF_SUM_DIGITS; n++)
      joined.digits[n] += packed.digits[n];
    assert_true(af_packed_value(&joined) == af_sum_value(&whole));
  }
}

static void what_is_not_finite_shows(void **state) {
  (void)state;
  assert_true(sum_of((const double[]){1, -INFINITY}, 2) == -INFINITY);
  assert_true(isnan(sum_of((const double[]){INFINITY, -INFINITY}, 2)));
  assert_true(sum_of((const double[]){DBL_MAX, DBL_MAX}, 2) == INFINITY);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(two_terms_are_rounded_as_an_addition_is),
                                     cmocka_unit_test(packed_parts_add_up_to_the_whole),
                                     cmocka_unit_test(what_is_not_finite_shows)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
