/* A CSV file with a row for each step, which a resumed run takes up. Nothing here is collective. */
#ifndef AF_IO_TABLE_H
#define AF_IO_TABLE_H

#include "base/warnings.h"
#include "io/files.h"

typedef struct {
  af_path path;
  FILE *file;
  int64_t last_step; /* of the last row; negative before the first */
  int failure;       /* the errno of the first write that failed */
  int columns;       /* of the file, after the step */
  int *sources;      /* which of a row's values each of them takes, or -1 */
} af_table;

typedef struct {
  const char *path;
  const char *header;  /* the names of the step and of a row's values, with commas between them */
  const char *retired; /* likewise, those that mean something new from now on; may be NULL */
  int64_t step;
  const af_lock *lock;
} af_table_request;

/* Opens or makes the file, and drops any rows after the step. It keeps its columns, and gains those
 * that it lacks; what a row does not have is nan. A retired column becomes NAME_before_STEP. Close
 * the table whatever the status. */
af_status af_table_open(af_table *table, const af_table_request *request, af_warnings *news,
                        af_error *error);

/* Adds a row unless the table has it. Rows are buffered; `failure` tells of those that are lost. */
void af_table_add(af_table *table, int64_t step, const double *values);

/* Hands the rows to the system, and if `durable` waits for the disk. Fails if any row was lost. */
af_status af_table_flush(af_table *table, bool durable, af_error *error);

/* Leaves no half row behind. Like flushing, it does nothing to a zeroed table. */
af_status af_table_close(af_table *table, af_error *error);

#endif
