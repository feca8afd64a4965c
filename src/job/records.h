/* The columns of history.csv and probes.csv. Only rank 0 keeps them; zeroed records do nothing. */
#ifndef AF_JOB_RECORDS_H
#define AF_JOB_RECORDS_H

#include "io/table.h"
#include "step/stepper.h"

typedef struct {
  af_table history, probes;
} af_records;

/* Takes up the files at the stepper's step, and adds that step's rows if they lack them. */
af_status af_records_open(af_records *records, const af_stepper *stepper, af_error *error);
void af_records_add(af_records *records, const af_stepper *stepper);
af_status af_records_flush(af_records *records, bool durable, af_error *error);
af_status af_records_close(af_records *records, af_error *error);

#endif
