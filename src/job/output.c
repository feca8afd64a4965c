#include "job/output.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/error.h"
#include "io/xdmf.h"

/* The listing reads only headers; resuming has tested whole files. */
static void add_known_damage(af_listing *listing, const af_listing *known) {
  for (int m = 0; m < known->count; m++) {
    const af_saved *old = &known->entries[m];
    for (int n = 0; old->damaged && n < listing->count; n++) {
      af_saved *entry = &listing->entries[n];
      if (entry->number == old->number && entry->step == old->step) entry->damaged = true;
    }
  }
}

static bool is_later(const af_output *output, const af_saved *entry) {
  return !entry->damaged && entry->step > output->solver->stepper->clock.step;
}

static af_status find_last_frame(af_output *output, const af_listing *listing, af_error *error) {
  const af_case *c = output->solver->c;
  for (int n = 0; n < listing->count; n++) {
    const af_saved *entry = &listing->entries[n];
    if (!is_later(output, entry)) {
      if (!entry->damaged && entry->number != AF_CHECKPOINT) output->last_frame = *entry;
    } else if (!c->overwrite) {
      return af_fail(error, AF_BAD_INPUT,
                     "%s: is later (t = %g) than the state to resume (t = %g) and would be lost; "
                     "set output.directory to another folder, or output.overwrite=true",
                     af_saved_path(c->directory, entry->number).text, entry->time,
                     output->solver->stepper->clock.time);
    }
  }
  return AF_OK;
}

/* Clears the names that the run will write to. */
static af_status make_way(const af_output *output, const af_listing *listing, af_error *error) {
  for (int n = listing->count - 1; n >= 0; n--) {
    const af_saved *entry = &listing->entries[n];
    const af_path path = af_saved_path(output->solver->c->directory, entry->number);
    const bool ahead = entry->number == AF_CHECKPOINT || entry->number > output->last_frame.number;
    if (is_later(output, entry) && unlink(path.text) != 0) {
      return af_cannot("remove", path.text, AF_BAD_INPUT, error);
    }
    if (entry->damaged && ahead && rename(path.text, af_path_of("%s.damaged", path.text).text)) {
      return af_cannot("rename", path.text, AF_BAD_INPUT, error);
    }
  }
  return AF_OK;
}

static af_status continue_folder(af_output *output, af_error *error) {
  af_listing listing;
  af_status status = af_folder_list(output->solver->c->directory, &listing, error);
  add_known_damage(&listing, &output->solver->origin.listing);
  if (status == AF_OK) status = find_last_frame(output, &listing, error);
  if (status == AF_OK) status = make_way(output, &listing, error);
  free(listing.entries);
  return status;
}

static af_status prepare_folder(af_output *output, af_error *error) {
  const af_case *c = output->solver->c;
  AF_TRY(af_folder_claim(c->directory, &output->lock, error));
  if (af_is_same_folder(output->solver->home.text, c->directory)) {
    return continue_folder(output, error);
  }
  AF_TRY(af_folder_check(c->directory, c->overwrite, error));
  return af_folder_clear(c->directory, error);
}

af_status af_output_open(af_output *output, const af_solver *solver, af_error *error) {
  *output = (af_output){.solver = solver, .last_frame = {.number = -1, .step = -1}};
  AF_TRY(af_agree(solver->comm, solver->rank == 0 ? prepare_folder(output, error) : AF_OK, error));
  MPI_Bcast(&output->last_frame, sizeof output->last_frame, MPI_BYTE, 0, solver->comm);
  return AF_OK;
}

static af_status write_series(const af_case *c, af_error *error) {
  af_listing listing;
  af_status status = af_folder_list(c->directory, &listing, error);
  af_listing frames = {.entries = listing.entries};
  for (int n = 0; n < listing.count; n++) {
    const af_saved entry = listing.entries[n];
    if (!entry.damaged && entry.number != AF_CHECKPOINT) frames.entries[frames.count++] = entry;
  }
  if (status == AF_OK) status = af_xdmf_write(c, &frames, error);
  free(listing.entries);
  return status;
}

af_status af_output_record(af_output *output, af_error *error) {
  const af_solver *solver = output->solver;
  af_status status = AF_OK;
  if (solver->rank == 0) status = af_records_open(&output->records, solver->stepper, error);
  if (solver->rank == 0 && status == AF_OK) status = write_series(solver->c, error);
  output->recording = true;
  return af_agree(solver->comm, status, error);
}

/* The rows go to the disk first: a resumed run cannot make up those before its start. */
static af_status save(af_output *output, int number, af_error *error) {
  const af_solver *solver = output->solver;
  AF_TRY(af_agree(solver->comm, af_records_flush(&output->records, true, error), error));
  return af_solver_write_frame(solver, af_saved_path(solver->c->directory, number).text, error);
}

af_status af_output_frame(af_output *output, af_error *error) {
  const af_solver *solver = output->solver;
  const af_saved frame = {.number = output->last_frame.number + 1,
                          .step = solver->stepper->clock.step,
                          .time = solver->stepper->clock.time};
  AF_TRY(save(output, frame.number, error));
  output->last_frame = frame;
  const bool appends = output->recording && solver->rank == 0;
  return af_agree(solver->comm, appends ? af_xdmf_append(solver->c, &frame, error) : AF_OK, error);
}

af_status af_output_checkpoint(af_output *output, af_error *error) {
  return save(output, AF_CHECKPOINT, error);
}

af_status af_output_end_records(af_output *output, af_error *error) {
  return af_agree(output->solver->comm, af_records_close(&output->records, error), error);
}

void af_output_close(af_output *output) {
  af_error ignored; /* a run that got this far with its records open has lost none, or has failed */
  (void)af_records_close(&output->records, &ignored);
  af_lock_release(output->lock);
  /* The folder is whole and free by the time that any rank goes on. */
  MPI_Barrier(output->solver->comm);
}
