/* A formula as a list of operations, which a kernel can run on vectors. */
#ifndef AF_BASE_PROGRAM_H
#define AF_BASE_PROGRAM_H

#include <stdbool.h>
#include <stdint.h>

#include "base/lookup.h"

typedef enum {
  AF_OP_CONSTANT,
  AF_OP_X,
  AF_OP_Y,
  AF_OP_Z,
  AF_OP_T,
  AF_OP_DX,
  AF_OP_DY,
  AF_OP_DZ,
  AF_OP_XI, /* the logical coordinates of a curved grid */
  AF_OP_ETA,
  AF_OP_ZETA,
  AF_OP_VARIABLE,        /* of the state: a primitive one, or after them the derived one */
  AF_OP_SPECIFIC_VOLUME, /* one over the carrier, which a kernel has at hand */
  AF_OP_TRACER,
  AF_OP_NEGATE, /* those from here on have operands */
  AF_OP_ADD,
  AF_OP_SUBTRACT,
  AF_OP_MULTIPLY,
  AF_OP_DIVIDE,
  AF_OP_POWER,
  AF_OP_LESS,
  AF_OP_AT_MOST,
  AF_OP_EQUAL,
  AF_OP_CHOOSE,
  AF_OP_MIN,
  AF_OP_MAX,
  AF_OP_ABS,
  AF_OP_SQRT,
  AF_OP_EXP,
  AF_OP_LOG,
  AF_OP_TABLE,
  AF_OP_CALL /* any other function */
} af_operation;

/* Those that a kernel has vector code for. It leaves the rest to the C library, lane by lane. */
typedef enum {
  AF_CALL_LIBRARY,
  AF_CALL_SIN,
  AF_CALL_COS,
  AF_CALL_TAN,
  AF_CALL_ATAN,
  AF_CALL_ATAN2,
  AF_CALL_SINH,
  AF_CALL_COSH,
  AF_CALL_TANH,
  AF_CALL_CBRT,
  AF_CALL_HYPOT,
  AF_CALL_FLOOR,
  AF_CALL_CEIL,
  AF_CALL_ROUND,
  AF_CALL_MOD,
  AF_CALL_NOT
} af_call;

/* What a value depends on. */
enum { AF_ON_PLACE = 1, AF_ON_TIME = 2, AF_ON_STATE = 4 };

enum { AF_MAX_RESULTS = 32 };

typedef struct {
  af_operation operation;
  int operands[3]; /* earlier instructions, whose values it takes */
  int number;      /* of a variable or a tracer, or an af_call */
  unsigned depends;
  bool varies; /* along a row of the grid */
  double constant;
  double (*of_one)(double), (*of_two)(double, double);
  const af_lookup *table;

  /* These are for a kernel, and case/layout.h sets them. */
  uint32_t serves; /* a bit for each result that needs it */
  int result;      /* one that it gives, or -1 */
  int row;         /* that holds its values, if it varies */
  int memo;        /* -1, or where its values are remembered from stage to stage */
  bool fills_memo; /* it is needed for nothing else */
} af_instruction;

/* Several formulas, which share what they have in common. Zeroed, it stands for none. */
typedef struct {
  int length;
  af_instruction *instructions;
  uint32_t given, sees_state;  /* a bit for each result */
  int results[AF_MAX_RESULTS]; /* the instruction that gives it */
  bool sees_time;
  int rows, memos; /* how many it uses */
} af_program;

static inline bool af_gives(const af_program *program, int result) {
  return program->given >> (unsigned)result & 1U;
}

#endif
