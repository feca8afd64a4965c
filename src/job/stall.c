#include "job/stall.h"

#include <math.h>
#include <stdio.h>

#include "base/host.h"

enum { TICK_MILLISECONDS = 250 };

#define FAR_LONGER 10.0
#define SECONDS_IF_FIRST 120.0

/* A busy node can hold a rank up for less. A write that has failed speaks for itself sooner. */
static const double least_seconds[] = {[AF_WORK_STEP] = 5, [AF_WORK_OUTPUT] = 15};

bool af_is_stall(af_work work, double seconds, double usual_seconds) {
  const double limit = fmax(least_seconds[work], FAR_LONGER * usual_seconds);
  return seconds >= (usual_seconds > 0 ? limit : SECONDS_IF_FIRST);
}

/* It counts its ticks and reads no clock, so a job that was suspended whole has not waited. */
static void look(void *context) {
  af_stall_watch *watch = context;
  const long turn = watch->turn;
  watch->waited += 1e-3 * TICK_MILLISECONDS;
  if (turn != watch->seen_turn) watch->waited = watch->told_at = 0;
  watch->seen_turn = turn;
  const double usual = watch->usual_seconds;
  if (!af_is_stall(watch->work, watch->waited, usual) || watch->waited < 2 * watch->told_at) return;
  watch->told_at = watch->waited;
  char earlier[64] = "";
  if (usual > 0) (void)snprintf(earlier, sizeof earlier, ", against %.2g s before", usual);
  char line[320];
  (void)snprintf(
      line, sizeof line,
      "warning: %sstep %lld has taken %.0f s so far%s. Rank %d, on %s, may be waiting for a "
      "rank, a network or a disk that is frozen",
      watch->work == AF_WORK_OUTPUT ? "the output of " : "", (long long)watch->step, watch->waited,
      earlier, watch->rank, af_host_name().text);
  watch->alarm(line);
}

void af_stall_watch_start(af_stall_watch *watch, int rank, af_alarm *alarm) {
  *watch = (af_stall_watch){.alarm = alarm, .rank = rank};
  if (alarm) watch->ticker = af_ticker_start(TICK_MILLISECONDS, look, watch);
}

void af_stall_watch_stop(af_stall_watch *watch) {
  af_ticker_stop(watch->ticker);
}

void af_stall_watch_expect(af_stall_watch *watch, af_work work, int64_t step,
                           double usual_seconds) {
  if (!watch->ticker) return;
  watch->turn++;
  watch->work = work;
  watch->step = step;
  watch->usual_seconds = usual_seconds;
}
