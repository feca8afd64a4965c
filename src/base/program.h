/* A formula as a list of operations, which a kernel can run on vectors. */
#ifndef AF_BASE_PROGRAM_H
#define AF_BASE_PROGRAM_H

#include <stdbool.h>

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
  AF_OP_CALL /* a function of the C library, lane by lane */
} af_operation;

typedef struct {
  af_operation operation;
  int operands[3]; /* earlier instructions, whose values it takes */
  int number;      /* of a variable or a tracer */
  bool varies;     /* along a row of the grid */
  double constant;
  double (*of_one)(double), (*of_two)(double, double);
} af_instruction;

/* The last instruction gives the result. With none, it stands for no formula. */
typedef struct {
  int length;
  bool sees_state;
  af_instruction *instructions;
} af_program;

#endif
