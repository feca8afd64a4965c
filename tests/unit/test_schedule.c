/* Frame times, whatever the interval, the end and the moment of a resume. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "job/schedule.h"

static void decimal_intervals_give_decimal_times(void **state) {
  (void)state;
  const af_schedule schedule = {.end = 100, .interval = 0.1};
  double time = 0;
  for (int n = 1; n <= 1000; n++) {
    time = af_next_frame_time(schedule, time, 0.01);
    assert_true(time == n / 10.0);
    assert_true(af_is_frame_time(schedule, time));
    assert_false(af_is_frame_time(schedule, nextafter(time, 0)));
  }
}

static void an_interval_that_divides_the_run_gives_that_many_frames(void **state) {
  (void)state;
  unsigned short seed[3] = {1, 2, 3};
  for (int count = 1; count <= 300; count++) {
    const double end = pow(10, 40 * erand48(seed) - 20);
    const af_schedule schedule = {end, end / count * (1 + 1e-6 * (count % 3 - 1))};
    int frames = 0;
    double time = 0;
    for (; !af_has_ended(schedule, time); frames++)
      time = af_next_frame_time(schedule, time, 0);
    assert_int_equal(frames, count);
    assert_true(time == end);
  }
}

/* An unbroken run is never nearer to its target than the length of its last step. */
static void a_resumed_run_aims_where_the_unbroken_one_did(void **state) {
  (void)state;
  unsigned short seed[3] = {4, 5, 6};
  for (int n = 0; n < 10000; n++) {
    const af_schedule schedule = {1, pow(10, -3 * erand48(seed))};
    const double frame = af_next_frame_time(schedule, 0.9 * erand48(seed), 0);
    if (frame == schedule.end) continue;
    const double target = af_next_frame_time(schedule, frame, 0);
    const double dt = 0.5 * (target - frame) * pow(10, -6 * erand48(seed));
    assert_true(af_next_frame_time(schedule, frame + dt, dt) == target);
    assert_true(af_next_frame_time(schedule, target - dt, dt) == target);
  }
}

static void a_new_interval_skips_a_frame_that_is_a_sliver_away(void **state) {
  (void)state;
  assert_true(af_next_frame_time((af_schedule){1, 0.05}, 0.0999999, 1e-3) == 0.15);
  assert_true(af_next_frame_time((af_schedule){1, 0.05}, 0.0995, 1e-3) == 0.1);
  assert_true(af_next_frame_time((af_schedule){1, 0}, 0.0995, 1e-3) == 1);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(decimal_intervals_give_decimal_times),
      cmocka_unit_test(an_interval_that_divides_the_run_gives_that_many_frames),
      cmocka_unit_test(a_resumed_run_aims_where_the_unbroken_one_did),
      cmocka_unit_test(a_new_interval_skips_a_frame_that_is_a_sliver_away)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
