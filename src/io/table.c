#include "io/table.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"

typedef struct {
  off_t length; /* through the last whole row that stays */
  int64_t last_step;
  bool other_columns;
  int failure; /* the errno of a read that failed: then nothing is known */
} remainder_of_file;

/* A NULL header matches any. */
static remainder_of_file find_remainder(const char *path, const char *header, int64_t step) {
  remainder_of_file kept = {.last_step = -1};
  FILE *file = fopen(path, "re");
  if (!file) return (remainder_of_file){.last_step = -1, .failure = errno == ENOENT ? 0 : errno};
  char *line = NULL;
  size_t room = 0;
  off_t end = 0;
  for (ssize_t length; (length = getline(&line, &room, file)) > 0 && line[length - 1] == '\n';) {
    char *rest = NULL;
    const int64_t found = strtoll(line, &rest, 10);
    const bool first = end == 0;
    end += length;
    if (first) {
      kept.other_columns = header && strcmp(line, header) != 0;
      kept.length = end;
    } else if (rest != line && *rest == ',' && found <= step) {
      kept.last_step = found;
      kept.length = end;
    }
  }
  if (ferror(file)) kept.failure = errno;
  free(line);
  (void)fclose(file);
  return kept;
}

af_status af_table_open(af_table *table, const char *path, const char *header, int64_t step,
                        af_error *error) {
  remainder_of_file kept = find_remainder(path, header, step);
  errno = kept.failure;
  if (kept.failure) return af_cannot("read", path, AF_FAILED, error);
  if (kept.other_columns) {
    if (rename(path, af_path_of("%s.before-%lld", path, (long long)step).text) != 0) {
      return af_cannot("rename", path, AF_FAILED, error);
    }
    kept = (remainder_of_file){.last_step = -1};
  }
  *table = (af_table){af_path_of("%s", path), fopen(path, "ae"), .last_step = kept.last_step};
  if (!table->file || ftruncate(fileno(table->file), kept.length) != 0) {
    return af_cannot("write", path, AF_FAILED, error);
  }
  if (kept.length == 0) fputs(header, table->file);
  return AF_OK;
}

void af_table_add(af_table *table, int64_t step, int count, const double *values) {
  if (!table->file || table->failure || step <= table->last_step) return;
  fprintf(table->file, "%lld", (long long)step);
  for (int n = 0; n < (table->columns ? table->columns : count); n++) {
    const int source = table->columns ? table->sources[n] : n;
    fprintf(table->file, ",%.17g", source < 0 ? NAN : values[source]);
  }
  fputc('\n', table->file);
  table->last_step = step;
  if (ferror(table->file)) table->failure = errno;
}

af_status af_table_flush(af_table *table, bool durable, af_error *error) {
  if (!table->file) return AF_OK;
  if (!table->failure &&
      (fflush(table->file) != 0 || (durable && fsync(fileno(table->file)) != 0))) {
    table->failure = errno;
  }
  if (!table->failure) return AF_OK;
  errno = table->failure;
  return af_cannot("write", table->path.text, AF_FAILED, error);
}

af_status af_table_close(af_table *table, af_error *error) {
  if (!table->file) return AF_OK;
  if (fclose(table->file) != 0 && !table->failure) table->failure = errno;
  table->file = NULL;
  if (!table->failure) return AF_OK;
  const remainder_of_file kept = find_remainder(table->path.text, NULL, INT64_MAX);
  if (kept.failure || truncate(table->path.text, kept.length) == 0) errno = table->failure;
  return af_cannot("write", table->path.text, AF_FAILED, error);
}
