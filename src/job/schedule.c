#include "job/schedule.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Times that differ by less than these shares count as one. */
#define OF_A_TIME (8 * DBL_EPSILON)
#define OF_AN_INTERVAL 1e-3
#define OF_A_STEP 1e-2

/* Three times 0.1 gives 0.3, the number that a user would write as an end time. */
static double multiple(double count, double interval) {
  const double product = count * interval;
  char text[32];
  (void)snprintf(text, sizeof text, "%.12g", product);
  const double plain = strtod(text, NULL);
  return fabs(plain - product) <= 2 * DBL_EPSILON * product ? plain : product;
}

bool af_has_ended(af_schedule schedule, double time) {
  return time >= schedule.end * (1 - OF_A_TIME);
}

double af_next_frame_time(af_schedule schedule, double time, double dt) {
  const double interval = schedule.interval;
  if (interval == 0) return schedule.end;
  const double sliver = fmax(fmin(OF_A_STEP * dt, OF_AN_INTERVAL * interval), OF_A_TIME * time);
  const double next = multiple(floor((time + sliver) / interval) + 1, interval);
  return next > time && next < schedule.end - OF_AN_INTERVAL * interval ? next : schedule.end;
}

bool af_is_frame_time(af_schedule schedule, double time) {
  const double interval = schedule.interval;
  return time == 0 || (interval > 0 && time == multiple(round(time / interval), interval));
}

double af_frames_after(af_schedule schedule, double time) {
  const double interval = schedule.interval;
  if (schedule.end <= time || interval == 0) return schedule.end > time;
  return fmax(1, ceil(schedule.end / interval - OF_AN_INTERVAL) - floor(time / interval + 1e-9));
}
