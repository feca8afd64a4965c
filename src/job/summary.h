/* summary.json: how a run ended and what it cost. */
#ifndef AF_JOB_SUMMARY_H
#define AF_JOB_SUMMARY_H

#include "job/solver.h"

typedef struct {
  const char *status, *reason;
  int64_t first_step;
  double step_seconds, output_seconds; /* of this rank */
} af_outcome;

typedef struct {
  const af_solver *solver;
  af_outcome outcome;
  double cell_steps_per_second;
  uint64_t checksum;
  af_norms norms; /* if the case has [exact] */
  struct {
    double setup, kernel, exchange, boundary, reduction, output;
  } mean_seconds;
  struct {
    double step_seconds, memory, messages, message_bytes;
  } largest;
} af_summary;

/* Collective. */
af_summary af_summary_gather(const af_solver *solver, const af_outcome *outcome);

/* Not collective. */
af_status af_summary_write(const af_summary *summary, const af_hold *hold, af_error *error);

/* What a file under the summary's name says. */
typedef struct {
  bool exists, is_ours;
  char status[16];
  double steps, time;
} af_old_summary;

/* Not collective. */
af_old_summary af_summary_read(const char *path);

#endif
