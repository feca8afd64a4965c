#include "case/layout.h"

#include <stdlib.h>

#include "case/translate.h"

enum { WORTH_A_MEMO = 8 }; /* in additions */

static int operand_count(const af_instruction *instruction) {
  return instruction->operation >= AF_OP_NEGATE ? 3 : 0;
}

static void drop_unused(af_program *program, int *numbers) {
  for (int r = 0; r < AF_MAX_RESULTS; r++) {
    if (af_gives(program, r)) numbers[program->results[r]] = 1;
  }
  af_prune(program, numbers);
  af_instruction *all = program->instructions;
  for (int n = 0; n < program->length; n++)
    all[n].result = -1;
  for (int r = 0; r < AF_MAX_RESULTS; r++) {
    if (!af_gives(program, r)) continue;
    program->results[r] = numbers[program->results[r]];
    all[program->results[r]].serves |= 1U << (unsigned)r;
    /* Only the rates have rows to be written to. */
    if (r < AF_REGIME && all[program->results[r]].result < 0) all[program->results[r]].result = r;
  }
  for (int n = program->length - 1; n >= 0; n--) {
    for (int m = 0; m < operand_count(&all[n]); m++)
      all[all[n].operands[m]].serves |= all[n].serves;
  }
}

/* With its operands', up to what is worth a memo. */
static int cost_of(const af_instruction *instruction, const int *costs) {
  const af_operation operation = instruction->operation;
  if (!instruction->varies) return 0;
  int cost = operation == AF_OP_POWER || operation >= AF_OP_EXP     ? WORTH_A_MEMO
             : operation == AF_OP_DIVIDE || operation == AF_OP_SQRT ? 4
                                                                    : 1;
  for (int m = 0; m < operand_count(instruction); m++) {
    if (m == 0 || instruction->operands[m] != instruction->operands[m - 1])
      cost += costs[instruction->operands[m]];
  }
  return cost < WORTH_A_MEMO ? cost : WORTH_A_MEMO;
}

/* From the results backwards, so that each memo holds as much as it can. */
static void choose_memos(af_program *program, int first, int most, int *costs) {
  af_instruction *all = program->instructions;
  for (int n = 0; n < program->length; n++) {
    costs[n] = cost_of(&all[n], costs);
    all[n].memo = -1;
    all[n].fills_memo = true;
  }
  for (int r = 0; r < AF_MAX_RESULTS; r++) {
    if (af_gives(program, r)) all[program->results[r]].fills_memo = false;
  }
  for (int n = program->length - 1; n >= 0; n--) {
    if (all[n].fills_memo) continue;
    if (all[n].depends == AF_ON_PLACE && costs[n] == WORTH_A_MEMO && program->memos < most) {
      all[n].memo = first + program->memos++;
      continue;
    }
    for (int m = 0; m < operand_count(&all[n]); m++)
      all[all[n].operands[m]].fills_memo = false;
  }
}

/* A row is used again once its last reader has run, so that a few stay in cache. The part that sees
 * the state may be run again by itself, so what it takes from the rest keeps its row. */
static void choose_rows(af_program *program, int *last_readers, int *busy_until) {
  af_instruction *all = program->instructions;
  const int end = program->length;
  for (int n = 0; n < end; n++)
    last_readers[n] = n;
  for (int n = 0; n < end; n++) {
    for (int m = 0; m < operand_count(&all[n]); m++) {
      const int read = all[n].operands[m];
      const bool is_kept = (all[n].depends ^ all[read].depends) & AF_ON_STATE;
      last_readers[read] = is_kept || last_readers[read] == end ? end : n;
    }
  }
  for (int r = 0; r < AF_MAX_RESULTS; r++) {
    if (af_gives(program, r)) last_readers[program->results[r]] = end;
  }
  for (int n = 0; n < end; n++) {
    if (!all[n].varies) continue;
    int row = last_readers[n] == end && !(all[n].depends & AF_ON_STATE) ? program->rows : 0;
    while (row < program->rows && busy_until[row] >= n)
      row++;
    if (row == program->rows) program->rows++;
    all[n].row = row;
    busy_until[row] = last_readers[n];
  }
}

bool af_lay_out(af_program *program, int first_memo, int most_memos) {
  if (!program->given) return true;
  int *room = calloc(2 * (size_t)program->length, sizeof *room);
  if (!room) return false;
  drop_unused(program, room);
  choose_memos(program, first_memo, most_memos, room);
  choose_rows(program, room, room + program->length);
  free(room);
  return true;
}
