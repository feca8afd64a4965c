/* The names of a case's state: its equation's variables, and its tracers. */
#ifndef AF_CASE_TRACERS_H
#define AF_CASE_TRACERS_H

#include "case/entries.h"

/* Once the equation is known, and before any formula is read. Counts the components, and refuses a
 * tracer whose name means something else, or that only [inflow] or [exact] names. */
af_status af_name_state(af_case *c, af_entries *entries, af_error *error);

/* -1 if there is no such tracer. */
int af_tracer_component(const af_case *c, const char *name);

/* In [inflow] and [exact], a tracer hides the component of a potential that has its name. */
void af_prefer_tracers(af_entries *entries);

#endif
