/* Time, speed and time left: one line that updates on a terminal, plain lines in a log. */
#ifndef AF_CLI_PROGRESS_H
#define AF_CLI_PROGRESS_H

#include "aflux.h"

typedef struct {
  double cells;
  bool terminal;
  bool started, showing;
  double pause;     /* seconds until the next line */
  af_progress last; /* at the last line */
  double last_at;
  double share_rate; /* smoothed: the share of the run that is done in a second */
} af_meter;

af_meter af_meter_create(double cells);

/* Call it before each step. It prints only now and then. The residual is NaN unless the run seeks a
 * steady state, whose end is not known. */
void af_meter_update(af_meter *meter, const af_progress *progress, double residual);

/* Takes the line off a terminal, so that something else can be printed. */
void af_meter_clear(af_meter *meter);

#endif
