/* What stands behind the public af_solver. */
#ifndef AF_JOB_SOLVER_H
#define AF_JOB_SOLVER_H

#include "io/datasets.h"
#include "io/folder.h"
#include "job/stall.h"
#include "step/stepper.h"

/* What a frame and the history both say of a step. */
typedef struct {
  int64_t step;
  double time, dt, residual;
} af_mark;

/* Where a resumed state came from. */
typedef struct {
  af_path file;
  af_clock clock;
  af_case *stored;    /* the file's own case, until the folder has been brought up to ours */
  af_mark mark;       /* of the file, or of the step at which the last run ended */
  af_listing listing; /* of a resumed folder, with the damage that was found */
} af_origin;

struct af_solver {
  MPI_Comm comm;
  int rank;
  af_case *c;
  af_stepper *stepper;
  af_origin origin;
  af_path home; /* the folder of the run that this state continues, or empty */
  double created_at, setup_seconds;
  af_alarm *alarm; /* only the aflux program has one */
};

/* The case by which the output in the solver's home was last written. */
static inline const af_case *af_last_case(const af_solver *solver) {
  return solver->origin.stored ? solver->origin.stored : solver->c;
}

/* Collective. As af_solver_write_frame, with the lock that af_frame_write takes. */
af_status af_solver_save(const af_solver *solver, const char *path, const af_lock *lock,
                         af_error *error);

/* Gives a solver that has only its communicator a case and a state. Collective. */
typedef af_status af_builder(af_solver *solver, const void *request, af_error *error);

/* Collective. Leaves `*created` NULL on failure. */
af_status af_solver_build(MPI_Comm comm, af_builder *build, const void *request,
                          af_solver **created, af_error *error);

/* Collective. Like af_solver_resume, but reads only the case, and gives a solver with no stepper.
 */
af_status af_solver_preview(MPI_Comm comm, const char *path, const char *const *overrides,
                            af_solver **created, af_error *error);

/* Collective. Parses a case on every rank. If `text` is NULL, rank 0 reads it from `path`. */
af_status af_share_case(MPI_Comm comm, const char *path, const char *text,
                        const char *const *overrides, af_case **c, af_error *error);

/* Collective. Makes a stepper that holds the case's initial state; destroy it even on failure. */
af_status af_start_case(MPI_Comm comm, const af_case *c, bool is_trial, af_stepper **stepper,
                        af_error *error);

static inline int af_count_overrides(const char *const *overrides) {
  int count = 0;
  while (overrides && overrides[count])
    count++;
  return count;
}

/* Of a case with so many, once these overrides have set or unset grid.nz. */
int af_dimensions_after(int dimensions, const char *const *overrides);

static inline af_arrays af_arrays_of(const af_stepper *stepper) {
  return (af_arrays){stepper->grid,   stepper->state,        af_stepper_lend_scratch(stepper),
                     stepper->blends, stepper->blend_layout, stepper->lagged};
}

#endif
