/* Properties of the Euler limiters and splittings, over 20 decades of density and pressure. */
#define AF_DIMENSIONS 2
#define AF_ORDER 4
#define AF_CURVED 0
#include "equations/euler/traits.h"

#include "equations/euler/limiters.h"

#include "random.h"

enum { TRIALS = 20000 };

static const af_physics relative = {.gamma = 1.4,
                                    .half_gamma_less_one = 0.5 * (1.4 - 1),
                                    .floor_kind = AF_FLOOR_RELATIVE,
                                    .floor = 0.1};
static const af_physics absolute = {.gamma = 1.4,
                                    .half_gamma_less_one = 0.5 * (1.4 - 1),
                                    .floor_kind = AF_FLOOR_ABSOLUTE,
                                    .floor = 1e-13};

static state gas_state(uint64_t *seed, real density, real pressure, double top_mach) {
  const real speed = root(1.4 * pressure / density) * decades(seed, -3, log10(top_mach));
  const real u = speed * uniform(seed, -1, 1);
  const real v = speed * uniform(seed, -1, 1);
  return (state){
      {density, density * u, density * v, pressure / 0.4 + 0.5 * density * (u * u + v * v)}};
}

static state any_gas(uint64_t *seed, double top_mach) {
  const real density = decades(seed, -10, 10);
  return gas_state(seed, density, decades(seed, -10, 10), top_mach);
}

static state sizes_of(state u) {
  const real momentum = root(u.of[AF_DENSITY] * u.of[AF_ENERGY]);
  return (state){{u.of[AF_DENSITY], momentum, momentum, u.of[AF_ENERGY]}};
}

/* A change of any sign, from a thousandth of the state to ten times it. */
static state any_change(uint64_t *seed, state u) {
  state change = times(decades(seed, -3, 1), sizes_of(u));
  EACH_COMPONENT(k) change.of[k] *= uniform(seed, -1, 1);
  return change;
}

static real pressure_of(state u) {
  return gas_of(&relative, u).pressure;
}

static int lanes_in(mask m) {
  return __builtin_popcount(lane_bits(m));
}

/* Up to the round-off of a pressure that is a small difference of large energies. */
static void assert_above_floors(state u, state low) {
  assert_true(all(admissible(u)));
  assert_true(all(at_most(0.1 * (1 - 1e-13) * low.of[AF_DENSITY], u.of[AF_DENSITY])));
  const real round_off = 1e-13 * (u.of[AF_ENERGY] + low.of[AF_ENERGY]);
  assert_true(all(at_most(0.1 * pressure_of(low) - round_off, pressure_of(u))));
}

static void points_stay_above_their_floors(void **unused) {
  (void)unused;
  uint64_t seed = 1;
  int acted = 0;
  for (int trial = 0; trial < TRIALS; trial++) {
    const state low = any_gas(&seed, 2000);
    const candidates update = {plus(low, any_change(&seed, low)), low};
    const limited result = limit_point(&relative, update);
    assert_above_floors(result.value, low);
    assert_true(all(at_most(splat(0), result.theta) & at_most(result.theta, splat(1))));
    assert_true(all(admissible(limit_point(&absolute, update).value)));
    acted += lanes_in(below(result.theta, splat(1)));
  }
  assert_true(acted >= TRIALS * LANES / 10 && acted <= TRIALS * LANES * 9 / 10);
}

static void admissible_points_are_left_alone(void **unused) {
  (void)unused;
  uint64_t seed = 2;
  for (int trial = 0; trial < TRIALS; trial++) {
    const state low = any_gas(&seed, 2000);
    const real density = low.of[AF_DENSITY] * decades(&seed, -0.9, 3);
    const state high = gas_state(&seed, density, pressure_of(low) * decades(&seed, -0.9, 3), 2000);
    const limited result = limit_point(&relative, (candidates){high, low});
    EACH_COMPONENT(k) assert_true(close_to(result.value.of[k], high.of[k], splat(0)));
  }
}

static void the_cheap_point_test_is_safe(void **unused) {
  (void)unused;
  uint64_t seed = 3;
  int passed = 0;
  for (int trial = 0; trial < TRIALS; trial++) {
    const state low = any_gas(&seed, 10);
    const candidates update = {plus(low, any_change(&seed, low)), low};
    const mask safe = point_is_safe(&relative, update.high, low);
    assert_false(any(safe & below(limit_point(&relative, update).theta, splat(1))));
    passed += lanes_in(safe);
  }
  assert_true(passed > TRIALS * LANES / 10);
}

/* Between two unrelated states, with any antidiffusion. */
static face any_face(uint64_t *seed, double top_mach) {
  static double rows[SLOTS * PITCH];
  keep(rows, evaluate(&relative, any_gas(seed, top_mach)), SLOTS);
  keep(rows + LANES, evaluate(&relative, any_gas(seed, top_mach)), SLOTS);
  face f = {.alpha = larger(slot_at(rows, SLOT_SPEED), slot_at(rows + LANES, SLOT_SPEED))};
  EACH_COMPONENT(k) f.bar.of[k] = bar_state(rows, rows + LANES, axis_along(AF_X), k, f.alpha);
  f.antidiffusion = times(splat(3), any_change(seed, f.bar));
  return f;
}

static void limited_bar_states_stay_above_their_floors(void **unused) {
  (void)unused;
  uint64_t seed = 4;
  int acted = 0;
  for (int trial = 0; trial < TRIALS; trial++) {
    const face f = any_face(&seed, 2000);
    const state bar = times(splat(3), f.bar);
    assert_true(all(admissible(bar)));
    const limited result = limit_antidiffusion(&relative, f);
    assert_above_floors(plus(bar, result.value), bar);
    assert_above_floors(minus(bar, result.value), bar);
    acted += lanes_in(below(result.theta, splat(1)));
  }
  assert_true(acted >= TRIALS * LANES / 10 && acted <= TRIALS * LANES * 9 / 10);
}

static void the_cheap_flux_test_is_safe(void **unused) {
  (void)unused;
  uint64_t seed = 5;
  int passed = 0;
  for (int trial = 0; trial < TRIALS; trial++) {
    const face f = any_face(&seed, 10);
    const mask safe = flux_is_safe(&relative, f);
    assert_false(any(safe & below(limit_antidiffusion(&relative, f).theta, splat(1))));
    passed += lanes_in(safe);
  }
  assert_true(passed > TRIALS * LANES / 10);
}

static void the_cheapest_flux_test_implies_the_cheap_one(void **unused) {
  (void)unused;
  uint64_t seed = 7;
  int passed = 0;
  for (int trial = 0; trial < TRIALS; trial++) {
    face f = {.bar = any_gas(&seed, 10)};
    f.antidiffusion = any_change(&seed, f.bar);
    const state bar = times(splat(3), f.bar);
    const state moved[2] = {minus(bar, f.antidiffusion), plus(bar, f.antidiffusion)};
    const mask safe = flux_is_clearly_safe(moved);
    assert_false(any(safe & others(flux_is_safe(&relative, f))));
    passed += lanes_in(safe);
  }
  assert_true(passed >= TRIALS * LANES / 10 && passed <= TRIALS * LANES * 9 / 10);
}

static void split_fluxes_add_up_to_the_flux(void **unused) {
  (void)unused;
  uint64_t seed = 6;
  static double rows[SLOTS * PITCH];
  for (int trial = 0; trial < TRIALS; trial++) {
    const int d = trial % 2;
    keep(rows, evaluate(&relative, any_gas(&seed, 10)), SLOTS);
    const sample a = sample_at(rows, d);
    const state sums[] = {plus(split_flux(&relative, AF_UPWIND, a, d, LEFTWARD),
                               split_flux(&relative, AF_UPWIND, a, d, RIGHTWARD)),
                          plus(split_flux(&relative, AF_VAN_LEER_HANEL, a, d, LEFTWARD),
                               split_flux(&relative, AF_VAN_LEER_HANEL, a, d, RIGHTWARD)),
                          jacobian_times(&relative, a.u, d, BOTH_WAYS, a.u)};
    const state tolerance = times(1e-12 * a.speed, sizes_of(a.u));
    for (int n = 0; n < 3; n++) {
      EACH_COMPONENT(k) assert_true(close_to(sums[n].of[k], a.flux.of[k], tolerance.of[k]));
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(points_stay_above_their_floors),
      cmocka_unit_test(admissible_points_are_left_alone),
      cmocka_unit_test(the_cheap_point_test_is_safe),
      cmocka_unit_test(limited_bar_states_stay_above_their_floors),
      cmocka_unit_test(the_cheap_flux_test_is_safe),
      cmocka_unit_test(the_cheapest_flux_test_implies_the_cheap_one),
      cmocka_unit_test(split_fluxes_add_up_to_the_flux),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
