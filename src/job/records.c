#include "job/records.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "case/columns.h"
#include "io/rows.h"
#include "job/stored_case.h"

enum { MOST_COLUMNS = 1 + AF_MAX_PROBES * AF_MAX_COMPONENTS };

static void add_history(af_table *table, const af_stepper *stepper) {
  const af_diagnostics *found = &stepper->diagnostics;
  const int variables = stepper->c->equation->components;
  double row[MOST_COLUMNS];
  int count = 0;
  row[count++] = stepper->clock.time;
  row[count++] = found->step_size;
  for (int k = 0; k < variables; k++)
    row[count++] = found->totals[k];
  for (int n = 0; n < stepper->c->equation->watched_count; n++) {
    row[count++] = found->minimum[n];
    row[count++] = found->maximum[n];
  }
  row[count++] = found->residual;
  row[count++] = found->limited_share;
  if (stepper->c->equation->field) {
    row[count++] = found->field_content;
    row[count++] = found->field_error;
  }
  for (int k = variables; k < stepper->c->components; k++)
    row[count++] = found->totals[k];
  for (int d = 0; stepper->c->has_solid && d < stepper->c->dimensions; d++)
    row[count++] = found->force[d];
  for (int n = 0; n < stepper->c->integral_count; n++)
    row[count++] = found->integrals[n];
  if (af_history_has_added(stepper->c)) row[count++] = stepper->clock.added;
  for (int n = 0; n < af_flow_count(stepper->c); n++)
    row[count++] = found->flows[n];
  row[count] = found->driving_power;
  af_table_add(table, stepper->clock.step, row);
}

static void add_probes(af_table *table, const af_stepper *stepper) {
  double row[MOST_COLUMNS];
  int count = 0;
  row[count++] = stepper->clock.time;
  for (int n = 0; n < stepper->c->probe_count; n++) {
    for (int k = 0; k < stepper->c->components; k++)
      row[count++] = stepper->diagnostics.probes[n][k];
  }
  af_table_add(table, stepper->clock.step, row);
}

static bool has_integral(const af_case *c, const char *name) {
  for (int n = 0; n < c->integral_count; n++) {
    if (strcmp(c->integral_names[n], name) == 0) return true;
  }
  return false;
}

/* An integral that was dropped and now comes back has its old formula only in an earlier frame. */
static bool keeps_formula(const af_solver *solver, const char *folder, const char *name) {
  const af_path key = af_path_of("integrals.%s", name);
  if (has_integral(af_last_case(solver), name))
    return af_have_same_value(af_last_case(solver), solver->c, key.text);
  af_listing listing;
  af_error ignored;
  (void)af_folder_list(folder, &listing, &ignored);
  int64_t newest = -1;
  uint64_t last_read = 0;
  bool same = false;
  for (int n = listing.count - 1; n >= 0; n--) {
    const af_saved *entry = &listing.entries[n];
    if (entry->step <= newest || entry->step >= solver->stepper->clock.step ||
        entry->case_sum == last_read)
      continue;
    last_read = entry->case_sum;
    af_case *earlier = af_case_of_frame(af_saved_path(folder, entry->number).text);
    if (earlier && has_integral(earlier, name)) {
      newest = entry->step;
      same = af_have_same_value(earlier, solver->c, key.text);
    }
    af_case_destroy(earlier);
  }
  free(listing.entries);
  return same;
}

static af_status open_history(af_table *table, const af_solver *solver, const af_hold *hold,
                              af_warnings *news, af_error *error) {
  const af_case *c = solver->c;
  char retired[AF_MAX_INTEGRALS * AF_MAX_NAME + 1] = "";
  char *end = retired;
  for (int n = 0; n < c->integral_count; n++) {
    if (!keeps_formula(solver, hold->folder.text, c->integral_names[n]))
      end += sprintf(end, ",%s", c->integral_names[n]);
  }
  const af_path path = af_path_join(hold->folder.text, AF_HISTORY_FILE);
  const af_header_line header = af_history_header(c);
  const af_table_request request = {path.text, header.text, *retired ? retired + 1 : NULL,
                                    solver->stepper->clock.step, hold->lock};
  return af_table_open(table, &request, news, error);
}

static bool have_same_probes(const af_case *one, const af_case *other) {
  int matches = 0;
  for (const af_probe *a = one->probes; a < one->probes + one->probe_count; a++) {
    for (const af_probe *b = other->probes; b < other->probes + other->probe_count; b++) {
      bool same = strcmp(a->name, b->name) == 0;
      for (int d = 0; d < one->dimensions; d++)
        same &= a->position[d] == b->position[d];
      matches += same;
    }
  }
  return matches == one->probe_count && matches == other->probe_count;
}

/* A file with no row before the step loses nothing by starting anew. It may be that of a start with
 * other probes, which was killed before any frame could say so. */
static af_status make_way_for_probes(const af_solver *solver, const char *path, af_warnings *news,
                                     af_error *error) {
  const int64_t step = solver->stepper->clock.step;
  af_rows rows;
  af_rows_open(&rows, path);
  const bool has_earlier_rows = af_rows_next(&rows) && rows.step < step;
  AF_TRY(af_rows_close(&rows, error));
  if (!has_earlier_rows) (void)unlink(path);
  if (!has_earlier_rows || have_same_probes(af_last_case(solver), solver->c)) return AF_OK;
  af_path kept;
  AF_TRY(af_set_aside(path, af_path_of("before-%lld", (long long)step).text, &kept, error));
  af_warn(news, "the probes have changed or moved, so their earlier values are kept apart in %s",
          kept.text);
  return AF_OK;
}

/* The case allows no character in a probe's name that CSV would need quotes for. */
static af_status open_probes(af_table *table, const af_solver *solver, const af_hold *hold,
                             af_warnings *news, af_error *error) {
  const af_case *c = solver->c;
  char header[MOST_COLUMNS * 2 * (AF_MAX_NAME + 1)];
  char *end = header + sprintf(header, "step,time");
  for (int n = 0; n < c->probe_count; n++) {
    for (int k = 0; k < c->components; k++)
      end += sprintf(end, ",%s", af_probe_column(c, n, k).text);
  }
  const af_path path = af_path_join(hold->folder.text, AF_PROBES_FILE);
  AF_TRY(af_lock_covers(hold->lock, hold->folder.text, error));
  AF_TRY(make_way_for_probes(solver, path.text, news, error));
  const af_table_request request = {path.text, header, NULL, solver->stepper->clock.step,
                                    hold->lock};
  return af_table_open(table, &request, news, error);
}

af_status af_records_open(af_records *records, const af_solver *solver, const af_hold *hold,
                          af_warnings *news, af_error *error) {
  AF_TRY(open_history(&records->history, solver, hold, news, error));
  if (solver->c->probe_count > 0) AF_TRY(open_probes(&records->probes, solver, hold, news, error));
  af_records_add(records, solver->stepper);
  return af_records_flush(records, false, error);
}

void af_records_add(af_records *records, const af_stepper *stepper) {
  add_history(&records->history, stepper);
  add_probes(&records->probes, stepper);
}

af_status af_records_flush(af_records *records, bool durable, af_error *error) {
  AF_TRY(af_table_flush(&records->history, durable, error));
  return af_table_flush(&records->probes, durable, error);
}

af_status af_records_close(af_records *records, af_error *error) {
  const af_status probes = af_table_close(&records->probes, error);
  AF_TRY(af_table_close(&records->history, error));
  return probes;
}
