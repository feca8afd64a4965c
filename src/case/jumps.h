/* Where the formulas of a state may jump: at their comparisons and their roundings. */
#ifndef AF_CASE_JUMPS_H
#define AF_CASE_JUMPS_H

#include "case/case.h"

typedef struct af_jumps af_jumps;

/* Leaves `*created` NULL if the formulas have no such test. Returns false if memory ran out. */
bool af_jumps_create(const af_case *c, af_state_source source, af_jumps **created);
void af_jumps_destroy(af_jumps *jumps);

#endif
