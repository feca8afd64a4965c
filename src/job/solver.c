/* The public interface, but for resuming and for a whole run. */
#include "job/solver.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "io/initial_file.h"
#include "job/commands.h"

static af_status check_mpi(MPI_Comm comm, af_error *error) {
  int started = 0, finished = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&finished);
  if (!started || finished) {
    return af_fail(error, AF_BAD_INPUT, "MPI is not running: call MPI_Init before making a solver");
  }
  if (comm != MPI_COMM_NULL) return AF_OK;
  return af_fail(error, AF_BAD_INPUT, "the solver's communicator is MPI_COMM_NULL");
}

af_status af_solver_build(MPI_Comm comm, af_builder *build, const void *request,
                          af_solver **created, af_error *error) {
  *created = NULL;
  AF_TRY(check_mpi(comm, error));
  af_solver *solver = calloc(1, sizeof *solver);
  af_status status =
      af_agree(comm, solver ? AF_OK : af_fail(error, AF_FAILED, "out of memory"), error);
  if (!solver || status != AF_OK) {
    free(solver);
    return status;
  }
  solver->created_at = MPI_Wtime();
  MPI_Comm_dup(comm, &solver->comm);
  MPI_Comm_rank(solver->comm, &solver->rank);
  status = build(solver, request, error);
  if (status != AF_OK) {
    af_solver_destroy(solver);
    return status;
  }
  solver->setup_seconds = MPI_Wtime() - solver->created_at;
  *created = solver;
  return AF_OK;
}

void af_solver_destroy(af_solver *solver) {
  if (!solver) return;
  af_stepper_destroy(solver->stepper);
  af_case_destroy(solver->c);
  af_case_destroy(solver->origin.stored);
  free(solver->origin.listing.entries);
  MPI_Comm_free(&solver->comm);
  free(solver);
}

/* Collective. The caller frees `*text` whatever the status. */
static af_status share_file(MPI_Comm comm, const char *path, char **text, af_error *error) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  AF_TRY(af_agree(comm, rank == 0 ? af_read_text(path, "case file", text, error) : AF_OK, error));
  int size = *text ? (int)strlen(*text) + 1 : 1;
  MPI_Bcast(&size, 1, MPI_INT, 0, comm);
  if (rank != 0) *text = malloc(size);
  AF_TRY(af_agree(comm, *text ? AF_OK : af_fail(error, AF_FAILED, "out of memory"), error));
  MPI_Bcast(*text, size, MPI_CHAR, 0, comm);
  return AF_OK;
}

af_status af_share_case(MPI_Comm comm, const char *path, const char *text,
                        const char *const *overrides, af_case **c, af_error *error) {
  char *read = NULL;
  af_status status = text ? AF_OK : share_file(comm, path, &read, error);
  if (status == AF_OK) {
    status = af_case_create(path, text ? text : read, af_count_overrides(overrides), overrides, c,
                            error);
    if (status == AF_OK && (*c)->clashes > 0)
      status = af_fail(error, AF_BAD_INPUT, "%s", (*c)->last_clash.message);
    status = af_agree(comm, status, error);
  }
  free(read);
  return status;
}

int af_dimensions_after(int dimensions, const char *const *overrides) {
  for (int n = 0; n < af_count_overrides(overrides); n++) {
    int length = 0;
    (void)sscanf(overrides[n], " grid.nz = %n", &length);
    if (length > 0) dimensions = overrides[n][length] ? 3 : 2;
  }
  return dimensions;
}

af_status af_start_case(MPI_Comm comm, const af_case *c, bool is_trial, af_stepper **stepper,
                        af_error *error) {
  AF_TRY(af_stepper_create(comm, c, stepper, error));
  (*stepper)->is_trial = is_trial;
  if (c->initial_file) {
    const af_arrays arrays = af_arrays_of(*stepper);
    unsigned given_tracers = 0;
    AF_TRY(af_initial_file_read(&arrays, &given_tracers, &(*stepper)->warnings, error));
    AF_TRY(af_stepper_derive_points(*stepper, given_tracers, error));
  } else {
    AF_TRY(af_stepper_set_initial(*stepper, error));
  }
  AF_TRY(af_stepper_start(*stepper, error));
  af_stepper_find_warnings(*stepper);
  return AF_OK;
}

typedef struct {
  const char *path, *text;
  const char *const *overrides;
} case_request;

static af_status build_from_case(af_solver *solver, const void *request, af_error *error) {
  const case_request *r = request;
  if (!r->path) return af_fail(error, AF_BAD_INPUT, "the case's path is NULL");
  AF_TRY(af_share_case(solver->comm, r->path, r->text, r->overrides, &solver->c, error));
  return af_start_case(solver->comm, solver->c, false, &solver->stepper, error);
}

af_status af_solver_create(MPI_Comm comm, const char *path, const char *text,
                           const char *const *overrides, af_solver **created, af_error *error) {
  return af_solver_build(comm, build_from_case, &(case_request){path, text, overrides}, created,
                         error);
}

af_status af_solver_step(af_solver *solver, double time, af_error *error) {
  AF_TRY(af_stepper_close_state(solver->stepper, error));
  const double now = solver->stepper->clock.time;
  if (isfinite(time) && time > now) return af_stepper_step(solver->stepper, time, 0, error);
  return af_fail(error, AF_BAD_INPUT, "%s: cannot step from t = %.17g to t = %.17g",
                 solver->c->source, now, time);
}

af_status af_solver_advance(af_solver *solver, double time, af_error *error) {
  AF_TRY(af_stepper_close_state(solver->stepper, error));
  while (solver->stepper->clock.time != time)
    AF_TRY(af_solver_step(solver, time, error));
  return AF_OK;
}

void af_solver_set_alarm(af_solver *solver, af_alarm *alarm) {
  solver->alarm = alarm;
}

af_progress af_solver_progress(const af_solver *solver) {
  const af_case *c = solver->c;
  return (af_progress){.time = solver->stepper->clock.time,
                       .end = c->end,
                       .step = solver->stepper->clock.step,
                       .max_steps = c->max_steps,
                       .cells = {c->cells[AF_X], c->cells[AF_Y]}};
}

af_shape af_solver_shape(const af_solver *solver) {
  const af_case *c = solver->c;
  return (af_shape){c->dimensions, {c->cells[AF_X], c->cells[AF_Y], c->cells[AF_Z]}};
}
