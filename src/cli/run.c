#include "cli/run.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/progress.h"
#include "cli/signals.h"
#include "job/solver.h"

/* `context` is the meter, on the rank that prints. */
static bool watch(const af_solver *solver, const char *news, void *context) {
  if (context && news) {
    af_meter_clear(context);
    const bool is_warning = strncmp(news, "warning:", 8) == 0;
    fprintf(is_warning ? stderr : stdout, "%s%s\n", is_warning ? "aflux: " : "", news);
    (void)fflush(stdout);
  } else if (context) {
    const af_progress progress = af_solver_progress(solver);
    af_meter_update(context, &progress,
                    solver->c->steady ? solver->stepper->diagnostics.residual : NAN);
  }
  return af_signals_ask_to_stop();
}

/* Past the streams, whose locks the main thread may hold. */
static void sound_alarm(const char *line) {
  (void)dprintf(STDERR_FILENO, "aflux: %s\n", line);
}

static af_status run_and_destroy(af_solver *solver, const af_arguments *arguments,
                                 af_error *error) {
  af_signals_note_set_up();
  af_solver_set_alarm(solver, sound_alarm);
  const af_shape shape = af_solver_shape(solver);
  af_meter meter = af_meter_create(af_cell_count(shape.cells));
  const af_status status = af_solver_run(solver, watch, arguments->speaks ? &meter : NULL, error);
  af_meter_clear(&meter);
  af_solver_destroy(solver);
  return status;
}

af_status af_command_run(const af_arguments *arguments, af_error *error) {
  af_solver *solver = NULL;
  const af_status status =
      af_solver_create(MPI_COMM_WORLD, arguments->path, NULL, arguments->overrides, &solver, error);
  return status == AF_OK ? run_and_destroy(solver, arguments, error) : status;
}

af_status af_command_resume(const af_arguments *arguments, af_error *error) {
  af_solver *solver = NULL;
  const af_status status =
      af_solver_resume(MPI_COMM_WORLD, arguments->path, arguments->overrides, &solver, error);
  return status == AF_OK ? run_and_destroy(solver, arguments, error) : status;
}
