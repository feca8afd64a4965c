/* The wall-clock time by which a run must have written its checkpoint and ended. */
#ifndef AF_JOB_DEADLINE_H
#define AF_JOB_DEADLINE_H

#include <stdbool.h>

typedef struct {
  double at;     /* on the clock of MPI_Wtime; infinite if there is none */
  double spare;  /* seconds kept for starting and ending the program, and for bad luck */
  bool from_job; /* it is SLURM's, not time.wall_limit */
} af_deadline;

/* The earlier of `wall_limit` seconds after `start`, if that is positive, and the job's end. */
af_deadline af_deadline_of(double start, double wall_limit);

/* Whether to ask for the stop now. A request takes one step to reach all ranks. */
bool af_deadline_is_near(const af_deadline *deadline, double now, double step_seconds,
                         double write_seconds);

#endif
