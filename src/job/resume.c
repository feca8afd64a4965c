/* A solver from a frame, a checkpoint, or the newest sound one of a folder. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "case/differences.h"
#include "grid/create.h"
#include "io/frame_grid.h"
#include "io/frame_window.h"
#include "job/resumed_case.h"
#include "job/solver.h"
#include "step/regrid.h"

typedef struct {
  const char *path;
  const char *const *overrides;
  bool case_only;
} resume_request;

/* Collective. Rank 0 looks, and all learn what it saw. */
static af_status share_listing(af_solver *solver, const char *folder, af_error *error) {
  af_listing *listing = &solver->origin.listing;
  const bool first = solver->rank == 0;
  AF_TRY(af_agree(solver->comm, first ? af_folder_list(folder, listing, error) : AF_OK, error));
  MPI_Bcast(&listing->count, 1, MPI_INT, 0, solver->comm);
  if (listing->count == 0) {
    return af_fail(error, AF_BAD_INPUT, "%s: holds no frame or checkpoint to resume from", folder);
  }
  if (!first) listing->entries = calloc(listing->count, sizeof *listing->entries);
  AF_TRY(af_agree(solver->comm,
                  listing->entries ? AF_OK : af_fail(error, AF_FAILED, "out of memory"), error));
  MPI_Bcast(listing->entries, listing->count * (int)sizeof *listing->entries, MPI_BYTE, 0,
            solver->comm);
  return AF_OK;
}

/* Of a frame and a checkpoint of one step this takes the frame, so that it is tested. */
static af_saved *newest_sound(const af_listing *listing) {
  af_saved *newest = NULL;
  for (int n = 0; n < listing->count; n++) {
    af_saved *entry = &listing->entries[n];
    if (!entry->damaged && (!newest || entry->step >= newest->step)) newest = entry;
  }
  return newest;
}

static af_clock clock_of(const af_frame_header *header) {
  af_clock clock = {.time = header->time,
                    .step = header->step,
                    .repeated_steps = header->repeated_steps,
                    .ranges = af_empty_ranges(),
                    .added = header->added};
  clock.ranges.groups = header->tracer_groups;
  memcpy(clock.ranges.of[0], header->bounds, sizeof header->bounds);
  memcpy(clock.ranges.of, header->tracer_bounds, sizeof *clock.ranges.of * header->tracers);
  return clock;
}

/* Passes on the status of a reading. To the caller, a damaged file is bad input. */
static af_status note_damage(af_status status, bool *damaged) {
  *damaged = status == AF_FAILED;
  return *damaged ? AF_BAD_INPUT : status;
}

static bool changes_grid(const af_case *stored, const af_case *c) {
  return memcmp(stored->cells, c->cells, sizeof c->cells) != 0 || af_has_other_grid_file(stored, c);
}

/* Collective. A run goes on with the positions that its frame has. Other cells are cut from the
 * file, which may have more detail, unless that is gone. */
static af_status choose_nodes(const af_solver *solver, const af_case *stored, af_error *error) {
  af_case *c = solver->c;
  if (!c->grid_file || af_has_other_grid_file(stored, c)) return AF_OK;
  if (changes_grid(stored, c)) {
    int is_there = solver->rank == 0 && access(c->grid_file, F_OK) == 0;
    MPI_Bcast(&is_there, 1, MPI_INT, 0, solver->comm);
    if (is_there) return AF_OK;
    af_warn(&c->warnings,
            "%s: grid.file is gone, so the new cells follow the curves of the old ones",
            c->grid_file);
  }
  const bool done = af_use_frame_grid(c, stored, solver->origin.file.text);
  return af_agree(solver->comm, done ? AF_OK : af_fail(error, AF_FAILED, "out of memory"), error);
}

/* Collective. Damaged positions may be refused as a grid before their checksums are looked at. A
 * straight grid serves to test those. */
static bool finds_damage(const af_solver *solver, const af_frame *frame, const af_case *stored,
                         af_error *error) {
  af_case straight = *solver->c;
  straight.curved = false;
  af_grid *grid = NULL;
  af_error cause;
  if (af_grid_create(solver->comm, &straight, &grid, &cause) != AF_OK) return false;
  af_reader reader;
  af_status status = af_reader_open(&reader, grid, frame->path, &cause);
  if (status == AF_OK) status = af_frame_test(&reader, frame, stored, &cause);
  status = af_reader_close(&reader, status, &cause);
  af_grid_destroy(grid);
  if (status == AF_FAILED) *error = cause;
  return status == AF_FAILED;
}

static af_status regrid(af_stepper *stepper, const af_frame *frame, const af_case *stored,
                        af_error *error) {
  af_reader reader;
  af_status status = af_reader_open(&reader, stepper->grid, frame->path, error);
  if (status == AF_OK) status = af_frame_test(&reader, frame, stored, error);
  if (status == AF_OK)
    status = af_stepper_regrid(stepper, stored, af_frame_read_window, &reader, error);
  return af_reader_close(&reader, status, error);
}

static af_status fit_field(af_stepper *stepper, const af_frame *frame, af_error *error) {
  af_fitting changes;
  AF_TRY(af_stepper_fit_field(stepper, &changes, error));
  if (frame->header.is_constrained) return AF_OK;
  const af_equation *equation = stepper->c->equation;
  af_warn(&stepper->warnings,
          "%s: is from before constrained transport, so its %s has now been made free of "
          "divergence. That changed no average of it by more than %.2g of the largest, and the %s "
          "of each by a share of %.2g, which keeps the totals. The file itself is unchanged",
          frame->path, equation->field->name, changes.of_field,
          af_primitive_name(stepper->c, equation->support), changes.of_support);
  return AF_OK;
}

static af_status load(af_solver *solver, const af_frame *frame, const af_case *stored,
                      bool *damaged, af_error *error) {
  const af_status status = af_stepper_create(solver->comm, solver->c, &solver->stepper, error);
  if (status != AF_OK) {
    *damaged = solver->c->stored_grid.path && finds_damage(solver, frame, stored, error);
    return *damaged ? AF_BAD_INPUT : status;
  }
  af_stepper *stepper = solver->stepper;
  stepper->clock = solver->origin.clock;
  const af_arrays arrays = af_arrays_of(stepper);
  const bool regrids = changes_grid(stored, solver->c);
  AF_TRY(note_damage(regrids ? regrid(stepper, frame, stored, error)
                             : af_frame_load(frame, &arrays, error),
                     damaged));
  if (solver->c->equation->field && (regrids || !frame->header.is_constrained))
    AF_TRY(fit_field(stepper, frame, error));
  stepper->has_lag = frame->has_lag && !regrids;
  AF_TRY(af_stepper_start(stepper, error));
  af_stepper_find_warnings(stepper);
  stepper->diagnostics.step_size = frame->header.dt;
  /* A flow that was steady on the old grid is not yet so on the new. Local steps measure it
   * otherwise. */
  stepper->diagnostics.residual =
      regrids || stored->steady != solver->c->steady ? NAN : frame->header.residual;
  stepper->diagnostics.limited_share = frame->header.limited_share;
  return AF_OK;
}

static af_status check_folder(const af_solver *solver, const af_case *stored, af_error *error) {
  if (solver->rank != 0 || !changes_grid(stored, solver->c) ||
      !af_is_same_folder(solver->home.text, solver->c->directory))
    return AF_OK;
  return af_fail(error, AF_BAD_INPUT,
                 "%s: a run on another grid needs a folder of its own; set output.directory",
                 solver->c->source);
}

static af_status restore(af_solver *solver, const resume_request *r, bool *damaged,
                         af_error *error) {
  const char *path = solver->origin.file.text;
  af_frame frame;
  AF_TRY(note_damage(af_frame_open(solver->comm, path, &frame, error), damaged));
  solver->home = af_path_folder(path);
  const af_frame_header *header = &frame.header;
  solver->origin.clock = clock_of(header);
  solver->origin.mark = (af_mark){header->step, header->time, header->dt, header->residual};
  af_case *stored = NULL;
  af_status status =
      af_resumed_case(path, frame.header.case_text, r->overrides, &stored, &solver->c, error);
  if (status == AF_OK && solver->c) status = check_folder(solver, stored, error);
  status = af_agree(solver->comm, status, error);
  if (status == AF_OK && solver->c) status = choose_nodes(solver, stored, error);
  if (status == AF_OK && !r->case_only) status = load(solver, &frame, stored, damaged, error);
  af_case_destroy(solver->origin.stored);
  solver->origin.stored = stored;
  af_frame_close(&frame);
  return status;
}

static af_status restore_newest(af_solver *solver, const resume_request *r, af_error *error) {
  af_origin *origin = &solver->origin;
  AF_TRY(share_listing(solver, r->path, error));
  for (af_saved *entry; (entry = newest_sound(&origin->listing));) {
    origin->file = af_saved_path(r->path, entry->number);
    const af_status status = restore(solver, r, &entry->damaged, error);
    if (!entry->damaged) return status;
    af_stepper_destroy(solver->stepper);
    af_case_destroy(solver->c);
    solver->stepper = NULL;
    solver->c = NULL;
  }
  return af_fail(error, AF_BAD_INPUT, "%s: every frame and checkpoint in it is damaged", r->path);
}

static af_status build_from_frame(af_solver *solver, const void *request, af_error *error) {
  const resume_request *r = request;
  if (!r->path) return af_fail(error, AF_BAD_INPUT, "the path to resume from is NULL");
  int is_folder = solver->rank == 0 && af_is_folder(r->path);
  MPI_Bcast(&is_folder, 1, MPI_INT, 0, solver->comm);
  if (is_folder) return restore_newest(solver, r, error);
  solver->origin.file = af_path_of("%s", r->path);
  return restore(solver, r, &(bool){false}, error);
}

af_status af_solver_resume(MPI_Comm comm, const char *path, const char *const *overrides,
                           af_solver **created, af_error *error) {
  return af_solver_build(comm, build_from_frame, &(resume_request){path, overrides, false}, created,
                         error);
}

af_status af_solver_preview(MPI_Comm comm, const char *path, const char *const *overrides,
                            af_solver **created, af_error *error) {
  return af_solver_build(comm, build_from_frame, &(resume_request){path, overrides, true}, created,
                         error);
}
