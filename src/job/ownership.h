/* Whether the output in a folder is that of the run which a state continues. A frame may have been
 * copied there from anywhere, and frames name no run, since equal runs give equal files. So the
 * evidence is the history's row for the frame's step, and the cases of the other frames. Nothing
 * here is collective. */
#ifndef AF_JOB_OWNERSHIP_H
#define AF_JOB_OWNERSHIP_H

#include "job/solver.h"

/* Refuses a folder that holds anything else under one of our names, or with output.overwrite
 * removes that, if it `may_remove`. A table that cannot be continued is refused in any case. */
af_status af_settle_ownership(const af_solver *solver, bool may_remove, af_error *error);

/* Refuses a run that would remove the file that it starts from. */
af_status af_spare_input(const af_case *c, const char *resumed_file, af_error *error);

#endif
