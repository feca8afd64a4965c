/* What a case says of a curved grid. */
#ifndef AF_CASE_CURVES_H
#define AF_CASE_CURVES_H

#include "case/case.h"
#include "case/entries.h"

/* Before the dimension is known. Finds whether the grid is curved, takes grid.file, and adds the
 * numbers of cells that it gives. The file is not opened if the case has those already. */
af_status af_take_curves(af_case *c, af_entries *entries, af_error *error);

af_status af_check_curves(const af_case *c, af_entries *entries, af_error *error);

#endif
