/* From a formula to a program. muparser takes one place at a time, which is too slow for a stage.
 */
#ifndef AF_CASE_TRANSLATE_H
#define AF_CASE_TRANSLATE_H

#include "base/program.h"
#include "case/case.h"
#include "case/formula.h"

/* These add a result to a program, and return false if memory ran out. Free its instructions either
 * way. */
bool af_translate(const af_case *c, const af_formula *formula, int result, af_program *program);
/* A number that changes whenever a test of the state does. A program with no such test gets none.
 */
bool af_add_regime(af_program *program, int result);

bool af_are_alike(const af_instruction *a, const af_instruction *b);

static inline bool af_is_comparison(const af_instruction *instruction) {
  return instruction->operation == AF_OP_LESS || instruction->operation == AF_OP_AT_MOST;
}

/* Whether its value may jump. */
static inline bool af_is_test(const af_instruction *instruction) {
  if (instruction->operation != AF_OP_CALL) return af_is_comparison(instruction);
  return instruction->number >= AF_CALL_FLOOR && instruction->number <= AF_CALL_MOD;
}

/* Keeps the instructions whose entries in `numbers` are 1, and those that they need. It overwrites
 * those entries with their new numbers. */
void af_prune(af_program *program, int *numbers);

#endif
