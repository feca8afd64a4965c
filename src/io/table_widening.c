/* Taking up a table whose columns have changed, without losing any. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "io/table.h"

/* In a header, a name ends at a comma or with the line. */
static size_t name_length(const char *name) {
  return strcspn(name, ",\n");
}

static const char *next_name(const char *name) {
  return name[name_length(name)] == ',' ? name + name_length(name) + 1 : NULL;
}

/* -1 if the header lacks it. */
static int column_of(const char *header, const char *name) {
  const size_t length = name_length(name);
  for (int column = 0; header; header = next_name(header), column++) {
    if (name_length(header) == length && strncmp(header, name, length) == 0) return column;
  }
  return -1;
}

static int count_of(const char *header) {
  int count = 0;
  for (; header; header = next_name(header))
    count++;
  return count;
}

/* The old columns and then the other new ones. The caller frees it. */
static char *joined(const char *old, const char *header) {
  char *both = malloc(strlen(old) + strlen(header) + 1);
  if (!both) return NULL;
  char *end = both + sprintf(both, "%.*s", (int)strlen(old) - 1, old);
  for (const char *name = header; name; name = next_name(name)) {
    if (column_of(old, name) < 0) end += sprintf(end, ",%.*s", (int)name_length(name), name);
  }
  (void)sprintf(end, "\n");
  return both;
}

typedef struct {
  FILE *rows; /* the old file, past its header */
  const char *header;
  int added;
} widening;

static void print_widened(FILE *file, const void *content) {
  const widening *w = content;
  fputs(w->header, file);
  char *line = NULL;
  size_t room = 0;
  for (ssize_t length; (length = getline(&line, &room, w->rows)) > 0 && line[length - 1] == '\n';) {
    (void)fwrite(line, 1, length - 1, file);
    for (int n = 0; n < w->added; n++)
      fputs(",nan", file);
    fputc('\n', file);
  }
  free(line);
}

/* A table cut short by a failing read must not replace the whole one. */
static af_status rewrite(const char *path, const widening *w, af_error *error) {
  const af_path copy = af_partial_path(path);
  AF_TRY(af_write_text(copy.text, print_widened, w, error));
  if (!ferror(w->rows)) return af_publish(copy.text, path, error);
  (void)remove(copy.text);
  errno = EIO;
  return af_cannot("read", path, AF_FAILED, error);
}

static af_status take_up(af_table *table, const char *path, const char *header, int64_t step,
                         const widening *w, af_error *error) {
  if (w->added > 0) AF_TRY(rewrite(path, w, error));
  AF_TRY(af_table_open(table, path, w->header, step, error));
  for (const char *name = w->header; (name = next_name(name));)
    table->sources[table->columns++] = (short)(column_of(next_name(header), name));
  return AF_OK;
}

/* One that a spreadsheet has saved again may not be, and is set aside. */
static bool is_ours(const char *old, const char *header) {
  const size_t length = strspn(old, "abcdefghijklmnopqrstuvwxyz0123456789_,");
  return strcmp(old + length, "\n") == 0 && strncmp(old, header, name_length(header) + 1) == 0 &&
         count_of(old) + count_of(header) <= AF_MAX_WIDENED;
}

af_status af_table_widen(af_table *table, const char *path, const char *header, int64_t step,
                         af_error *error) {
  FILE *file = fopen(path, "re");
  if (!file) return af_table_open(table, path, header, step, error);
  char *old = NULL;
  size_t room = 0;
  const bool differs = getline(&old, &room, file) > 0 && strcmp(old, header) != 0;
  af_status status = ferror(file) ? af_cannot("read", path, AF_FAILED, error) : AF_OK;
  char *both = differs && is_ours(old, header) ? joined(old, header) : NULL;
  if (status == AF_OK && both) {
    const widening w = {file, both, count_of(both) - count_of(old)};
    status = take_up(table, path, header, step, &w, error);
  } else if (status == AF_OK) {
    status = af_table_open(table, path, header, step, error);
  }
  free(both);
  free(old);
  (void)fclose(file);
  return status;
}
