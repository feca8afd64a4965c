#include "job/deadline.h"

#include <math.h>
#include <mpi.h>
#include <stdlib.h>
#include <time.h>

#define SPARE_SHARE 0.05
#define MOST_SPARE_SECONDS 30.0

static double end_of_job(void) {
  const char *text = getenv("SLURM_JOB_END_TIME");
  const double since_epoch = text ? strtod(text, NULL) : 0;
  struct timespec now;
  if (!(since_epoch > 0) || clock_gettime(CLOCK_REALTIME, &now) != 0) return INFINITY;
  return MPI_Wtime() + (since_epoch - (double)now.tv_sec - 1e-9 * (double)now.tv_nsec);
}

af_deadline af_deadline_of(double start, double wall_limit) {
  const double own = wall_limit > 0 ? start + wall_limit : INFINITY;
  const double job = end_of_job();
  const double at = fmin(own, job);
  return (af_deadline){at, fmin(MOST_SPARE_SECONDS, SPARE_SHARE * (at - start)), job < own};
}

/* A frame may fall due before the checkpoint, and a shared disk may be slower than it was. */
bool af_deadline_is_near(const af_deadline *deadline, double now, double step_seconds,
                         double write_seconds) {
  return now + 2 * step_seconds + 3 * write_seconds + deadline->spare >= deadline->at;
}
