/* Notices work that takes far longer than it did before. One frozen rank holds up all the others
 * inside MPI, so only a thread can tell of it meanwhile. Nothing here is collective. */
#ifndef AF_JOB_STALL_H
#define AF_JOB_STALL_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/ticker.h"

typedef enum { AF_WORK_STEP, AF_WORK_OUTPUT } af_work;

/* Is given a line for the user, on another thread. */
typedef void af_alarm(const char *line);

typedef struct {
  af_alarm *alarm;
  int rank;
  af_ticker *ticker;
  atomic_long turn; /* changes with each piece of work */
  _Atomic(af_work) work;
  _Atomic(int64_t) step;
  _Atomic(double) usual_seconds;
  long seen_turn; /* these are the thread's own */
  double waited, told_at;
} af_stall_watch;

/* With no alarm there is no thread, and the other calls cost nothing. */
void af_stall_watch_start(af_stall_watch *watch, int rank, af_alarm *alarm);
void af_stall_watch_stop(af_stall_watch *watch);

/* `usual_seconds` is 0 for the first work of its kind. */
void af_stall_watch_expect(af_stall_watch *watch, af_work work, int64_t step, double usual_seconds);

bool af_is_stall(af_work work, double seconds, double usual_seconds);

#endif
