#include "job/ownership.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "io/rows.h"
#include "io/xdmf.h"
#include "job/stored_case.h"
#include "job/summary.h"

/* What a file says about the state. */
typedef enum { ABSENT, FOREIGN, UNSURE, SAME_SETTINGS, SAME_RUN } verdict;

typedef struct {
  af_file_name name;
  verdict verdict;
  char cause[AF_MAX_NAME + 100];
} finding;

enum { HISTORY, PROBES, SERIES, SUMMARY, FIRST_FRAME };

typedef struct {
  const af_solver *solver;
  const af_case *stored;
  int count;
  finding *findings;
} inquiry;

static af_path path_of(const inquiry *q, const finding *file) {
  return af_path_join(q->solver->c->directory, file->name.text);
}

static void find(finding *file, verdict found, const char *cause, const char *key) {
  file->verdict = found;
  (void)snprintf(file->cause, sizeof file->cause, "%s%s", cause, key);
}

static bool has_our_row(const af_rows *rows, const af_mark *mark) {
  return af_row_agrees(rows, "time", mark->time) && af_row_agrees(rows, "dt", mark->dt) &&
         af_row_agrees(rows, "residual", mark->residual);
}

/* It reads all rows, so that a flaw shows before anything is changed. */
static af_status examine_table(const inquiry *q, finding *file, bool is_history, af_error *error) {
  const af_mark *mark = &q->solver->origin.mark;
  const af_path path = path_of(q, file);
  af_rows rows;
  af_rows_open(&rows, path.text);
  if (rows.is_foreign) find(file, FOREIGN, "its first columns are not step and time", "");
  while (af_rows_next(&rows)) {
    if (file->verdict == ABSENT) find(file, UNSURE, "nothing ties its rows to that state", "");
    if (!is_history || rows.step != mark->step) continue;
    find(file, has_our_row(&rows, mark) ? SAME_RUN : FOREIGN, "its row for that step differs", "");
  }
  return af_rows_close(&rows, error);
}

static void examine_summary(const inquiry *q, finding *file) {
  const af_mark *mark = &q->solver->origin.mark;
  const af_old_summary summary = af_summary_read(path_of(q, file).text);
  if (!summary.exists) return;
  if (!summary.is_ours) {
    find(file, FOREIGN, "it is not a summary of aflux", "");
  } else {
    const bool agrees = summary.steps == (double)mark->step && summary.time == mark->time;
    find(file, agrees ? SAME_SETTINGS : UNSURE, "it ends at another step", "");
  }
}

static void compare_cases(const af_case *ours, const af_case *theirs, finding *file) {
  const af_key_name of_problem = af_changed_problem(ours, theirs);
  const af_key_name of_settings = af_changed_settings(ours, theirs);
  if (*of_problem.text) {
    find(file, FOREIGN, "it has another ", of_problem.text);
  } else if (memcmp(ours->cells, theirs->cells, sizeof ours->cells) != 0) {
    find(file, FOREIGN, "it has another grid", "");
  } else if (*of_settings.text) {
    find(file, UNSURE, "it has another ", of_settings.text);
  } else {
    const bool is_twin = ours->end == theirs->end && strcmp(af_path_name(ours->directory),
                                                            af_path_name(theirs->directory)) == 0;
    find(file, is_twin ? SAME_RUN : SAME_SETTINGS, "", "");
  }
}

static void examine_frames(inquiry *q, const af_listing *listing) {
  const af_saved *previous = NULL;
  for (const af_saved *entry = listing->entries; entry < listing->entries + listing->count;
       entry++) {
    const af_file_name name = af_saved_name(entry->number);
    if (entry->damaged || strcmp(name.text, af_path_name(q->solver->origin.file.text)) == 0)
      continue;
    finding *file = &q->findings[q->count++];
    const bool is_alike = previous && previous->case_sum == entry->case_sum;
    if (is_alike) *file = file[-1];
    file->name = name;
    previous = entry;
    af_case *theirs = is_alike ? NULL : af_case_of_frame(path_of(q, file).text);
    if (theirs) compare_cases(q->stored, theirs, file);
    if (!theirs && !is_alike) find(file, UNSURE, "its case cannot be read", "");
    af_case_destroy(theirs);
  }
}

/* A history without the state's row may have been copied while the run went on. Then all frames
 * must speak for it. Without a history, any file may. */
static bool is_vouched_for(const inquiry *q) {
  const verdict history = q->findings[HISTORY].verdict;
  if (history == SAME_RUN || history == FOREIGN) return history == SAME_RUN;
  bool any = false;
  bool all = q->count > FIRST_FRAME;
  for (int n = SUMMARY; n < q->count; n++) {
    any |= q->findings[n].verdict >= SAME_SETTINGS;
    all &= n == SUMMARY || q->findings[n].verdict == SAME_RUN;
  }
  return history == UNSURE ? all : any;
}

static af_status judge(const inquiry *q, bool may_remove, af_error *error) {
  const af_solver *solver = q->solver;
  const bool is_vouched = is_vouched_for(q);
  for (const finding *file = q->findings; file < q->findings + q->count; file++) {
    if (file->verdict != FOREIGN && (file->verdict != UNSURE || is_vouched)) continue;
    const af_path path = path_of(q, file);
    if (!solver->c->overwrite) {
      return af_fail(error, AF_BAD_INPUT,
                     "%.800s: is not output of the run that %.800s continues: %s. Set "
                     "output.directory to another folder, or output.overwrite=true",
                     path.text, *solver->origin.file.text ? solver->origin.file.text : "the solver",
                     file->cause);
    }
    if (may_remove && unlink(path.text) != 0)
      return af_cannot("remove", path.text, AF_BAD_INPUT, error);
  }
  return AF_OK;
}

static af_status examine(inquiry *q, const af_listing *listing, af_error *error) {
  finding *files = q->findings;
  files[HISTORY].name = (af_file_name){AF_HISTORY_FILE};
  files[PROBES].name = (af_file_name){AF_PROBES_FILE};
  files[SERIES].name = (af_file_name){AF_SERIES_FILE};
  files[SUMMARY].name = (af_file_name){AF_SUMMARY_FILE};
  AF_TRY(examine_table(q, &files[HISTORY], true, error));
  if (q->solver->c->probe_count > 0) AF_TRY(examine_table(q, &files[PROBES], false, error));
  /* One of ours is only an index of the frames, and is made anew. */
  if (af_xdmf_is_foreign(path_of(q, &files[SERIES]).text))
    find(&files[SERIES], FOREIGN, "it is not a series of aflux", "");
  examine_summary(q, &files[SUMMARY]);
  examine_frames(q, listing);
  return AF_OK;
}

af_status af_settle_ownership(const af_solver *solver, bool may_remove, af_error *error) {
  af_listing listing;
  af_status status = af_folder_list(solver->c->directory, &listing, error);
  inquiry q = {.solver = solver,
               .stored = af_last_case(solver),
               .count = FIRST_FRAME,
               .findings = calloc(FIRST_FRAME + listing.count, sizeof *q.findings)};
  if (!q.findings) status = af_fail(error, AF_FAILED, "out of memory");
  if (status == AF_OK) status = examine(&q, &listing, error);
  if (status == AF_OK) status = judge(&q, may_remove, error);
  free(q.findings);
  free(listing.entries);
  return status;
}

af_status af_spare_input(const af_case *c, const char *resumed_file, af_error *error) {
  const char *input = resumed_file ? resumed_file : c->initial_file;
  if (!input || !af_is_output_in(c->directory, input)) return AF_OK;
  return af_fail(error, AF_BAD_INPUT,
                 "%.800s: %s is among the output in %.800s, and the run would destroy it; copy it "
                 "elsewhere first, or set output.directory to another folder",
                 input, resumed_file ? "the file to resume" : "initial.file", c->directory);
}
