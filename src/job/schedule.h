/* When frames are due. It follows from the case and the last step alone, so that a resumed run
 * takes the steps of an unbroken one. */
#ifndef AF_JOB_SCHEDULE_H
#define AF_JOB_SCHEDULE_H

#include <stdbool.h>

typedef struct {
  double end;
  double interval; /* 0: none */
} af_schedule;

/* Whether `time` is the end, up to round-off, or past it. */
bool af_has_ended(af_schedule schedule, double time);

/* The first multiple of the interval that is more than a sliver of a step after `time`, or the end
 * if that comes first or hardly later. `dt` is the step that led to `time`. */
double af_next_frame_time(af_schedule schedule, double time, double dt);

bool af_is_frame_time(af_schedule schedule, double time);

/* How many are due after `time`, the one at the end included. */
double af_frames_after(af_schedule schedule, double time);

#endif
