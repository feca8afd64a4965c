/* A CSV file with a row for each step, which a resumed run takes up. Nothing here is collective. */
#ifndef AF_IO_TABLE_H
#define AF_IO_TABLE_H

#include "io/files.h"

enum { AF_MAX_WIDENED = 512 };

typedef struct {
  af_path path;
  FILE *file;
  int64_t last_step; /* of the last row; negative before the first */
  int failure;       /* the errno of the first write that failed */
  /* If widened, else 0: its columns after the step, and which of a row's values each takes, or -1.
   */
  int columns;
  short sources[AF_MAX_WIDENED];
} af_table;

/* Opens or makes the file and drops any rows after `step`. A file with other columns is renamed to
 * NAME.before-STEP. `header` is the whole first line. */
af_status af_table_open(af_table *table, const char *path, const char *header, int64_t step,
                        af_error *error);

/* The same, but a file with other columns is kept, and gains those that it lacks. What a row does
 * not have is nan. */
af_status af_table_widen(af_table *table, const char *path, const char *header, int64_t step,
                         af_error *error);

/* Adds a row unless the table has it. Rows are buffered; `failure` tells of those that are lost. */
void af_table_add(af_table *table, int64_t step, int count, const double *values);

/* Hands the rows to the system, and if `durable` waits for the disk. Fails if any row was lost. */
af_status af_table_flush(af_table *table, bool durable, af_error *error);

/* Leaves no half row behind. Like flushing, it does nothing to a zeroed table. */
af_status af_table_close(af_table *table, af_error *error);

#endif
