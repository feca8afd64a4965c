/* A run's hold on its output folder. Every call is collective. */
#ifndef AF_JOB_OUTPUT_H
#define AF_JOB_OUTPUT_H

#include "job/records.h"
#include "job/summary.h"

typedef struct {
  const af_solver *solver;
  af_hold hold;
  af_warnings news;    /* for the user, on rank 0 */
  af_saved last_frame; /* its number and step are -1 before the first */
  af_records records;
  bool recording;
} af_output;

/* Locks the folder. A new run needs it empty of output. A resumed one needs it to hold its own
 * output only, sets damaged files aside and refuses to lose later ones. Close the output whatever
 * the status. */
af_status af_output_open(af_output *output, const af_solver *solver, af_error *error);

/* Brings the history, the probes and the XDMF series up to the solver's step. Until then the folder
 * gets frames only, so that a run which dies early leaves it fit for `run` or for `resume`. */
af_status af_output_record(af_output *output, af_error *error);

/* Not collective. True on rank 0 if the folder no longer goes by the name that the run has for it.
 */
bool af_output_has_moved(const af_output *output);

/* Finds the folder's present name, or fails if it is gone. Every write does so too. */
af_status af_output_follow(af_output *output, af_error *error);

af_status af_output_frame(af_output *output, af_error *error);
af_status af_output_checkpoint(af_output *output, af_error *error);

/* Closes the history and the probes, which may be when the system first tells of lost rows. */
af_status af_output_end_records(af_output *output, af_error *error);
af_status af_output_summary(af_output *output, const af_summary *summary, af_error *error);
void af_output_close(af_output *output);

#endif
