/* Properties of magnetohydrodynamics: its one-sided bar states, and its waves. */
#define AF_DIMENSIONS 2
#define AF_ORDER 4
#define AF_CURVED 0
#include "equations/mhd/traits.h"

#include "method/rules.h"

#include AF_RULES

#include "random.h"

enum { TRIALS = 20000 };

static af_physics physics_of(void) {
  return prepared((af_physics){.gamma = 5.0 / 3, .floor_kind = AF_FLOOR_RELATIVE, .floor = 0.1});
}

/* Down to a beta of 10^-10. */
static state any_primitive(uint64_t *seed) {
  state primitive;
  EACH_COMPONENT(k) primitive.of[k] = uniform(seed, -1, 1) * decades(seed, -2, 2);
  primitive.of[AF_DENSITY] = decades(seed, -3, 1);
  primitive.of[AF_PRESSURE] = decades(seed, -6, 0);
  return primitive;
}

static state near_to(uint64_t *seed, state primitive) {
  const real share = decades(seed, -4, 0);
  EACH_COMPONENT(k) primitive.of[k] *= 1 + 0.9 * share * uniform(seed, -1, 1);
  return primitive;
}

/* The plain bar state of the same faces is often inadmissible. */
static void test_both_bar_states_bear_any_excess_once_it_is_limited(void **unused) {
  (void)unused;
  const af_physics physics = physics_of();
  static double rows[2][SLOTS * PITCH];
  uint64_t seed = 1;
  int plain_failures = 0;
  for (int trial = 0; trial < TRIALS; trial++) {
    const state left = any_primitive(&seed);
    const state right = trial % 2 ? any_primitive(&seed) : near_to(&seed, left);
    keep(rows[0], evaluate(&physics, conserved_of(&physics, left)), SLOTS);
    keep(rows[1], evaluate(&physics, conserved_of(&physics, right)), SLOTS);
    junction j = junction_between(rows[0], rows[1], AF_X);
    plain_failures += !all(admissible(times(0.5 / j.alpha, face_of(j, AF_X).bar)));
    EACH_COMPONENT(k) j.excess.flux.of[k] = j.low.flux.of[k] * uniform(&seed, -0.1, 0.1);
    j.excess.flux.of[AF_DENSITY] = floored_mass_flux(&physics, face_of(j, AF_X));
    j.excess.field = j.low.field * uniform(&seed, -0.1, 0.1);
    const real share = bearable_excess(&physics, j, AF_X, splat(0), splat(0));
    for (int side = 0; side < 2; side++) {
      const candidates bar = bar_states_of(j, AF_X, side);
      assert_true(all(admissible(bar.low)));
      assert_true(all(admissible(blend(bar.low, share, bar.high))));
    }
  }
  assert_true(plain_failures > TRIALS / 50);
}

/* Along a wave, the flux changes by the wave's speed times the change in the state. */
static void test_each_wave_is_an_eigenvector_and_is_found_again(void **unused) {
  (void)unused;
  const af_physics physics = physics_of();
  uint64_t seed = 2;
  for (int trial = 0; trial < TRIALS; trial++) {
    const int d = trial % 2;
    const int family = trial % FAMILIES;
    const double way = trial % 4 < 2 ? -1 : 1;
    state about;
    EACH_COMPONENT(k) about.of[k] = uniform(&seed, -1, 1);
    about.of[AF_DENSITY] = decades(&seed, -1, 1);
    about.of[AF_PRESSURE] = decades(&seed, -1, 1);
    if (trial % 5 == 0) about.of[AF_MAGNETIC_Y - d] = about.of[AF_MAGNETIC_Z] = splat(0);
    if (trial % 7 == 0) about.of[AF_MAGNETIC_X + d] = splat(0);
    const modes m = modes_of(&physics, about, d);
    strengths given = {0};
    given.even[family] = splat(1e-6);
    given.odd[family] = splat(way * 1e-6);
    const state change = change_by(m, given, d);
    const strengths found = strengths_of(m, change, d);
    EACH_FAMILY(n) {
      assert_true(close_to(found.even[n], given.even[n], splat(1e-16)));
      assert_true(close_to(found.odd[n], given.odd[n], splat(1e-16)));
    }
    const sample after =
        sample_along(evaluate(&physics, conserved_of(&physics, plus(about, change))), d);
    const sample before =
        sample_along(evaluate(&physics, conserved_of(&physics, minus(about, change))), d);
    const real speed = about.of[AF_MOMENTUM_X + d] + way * m.speeds[family];
    EACH_COMPONENT(k)
    assert_true(close_to(after.flux.of[k] - before.flux.of[k],
                         speed * (after.u.of[k] - before.u.of[k]), splat(1e-11)));
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_both_bar_states_bear_any_excess_once_it_is_limited),
      cmocka_unit_test(test_each_wave_is_an_eigenvector_and_is_found_again)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
