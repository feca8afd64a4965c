/* The vector exponential and logarithm, and the flux tables, against the C library. */
#define AF_DIMENSIONS 2
#define AF_ORDER 4
#define AF_CURVED 0
#include "equations/scalar/traits.h"

#include "equations/scalar/physics.h"

#include "random.h"

static void exponential_is_within_two_last_places(void **unused) {
  (void)unused;
  uint64_t seed = 1;
  for (int trial = 0; trial < 100000; trial++) {
    const real size = decades(&seed, -6, 0);
    const real x = size * uniform(&seed, -700, 700);
    const real e = exponential(x);
    for (int lane = 0; lane < LANES; lane++)
      assert_true(fabs(e[lane] / exp(x[lane]) - 1) < 4.5e-16);
  }
  assert_true(close_to(exponential(splat(0)), splat(1), splat(0)));
  assert_true(close_to(exponential(splat(-1e300)), splat(0), splat(1e-300)));
}

static void logarithm_is_within_four_last_places(void **unused) {
  (void)unused;
  uint64_t seed = 4;
  for (int trial = 0; trial < 100000; trial++) {
    const real x = trial % 2 ? decades(&seed, -300, 300) : uniform(&seed, 0.5, 2);
    const real found = logarithm(x);
    for (int lane = 0; lane < LANES; lane++)
      assert_true(fabs(found[lane] - log(x[lane])) <= 9e-16 * fabs(log(x[lane])));
  }
  assert_true(close_to(logarithm(splat(1)), splat(0), splat(0)));
}

static af_flux_table table;

static void tabulate(double (*flux)(double), double lowest, double highest) {
  double samples[AF_TABLE_PIECES + 1];
  for (int n = 0; n <= AF_TABLE_PIECES; n++) {
    samples[n] = flux(lowest + (highest - lowest) * n / AF_TABLE_PIECES);
  }
  af_flux_table_build(&table, samples, lowest, highest);
}

static void a_table_follows_its_flux(void **unused) {
  (void)unused;
  uint64_t seed = 2;
  tabulate(sin, 0.5, 11);
  for (int trial = 0; trial < 10000; trial++) {
    const real u = uniform(&seed, 0.5, 11);
    const tangent flux = tabulated_flux(&table, u);
    for (int lane = 0; lane < LANES; lane++) {
      assert_true(fabs(flux.value[lane] - sin(u[lane])) < 1e-11);
      assert_true(fabs(flux.slope[lane] - cos(u[lane])) < 1e-8);
    }
  }
  assert_true(isnan(tabulated_flux(&table, splat(NAN)).value[0])); /* idle lanes hold anything */
}

static double buckley_leverett(double u) {
  return u * u / (u * u + 0.5 * (1 - u) * (1 - u));
}
static double kinked(double u) {
  return fabs(u - 0.3);
}
static double wiggly(double u) {
  return sin(100 * u);
}
static double straight(double u) {
  return 0.3 * u;
}

/* That is what keeps a bar state between its two states. */
static void speeds_bound_every_chord(void **unused) {
  (void)unused;
  double (*const fluxes[])(double) = {buckley_leverett, kinked, wiggly, straight};
  const af_physics physics = {.law = AF_TABULATED, .tables = &table};
  uint64_t seed = 3;
  for (int n = 0; n < 4; n++) {
    tabulate(fluxes[n], 0, 1);
    for (int trial = 0; trial < 10000; trial++) {
      sample ends[2];
      for (int side = 0; side < 2; side++) {
        const real u = uniform(&seed, 0, 1);
        const tangent flux = tabulated_flux(&table, u);
        ends[side] = (sample){{{u}}, {{flux.value}}, magnitude(flux.slope)};
      }
      const real alpha = speed_among(&physics, AF_X, (real[]){ends[0].speed, ends[1].speed},
                                     (real[]){ends[0].u.of[0], ends[1].u.of[0]}, 2);
      const real rise = magnitude(ends[1].flux.of[0] - ends[0].flux.of[0]);
      assert_true(all(at_most(rise, alpha * magnitude(ends[1].u.of[0] - ends[0].u.of[0]))));
      assert_true(all(at_most(alpha, splat(table.top_speed * (1 + 1e-12)))));
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(exponential_is_within_two_last_places),
      cmocka_unit_test(logarithm_is_within_four_last_places),
      cmocka_unit_test(a_table_follows_its_flux),
      cmocka_unit_test(speeds_bound_every_chord),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
