/* The columns of history.csv and probes.csv. Only rank 0 keeps them; zeroed records do nothing. */
#ifndef AF_JOB_RECORDS_H
#define AF_JOB_RECORDS_H

#include "io/table.h"
#include "job/solver.h"

typedef struct {
  af_table history, probes;
} af_records;

/* Takes up the files at the solver's step, and adds that step's rows if they lack them. The values
 * of a probe or an integral that has changed are kept apart, and `news` says where. */
af_status af_records_open(af_records *records, const af_solver *solver, const af_hold *hold,
                          af_warnings *news, af_error *error);
void af_records_add(af_records *records, const af_stepper *stepper);
af_status af_records_flush(af_records *records, bool durable, af_error *error);
af_status af_records_close(af_records *records, af_error *error);

#endif
