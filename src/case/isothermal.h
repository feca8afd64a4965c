/* An isothermal gas: a case that gives its speed of sound in place of what holds it up. */
#ifndef AF_CASE_ISOTHERMAL_H
#define AF_CASE_ISOTHERMAL_H

#include "case/entries.h"

/* Before the values are read. Refuses the keys that such a gas has no use for. */
af_status af_take_isothermal(af_case *c, af_entries *entries, af_error *error);

/* After them. Adds the formulas that follow from the speed of sound. */
af_status af_complete_isothermal(af_case *c, af_entries *entries, af_error *error);

#endif
