/* What the other formulas of a case ask of its potentials. */
#ifndef AF_CASE_POTENTIAL_H
#define AF_CASE_POTENTIAL_H

#include "case/case.h"

bool af_has_any_potential(const af_case *c, af_state_source source);
bool af_potential_varies_in_time(const af_case *c, af_state_source source);

/* Only for an equation that has a field. */
void af_add_curl(const af_case *c, af_state_source source, const af_place *place, double field[3]);

#endif
