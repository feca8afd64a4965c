/* The case of a resumed run: what it forgets of the stored one, and what may not change. */
#ifndef AF_JOB_RESUMED_CASE_H
#define AF_JOB_RESUMED_CASE_H

#include "case/case.h"

/* Not collective. `path` is the frame that held `stored_text`, and its folder takes the output
 * unless an override names another. `*stored` gets the frame's own case. Destroy both even on
 * failure. */
af_status af_resumed_case(const char *path, const char *stored_text, const char *const *overrides,
                          af_case **stored, af_case **created, af_error *error);

#endif
