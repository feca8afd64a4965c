#include "job/output.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "io/witness.h"
#include "io/xdmf.h"
#include "job/ownership.h"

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
static af_status make_way(af_output *output, const af_listing *listing, af_error *error) {
  for (int n = listing->count - 1; n >= 0; n--) {
    const af_saved *entry = &listing->entries[n];
    const af_path path = af_saved_path(output->solver->c->directory, entry->number);
    const bool ahead = entry->number == AF_CHECKPOINT || entry->number > output->last_frame.number;
    if (is_later(output, entry) && unlink(path.text) != 0) {
      return af_cannot("remove", path.text, AF_BAD_INPUT, error);
    }
    if (!entry->damaged || !ahead) continue;
    af_path kept;
    AF_TRY(af_set_aside(path.text, "damaged", &kept, error));
    af_warn(&output->news, "%s was in the way, and is kept as %s", path.text, kept.text);
  }
  return AF_OK;
}

static af_status continue_folder(af_output *output, af_error *error) {
  AF_TRY(af_settle_ownership(output->solver, true, error));
  af_listing listing;
  af_status status = af_folder_list(output->solver->c->directory, &listing, error);
  add_known_damage(&listing, &output->solver->origin.listing);
  if (status == AF_OK) status = find_last_frame(output, &listing, error);
  if (status == AF_OK) status = make_way(output, &listing, error);
  free(listing.entries);
  return status;
}

static af_status prepare_folder(af_output *output, af_error *error) {
  const af_solver *solver = output->solver;
  const af_case *c = solver->c;
  /* Taking the lock and meeting the other ranks may have taken a while. */
  AF_TRY(af_lock_covers(output->hold.lock, c->directory, error));
  if (af_is_same_folder(solver->home.text, c->directory)) return continue_folder(output, error);
  AF_TRY(af_spare_input(c, *solver->origin.file.text ? solver->origin.file.text : NULL, error));
  AF_TRY(af_folder_check(c->directory, c->overwrite, error));
  return af_folder_clear(c->directory, error);
}

static af_status check_sharing(const af_output *output, af_error *error) {
  MPI_Comm comm = output->solver->comm;
  af_path witness;
  const af_status status =
      af_witness_make(comm, af_saved_path(output->hold.folder.text, 0).text, &witness, error);
  af_witness_remove(comm, &witness);
  return status;
}

af_status af_output_open(af_output *output, const af_solver *solver, af_error *error) {
  const char *folder = solver->c->directory;
  const bool first = solver->rank == 0;
  *output = (af_output){.solver = solver,
                        .hold.folder = af_path_of("%s", folder),
                        .last_frame = {.number = -1, .step = -1}};
  AF_TRY(af_agree(solver->comm, first ? af_folder_claim(folder, &output->hold.lock, error) : AF_OK,
                  error));
  AF_TRY(check_sharing(output, error));
  AF_TRY(af_agree(solver->comm, first ? prepare_folder(output, error) : AF_OK, error));
  MPI_Bcast(&output->last_frame, sizeof output->last_frame, MPI_BYTE, 0, solver->comm);
  return AF_OK;
}

static af_path path_of(const af_output *output, const char *name) {
  return af_path_join(output->hold.folder.text, name);
}

bool af_output_has_moved(const af_output *output) {
  af_error ignored;
  return af_lock_covers(output->hold.lock, output->hold.folder.text, &ignored) != AF_OK;
}

static af_status find_folder(af_output *output, af_error *error) {
  af_hold *hold = &output->hold;
  const af_path before = hold->folder;
  AF_TRY(af_lock_follow(hold->lock, &hold->folder, error));
  if (strcmp(before.text, hold->folder.text) == 0) return AF_OK;
  af_warn(&output->news, "%.900s has been moved, and the run goes on in %.900s", before.text,
          hold->folder.text);
  af_error ignored; /* the next start tries again */
  (void)af_folder_tidy(hold->folder.text, &ignored);
  return AF_OK;
}

af_status af_output_follow(af_output *output, af_error *error) {
  const af_solver *solver = output->solver;
  AF_TRY(af_agree(solver->comm, solver->rank == 0 ? find_folder(output, error) : AF_OK, error));
  MPI_Bcast(&output->hold.folder, sizeof output->hold.folder, MPI_BYTE, 0, solver->comm);
  return AF_OK;
}

/* Is called on all ranks, which need not agree on its status. */
typedef af_status writing(af_output *output, const void *content, af_error *error);

/* A write fails if the folder is moved meanwhile, and is then done again. */
static af_status in_folder(af_output *output, writing *write, const void *content,
                           af_error *error) {
  AF_TRY(af_output_follow(output, error));
  for (;;) {
    const af_path before = output->hold.folder;
    const af_status status = af_agree(output->solver->comm, write(output, content, error), error);
    af_error loss;
    if (status == AF_OK) return AF_OK;
    if (af_output_follow(output, &loss) != AF_OK)
      return af_fail(error, AF_FAILED, "%s", loss.message);
    if (strcmp(before.text, output->hold.folder.text) == 0) return status;
  }
}

static af_status write_series(af_output *output, const void *content, af_error *error) {
  (void)content;
  if (output->solver->rank != 0) return AF_OK;
  af_listing listing;
  af_status status = af_folder_list(output->hold.folder.text, &listing, error);
  af_listing frames = {.entries = listing.entries};
  for (int n = 0; n < listing.count; n++) {
    const af_saved entry = listing.entries[n];
    if (!entry.damaged && entry.number != AF_CHECKPOINT) frames.entries[frames.count++] = entry;
  }
  if (status == AF_OK) {
    status = af_xdmf_write(path_of(output, AF_SERIES_FILE).text, output->hold.lock,
                           output->solver->c, &frames, error);
  }
  free(listing.entries);
  return status;
}

static af_status open_records(af_output *output, const void *content, af_error *error) {
  (void)content;
  if (output->solver->rank != 0) return AF_OK;
  AF_TRY(af_records_close(&output->records, error)); /* of an earlier try */
  return af_records_open(&output->records, output->solver, &output->hold, &output->news, error);
}

af_status af_output_record(af_output *output, af_error *error) {
  output->recording = true;
  AF_TRY(in_folder(output, open_records, NULL, error));
  return in_folder(output, write_series, NULL, error);
}

static af_status write_state(af_output *output, const void *number, af_error *error) {
  const af_path path = af_saved_path(output->hold.folder.text, *(const int *)number);
  return af_solver_save(output->solver, path.text, output->hold.lock, error);
}

/* The rows go to the disk first: a resumed run cannot make up those before its start. */
static af_status save(af_output *output, int number, af_error *error) {
  AF_TRY(af_agree(output->solver->comm, af_records_flush(&output->records, true, error), error));
  return in_folder(output, write_state, &number, error);
}

static af_status extend_series(af_output *output, const void *frame, af_error *error) {
  if (output->solver->rank != 0) return AF_OK;
  return af_xdmf_append(path_of(output, AF_SERIES_FILE).text, output->hold.lock, output->solver->c,
                        frame, error);
}

af_status af_output_frame(af_output *output, af_error *error) {
  const af_solver *solver = output->solver;
  const af_saved frame = {.number = output->last_frame.number + 1,
                          .step = solver->stepper->clock.step,
                          .time = solver->stepper->clock.time};
  AF_TRY(save(output, frame.number, error));
  output->last_frame = frame;
  return output->recording ? in_folder(output, extend_series, &frame, error) : AF_OK;
}

af_status af_output_checkpoint(af_output *output, af_error *error) {
  return save(output, AF_CHECKPOINT, error);
}

static af_status write_summary(af_output *output, const void *summary, af_error *error) {
  return output->solver->rank == 0 ? af_summary_write(summary, &output->hold, error) : AF_OK;
}

af_status af_output_summary(af_output *output, const af_summary *summary, af_error *error) {
  return in_folder(output, write_summary, summary, error);
}

af_status af_output_end_records(af_output *output, af_error *error) {
  return af_agree(output->solver->comm, af_records_close(&output->records, error), error);
}

void af_output_close(af_output *output) {
  af_error ignored; /* a run that got this far with its records open has lost none, or has failed */
  (void)af_records_close(&output->records, &ignored);
  af_lock_release(output->hold.lock);
  /* The folder is whole and free by the time that any rank goes on. */
  MPI_Barrier(output->solver->comm);
}
