/* Runs a program: along a row, one instruction at a time so that choosing it costs little, or on a
 * single vector. Both ways give the same bits. */
#ifndef AF_TERMS_INTERPRETER_H
#define AF_TERMS_INTERPRETER_H

#include "terms/functions.h"
#include "terms/sites.h"

typedef struct {
  const af_program *program;
  double *rows;
  double *uniform; /* a vector for each instruction, of which those that do not vary are set */
  double *single;  /* the same for run_on_vector, of all */
  const double **places; /* where each instruction's values are */
} interpreter;

#define ALL_RESULTS (~(uint32_t)0)
enum { ALL_CAUSES = AF_ON_PLACE | AF_ON_TIME | AF_ON_STATE };

/* What may vary along a row, as expressions in the column i and the operands A, B and C. */
#define EACH_OPERATION(DO)                                      \
  DO(AF_OP_X, position_seen(s, at, AF_X, i));                   \
  DO(AF_OP_Y, position_seen(s, at, AF_Y, i));                   \
  DO(AF_OP_Z, position_seen(s, at, MARCH, i)); /* only in 3D */ \
  DO(AF_OP_DX, size_seen(s, at, AF_X, i));                      \
  DO(AF_OP_DY, size_seen(s, at, AF_Y, i));                      \
  DO(AF_OP_DZ, size_seen(s, at, MARCH, i));                     \
  DO(AF_OP_XI, place_seen(s, at, AF_X, i));                     \
  DO(AF_OP_VARIABLE, variable_at(at->state + i, number));       \
  DO(AF_OP_TRACER, fraction_seen(s, at, number, i));            \
  DO(AF_OP_NEGATE, -A);                                         \
  DO(AF_OP_DIVIDE, A / B);                                      \
  DO(AF_OP_LESS, choose(below(A, B), splat(1), splat(0)));      \
  DO(AF_OP_AT_MOST, choose(at_most(A, B), splat(1), splat(0))); \
  DO(AF_OP_EQUAL, choose(equal(A, B), splat(1), splat(0)));     \
  DO(AF_OP_CHOOSE, choose(equal(A, splat(0)), C, B));           \
  DO(AF_OP_MIN, smaller(B, A));                                 \
  DO(AF_OP_MAX, larger(B, A));                                  \
  DO(AF_OP_ABS, magnitude(A));                                  \
  DO(AF_OP_SQRT, root(A));                                      \
  DO(AF_OP_EXP, any_exponential(A));                            \
  DO(AF_OP_LOG, any_logarithm(A))

#define A OPERAND(0)
#define B OPERAND(1)
#define C OPERAND(2)

#define OPERAND(n) load(values + (ptrdiff_t)instruction->operands[n] * LANES)
#define RETURN(name, expression) \
  case name:                     \
    return expression

INLINE real value_of(const sweep *s, const site *at, const af_instruction *instruction,
                     const double *values, ptrdiff_t i, real time) {
  const int number = instruction->number;
  switch (instruction->operation) {
    EACH_OPERATION(RETURN);
    RETURN(AF_OP_ADD, A + B);
    RETURN(AF_OP_SUBTRACT, A - B);
    RETURN(AF_OP_MULTIPLY, (A) * (B));
    RETURN(AF_OP_TABLE, look_up(instruction->table, A));
    RETURN(AF_OP_CONSTANT, splat(instruction->constant));
    RETURN(AF_OP_T, time);
    RETURN(AF_OP_ETA, place_seen(s, at, AF_Y, i));
    RETURN(AF_OP_ZETA, place_seen(s, at, MARCH, i));
    RETURN(AF_OP_SPECIFIC_VOLUME, slot_at(at->state + i, SLOT_SPECIFIC_VOLUME));
    RETURN(AF_OP_POWER, any_power(A, B, (B)*logarithm(A)));
    RETURN(AF_OP_CALL, call(instruction, A, B));
  }
  return time;
}

#undef OPERAND
#undef RETURN

/* For those that are found only now and then. */
OUT_OF_LINE real uniform_value(const sweep *s, const site *at, const af_instruction *instruction,
                               const double *values, double time) {
  return value_of(s, at, instruction, values, 0, splat(time));
}

/* One that does not vary is a single vector, and has no bits in its mask. */
typedef struct {
  const double *place;
  ptrdiff_t mask;
} row_result;

INLINE real result_in(row_result row, ptrdiff_t i) {
  return load(row.place + (i & row.mask));
}

INLINE row_result row_of(const interpreter *run, int n) {
  return (row_result){run->places[n], run->program->instructions[n].varies ? -1 : 0};
}

#define OPERAND(n) result_in((n) == 0 ? a : (n) == 1 ? b : c, i)
#define FILL(expression)                         \
  for (ptrdiff_t i = first; i < end; i += LANES) \
  store(out + i, expression)
#define FILL_CASE(name, expression) \
  case name:                        \
    FILL(expression);               \
    break
/* These take so little that the masks would count. */
#define ARITHMETIC(name, sign)                                                \
  case name:                                                                  \
    if (!a.mask) {                                                            \
      _Pragma("GCC unroll 2") FILL(fixed sign load(b.place + i));             \
    } else if (!b.mask) {                                                     \
      _Pragma("GCC unroll 2") FILL(load(a.place + i) sign fixed);             \
    } else {                                                                  \
      _Pragma("GCC unroll 2") FILL(load(a.place + i) sign load(b.place + i)); \
    }                                                                         \
    break

OUT_OF_LINE void execute_other(const sweep *restrict s, const interpreter *run,
                               const site *restrict at, const af_instruction *instruction,
                               ptrdiff_t first, ptrdiff_t end, double *restrict out) {
  const int number = instruction->number;
  const row_result a = row_of(run, instruction->operands[0]);
  const row_result b = row_of(run, instruction->operands[1]);
  const row_result c = row_of(run, instruction->operands[2]);
  switch (instruction->operation) {
    EACH_OPERATION(FILL_CASE);
  case AF_OP_TABLE: {
    const af_lookup table = *instruction->table;
    FILL(look_up(&table, load(a.place + i)));
    break;
  }
  case AF_OP_POWER: { /* in a loop of its own, the logarithm overlaps with that of the next vector
                       */
    const real of_base = logarithm(load(a.place));
    FILL((B) * (a.mask ? logarithm(A) : of_base));
    FILL(any_power(A, B, load(out + i)));
    break;
  }
  default:
    if (number == AF_CALL_SIN) first = fill_sines(a.place, first, end, false, out);
    if (number == AF_CALL_COS) first = fill_sines(a.place, first, end, true, out);
    FILL(call(instruction, A, B));
  }
}

OUT_OF_LINE void execute_arithmetic(af_operation operation, row_result a, row_result b,
                                    ptrdiff_t first, ptrdiff_t end, double *out) {
  const real fixed = load(a.mask ? b.place : a.place);
  switch (operation) {
    ARITHMETIC(AF_OP_ADD, +);
    ARITHMETIC(AF_OP_SUBTRACT, -);
  default:
    ARITHMETIC(AF_OP_MULTIPLY, *);
  }
}

INLINE void execute(const sweep *s, const interpreter *run, const site *at,
                    const af_instruction *instruction, ptrdiff_t first, ptrdiff_t end,
                    double *out) {
  const af_operation operation = instruction->operation;
  if (operation >= AF_OP_ADD && operation <= AF_OP_MULTIPLY) {
    execute_arithmetic(operation, row_of(run, instruction->operands[0]),
                       row_of(run, instruction->operands[1]), first, end, out);
  } else {
    execute_other(s, run, at, instruction, first, end, out);
  }
}

#undef ARITHMETIC
#undef OPERAND
#undef FILL
#undef FILL_CASE
#undef A
#undef B
#undef C

/* What depends on nothing but the time is found here, once for a whole sweep. */
OUT_OF_LINE interpreter take_interpreter(const sweep *s, allotment *room, const af_program *program,
                                         double time) {
  const size_t length = (size_t)program->length;
  interpreter run = {.program = program};
  run.places = (void *)take_doubles(room, (length / AF_MAX_LANES + 1) * AF_MAX_LANES);
  run.uniform = take_doubles(room, length * AF_MAX_LANES);
  run.single = take_doubles(room, (length + 1) * AF_MAX_LANES); /* a row starts early */
  run.rows = take_rows(room, program->rows);
  for (ptrdiff_t n = 0; run.places && n < program->length; n++) {
    const af_instruction *instruction = &program->instructions[n];
    run.places[n] = run.uniform + n * LANES;
    if (instruction->depends & ~(unsigned)AF_ON_TIME) continue;
    const real value = uniform_value(s, &(site){0}, instruction, run.uniform, time);
    store(run.uniform + n * LANES, value);
    store(run.single + n * LANES, value);
  }
  return run;
}

/* The slot of the state that holds an instruction's values already, or -1. */
INLINE int slot_read_by(const af_instruction *instruction) {
  if (instruction->operation == AF_OP_VARIABLE) return slot_of_variable(instruction->number);
  return instruction->operation == AF_OP_SPECIFIC_VOLUME ? SLOT_SPECIFIC_VOLUME : -1;
}

INLINE double *memo_of(const sweep *s, const site *at, const af_instruction *instruction) {
  return at->memos && instruction->memo >= 0
             ? at->memos + instruction->memo * s->block.memo_layout.stride
             : NULL;
}

/* Finds some results from column `first` up to `end`, in whole vectors. With AF_ON_STATE alone for
 * its `causes`, it goes over the last run again with another state. */
OUT_OF_LINE void run_on_row(const sweep *restrict s, const interpreter *run, const site *at,
                            uint32_t results, unsigned causes, ptrdiff_t first, ptrdiff_t end) {
  const af_instruction *all = run->program->instructions;
  const bool recalls = at->memos && !s->stage.fills_memos;
  for (ptrdiff_t n = 0; n < run->program->length; n++) {
    const af_instruction *instruction = &all[n];
    if (!(instruction->depends & causes & ~(unsigned)AF_ON_TIME) ||
        !(instruction->serves & results) || (recalls && instruction->fills_memo))
      continue;
    if (!instruction->varies) {
      store(run->uniform + n * LANES, uniform_value(s, at, instruction, run->uniform, 0));
      continue;
    }
    if (slot_read_by(instruction) >= 0) {
      run->places[n] = at->state + (ptrdiff_t)slot_read_by(instruction) * PITCH;
      continue;
    }
    double *memo = memo_of(s, at, instruction);
    double *out = run->rows + (ptrdiff_t)instruction->row * PITCH;
    if (at->results && instruction->result >= 0)
      out = at->results + (ptrdiff_t)instruction->result * FIELD_STEP;
    if (memo) out = memo;
    run->places[n] = out;
    if (memo && recalls) continue;
    execute(s, run, at, instruction, first, end, out);
  }
}

/* Of the last run_on_row. */
INLINE row_result result_row(const interpreter *run, int result) {
  return row_of(run, run->program->results[result]);
}

INLINE void copy_result(const interpreter *run, int result, ptrdiff_t first, ptrdiff_t end,
                        double *to) {
  const row_result row = result_row(run, result);
  for (ptrdiff_t i = first; row.place != to && i < end; i += LANES)
    store(to + i, result_in(row, i));
}

/* Finds all results, at a time for each lane. Only what depends on the `causes` is found anew. */
OUT_OF_LINE void run_on_vector(const sweep *restrict s, const interpreter *run, const site *at,
                               unsigned causes, ptrdiff_t i, real time) {
  for (ptrdiff_t n = 0; n < run->program->length; n++) {
    const af_instruction *instruction = &run->program->instructions[n];
    if (!(instruction->depends & causes) || (at->memos && instruction->fills_memo)) continue;
    const double *memo = memo_of(s, at, instruction);
    store(run->single + n * LANES,
          memo ? load(memo + i) : value_of(s, at, instruction, run->single, i, time));
  }
}

INLINE real single_result(const interpreter *run, int result) {
  return load(run->single + (ptrdiff_t)run->program->results[result] * LANES);
}

#endif
