#include "job/records.h"

#include "base/error.h"
#include "case/columns.h"
#include "io/datasets.h"
#include "io/folder.h"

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
  for (int d = 0; stepper->c->has_solid && d < 2; d++)
    row[count++] = found->force[d];
  for (int n = 0; n < stepper->c->integral_count; n++)
    row[count++] = found->integrals[n];
  af_table_add(table, stepper->clock.step, count, row);
}

static void add_probes(af_table *table, const af_stepper *stepper) {
  double row[MOST_COLUMNS];
  int count = 0;
  row[count++] = stepper->clock.time;
  for (int n = 0; n < stepper->c->probe_count; n++) {
    for (int k = 0; k < stepper->c->components; k++)
      row[count++] = stepper->diagnostics.probes[n][k];
  }
  af_table_add(table, stepper->clock.step, count, row);
}

static af_status open_history(af_table *table, const af_stepper *stepper, af_error *error) {
  const af_case *c = stepper->c;
  return af_table_widen(table, af_path_join(c->directory, AF_HISTORY_FILE).text,
                        af_history_header(c).text, stepper->clock.step, error);
}

/* The case allows no character in a probe's name that CSV would need quotes for. */
static af_status open_probes(af_table *table, const af_stepper *stepper, af_error *error) {
  const af_case *c = stepper->c;
  char header[MOST_COLUMNS * 2 * (AF_MAX_NAME + 1)];
  char *end = header + sprintf(header, "step,time");
  for (int n = 0; n < c->probe_count; n++) {
    for (int k = 0; k < c->components; k++)
      end += sprintf(end, ",%s_%s", c->probes[n].name, af_primitive_name(c, k));
  }
  (void)sprintf(end, "\n");
  return af_table_open(table, af_path_join(c->directory, AF_PROBES_FILE).text, header,
                       stepper->clock.step, error);
}

af_status af_records_open(af_records *records, const af_stepper *stepper, af_error *error) {
  const af_case *c = stepper->c;
  AF_TRY(open_history(&records->history, stepper, error));
  if (c->probe_count > 0) AF_TRY(open_probes(&records->probes, stepper, error));
  af_records_add(records, stepper);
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
