#include "case/tables.h"

#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/stored_text.h"
#include "case/table_text.h"
#include "case/values.h"
#include "case/words.h"

enum { BUCKETS_FOR_A_ROW = 4 };

/* Its rows, up to the next mark, or NULL. */
static const char *stored_rows(const char *stored, const char *name) {
  const size_t length = strlen(name);
  while ((stored = strchr(stored, AF_TABLE_MARK))) {
    stored++;
    if (strncmp(stored, name, length) == 0 && stored[length] == '\n') return stored + length;
  }
  return NULL;
}

/* Returns how many rows share their bucket with the one before. */
static int fill_buckets(af_lookup *table) {
  int crowded = 0;
  uint64_t bucket = 0;
  for (int n = 1; n < table->count; n++) {
    const uint64_t own = af_bucket_of(table, table->rows[n].argument);
    crowded += own == bucket;
    while (bucket < own)
      table->starts[++bucket] = n - 1;
  }
  return crowded;
}

static af_status make_buckets(af_lookup *table, af_error *error) {
  const double lowest = table->rows[0].argument;
  const double highest = table->rows[table->count - 1].argument;
  const int buckets = BUCKETS_FOR_A_ROW * table->count;
  table->rows[table->count].argument = INFINITY;
  table->starts = calloc(buckets + 2, sizeof *table->starts);
  if (!table->starts) return af_fail(error, AF_FAILED, "out of memory");
  const double scale = buckets / (highest - lowest);
  if (!isnormal(scale))
    return af_fail(error, AF_BAD_INPUT, "the range of its first column overflows");
  while (lowest > 0 && af_bucket_of(table, highest) > (uint64_t)buckets)
    table->shift++;
  const int by_ratio = lowest > 0 ? fill_buckets(table) : table->count;
  table->scale = scale;
  if (fill_buckets(table) <= by_ratio) return AF_OK;
  table->scale = 0;
  (void)fill_buckets(table);
  return AF_OK;
}

static af_status read_table(af_case *c, af_entry *entry, const char *stored, af_lookup *table,
                            af_error *error) {
  const char *rows = entry->line == AF_FROM_OVERRIDE ? NULL : stored_rows(stored, entry->name);
  char *path = NULL;
  char *text = rows ? strndup(rows, strchrnul(rows, AF_TABLE_MARK) - rows) : NULL;
  af_status status = af_take_path(c, entry, &path, error);
  if (status == AF_OK && !rows) status = af_read_text(path, "table", &text, error);
  if (status == AF_OK)
    status = text ? af_parse_table(path, text, table, error)
                  : af_fail(error, AF_FAILED, "out of memory");
  free(text);
  free(path);
  return status == AF_OK ? make_buckets(table, error) : status;
}

static af_status take_table(af_case *c, af_entries *entries, af_entry *entry, const char *stored,
                            af_error *error) {
  af_scope *scope = &c->formulas->scope;
  const char *name = entry->name;
  const char *rival = af_entries_find(entries, "define", name)    ? "a name in [define]"
                      : af_entries_find(entries, "tracers", name) ? "a tracer"
                      : af_scope_has_built_in(scope, name)        ? "a built-in name"
                                                                  : NULL;
  if (rival) return af_fail(error, AF_BAD_INPUT, "clashes with %s; choose another", rival);
  if (scope->table_count == AF_MAX_TABLES)
    return af_fail(error, AF_BAD_INPUT, "is past the limit of %d tables", AF_MAX_TABLES);
  char *copy = strdup(name);
  if (!copy) return af_fail(error, AF_FAILED, "out of memory");
  scope->tables[scope->table_count].name = copy;
  return read_table(c, entry, stored, &scope->tables[scope->table_count++].lookup, error);
}

af_status af_take_tables(af_case *c, af_entries *entries, const char *stored, af_error *error) {
  for (af_entry *entry = entries->list; entry < entries->list + entries->count; entry++) {
    if (entry->key->type != AF_KEY_TABLE) continue;
    const af_status status = take_table(c, entries, entry, stored, error);
    if (status == AF_BAD_INPUT)
      return af_refuse(entries, "tables", entry->name, error, "%s", error->message);
    AF_TRY(status);
  }
  return AF_OK;
}

char *af_text_with_tables(const af_case *c) {
  char *text = NULL;
  size_t size = 0;
  FILE *stream = open_memstream(&text, &size);
  if (!stream) return NULL;
  const locale_t callers = uselocale(af_plain_locale());
  fputs(c->text, stream);
  const af_scope *scope = &c->formulas->scope;
  for (int n = 0; n < scope->table_count; n++) {
    const af_lookup *table = &scope->tables[n].lookup;
    fprintf(stream, "%c%s\n", AF_TABLE_MARK, scope->tables[n].name);
    for (const af_lookup_row *row = table->rows; row < table->rows + table->count; row++)
      fprintf(stream, "%.17g %.17g\n", row->argument, row->value);
  }
  uselocale(callers);
  if (fclose(stream) == 0) return text;
  free(text);
  return NULL;
}

const char *af_changed_table(const af_case *was, const af_case *is) {
  const af_scope *scope = &was->formulas->scope;
  for (int n = 0; n < scope->table_count; n++) {
    const af_lookup *old = &scope->tables[n].lookup;
    const af_lookup *new = af_scope_table(&is->formulas->scope, scope->tables[n].name);
    if (new && (new->count != old->count ||
                memcmp(new->rows, old->rows, old->count * sizeof *old->rows) != 0))
      return scope->tables[n].name;
  }
  return NULL;
}
