/* How much a run will write, before it does. Nothing here is collective. */
#ifndef AF_JOB_FORECAST_H
#define AF_JOB_FORECAST_H

#include "step/stepper.h"

/* Without compression, if no limit on the wall time or the residual ends the run sooner. */
typedef struct {
  double frames, frame_bytes;
} af_forecast;

af_forecast af_forecast_of(const af_case *c, af_clock start);

/* Warns if the disk of the output folder cannot take that. */
void af_warn_of_disk(const af_case *c, af_clock start, af_warnings *warnings);

typedef struct {
  char text[32];
} af_size_text;
af_size_text af_size_in_words(double bytes);

#endif
