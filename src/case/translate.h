/* From a formula to a program. muparser takes one place at a time, which is too slow for a stage.
 */
#ifndef AF_CASE_TRANSLATE_H
#define AF_CASE_TRANSLATE_H

#include "base/program.h"
#include "case/case.h"
#include "case/formula.h"

/* Returns false if memory ran out. Free the program's instructions either way. */
bool af_translate(const af_case *c, const af_formula *formula, af_program *program);

/* Keeps the instructions whose entries in `numbers` are 1, and those that they need. It overwrites
 * those entries. */
void af_prune(af_program *program, int *numbers);

#endif
