/* Runs a formula's program on a stretch of a row. Each instruction takes several vectors at a time,
 * so that choosing it costs little. */
#ifndef AF_TERMS_INTERPRETER_H
#define AF_TERMS_INTERPRETER_H

#include "terms/rules.h"

enum { CHUNK = 12 * LANES };

/* Where a program runs. The rows are read from the column at hand. */
typedef struct {
  af_kind kind;
  offset cell;
  double shift[DIMENSIONS]; /* from the unknown, in cells */
  const double *state;      /* laid out as the lattice is */
  const double *fractions;  /* of the first tracer */
  ptrdiff_t next_fraction;
  bool is_of_output; /* it sees that time, and not the input's */
} site;

/* The C library takes the lanes that the kernel's own functions do not cover. */
OUT_OF_LINE real by_library(const af_instruction *called, mask lanes, real a, real b, real rest) {
  for (unsigned bits = lane_bits(lanes); bits; bits &= bits - 1) {
    const int lane = __builtin_ctz(bits);
    rest[lane] = called->of_one ? called->of_one(a[lane]) : called->of_two(a[lane], b[lane]);
  }
  return rest;
}

INLINE mask has_logarithm(real a) {
  return below(splat(0), a) & below(a, splat(INFINITY));
}

INLINE real any_logarithm(real a) {
  const mask plain = has_logarithm(a);
  return all(plain)
             ? logarithm(a)
             : by_library(&(af_instruction){.of_one = log}, others(plain), a, a, logarithm(a));
}

INLINE real any_exponential(real a) {
  const mask plain = below(a, splat(700));
  const real value = zero_where(below(a, splat(-700)), exponential(a));
  return all(plain) ? value
                    : by_library(&(af_instruction){.of_one = exp}, others(plain), a, a, value);
}

/* `exponent` is b times the logarithm of a. */
INLINE real any_power(real a, real b, real exponent) {
  const mask plain = has_logarithm(a) & below(magnitude(exponent), splat(700));
  const real value = exponential(exponent);
  return all(plain) ? value
                    : by_library(&(af_instruction){.of_two = pow}, others(plain), a, b, value);
}

/* The size and the position along an axis of the block. On a curved grid those are logical. */
INLINE real span_seen(const sweep *s, const site *at, int d, ptrdiff_t i) {
  const double *spans = s->block.spans[d][af_on_border(at->kind, d)];
  return d == AF_X ? load(spans + s->first + i) : splat(spans[index_along(s, d, at->cell)]);
}

INLINE real place_seen(const sweep *s, const site *at, int d, ptrdiff_t i) {
  const double *places = s->block.places[d][af_on_border(at->kind, d)];
  const real place =
      d == AF_X ? load(places + s->first + i) : splat(places[index_along(s, d, at->cell)]);
  return place + at->shift[d] * span_seen(s, at, d, i);
}

/* On the parabolas through the places of a cell, so far from its centre. It overwrites `f`. */
INLINE real within_cell(real f[CELL_POINTS], const double shift[DIMENSIONS]) {
  int count = CELL_POINTS;
  EACH_AXIS(d) {
    count /= 3;
    UNROLLED for (ptrdiff_t n = 0; n < count; n++) {
      const real *three = f + 3 * n;
      f[n] =
          three[1] + shift[d] * ((three[2] - three[0]) +
                                 (2 * shift[d]) * add_multiple(three[0] + three[2], -2, three[1]));
    }
  }
  return f[0];
}

OUT_OF_LINE real curved_position(const sweep *s, const site *at, int e, ptrdiff_t i) {
  if (at->shift[AF_X] == 0) return coordinate_at(s, e, i, in_cell(at->cell, position_of(at->kind)));
  real f[CELL_POINTS];
  UNROLLED for (int n = 0; n < CELL_POINTS; n++) f[n] =
      coordinate_at(s, e, i, in_cell(at->cell, cell_point(n)));
  return within_cell(f, at->shift);
}

INLINE real position_seen(const sweep *s, const site *at, int e, ptrdiff_t i) {
  return CURVED ? curved_position(s, at, e, i) : place_seen(s, at, e, i);
}

/* On a curved grid: how far one goes along an axis to cross one cell's border in all. */
INLINE real size_seen(const sweep *s, const site *at, int e, ptrdiff_t i) {
  if (!CURVED) return span_seen(s, at, e, i);
  real parts[DIMENSIONS];
  EACH_AXIS(d)
  parts[d] = magnitude(normal_at(s, at->kind, d, i, at->cell).of[e]) *
             inverse_size_at(s, at->kind, d, i, at->cell);
  return 1 / sum_over_axes(parts);
}

INLINE real fraction_seen(const sweep *s, const site *at, int n, ptrdiff_t i) {
  const double *limits = s->scheme.fractions[n];
  return clamp(load(at->fractions + n * at->next_fraction + i), splat(limits[0]), splat(limits[1]));
}

/* Fills `count` values of `out`, from column `first` on, with an expression in i, A, B and C. */
#define OPERATION(name, expression)                          \
  case name:                                                 \
    for (ptrdiff_t i = first; i < first + count; i += LANES) \
      store(out + (i - first), expression);                  \
    break
#define OPERAND(n) load(operands[n] + (i - first))
#define A OPERAND(0)
#define B OPERAND(1)
#define C OPERAND(2)

INLINE void execute(const sweep *s, const site *at, const af_instruction *instruction,
                    const double *const *places, ptrdiff_t first, ptrdiff_t count, double *out) {
  const double *operands[3];
  UNROLLED for (int n = 0; n < 3; n++) operands[n] = places[instruction->operands[n]];
  const int number = instruction->number;
  /* In a loop of its own, the logarithm overlaps with that of the next vector. */
  for (ptrdiff_t i = first; instruction->operation == AF_OP_POWER && i < first + count; i += LANES)
    store(out + (i - first), (B)*logarithm(A));
  switch (instruction->operation) {
    OPERATION(AF_OP_CONSTANT, splat(instruction->constant));
    OPERATION(AF_OP_X, position_seen(s, at, AF_X, i));
    OPERATION(AF_OP_Y, position_seen(s, at, AF_Y, i));
    OPERATION(AF_OP_Z, position_seen(s, at, MARCH, i)); /* only a formula in 3D has z */
    OPERATION(AF_OP_T, splat(s->stage.base_time +
                             (at->is_of_output ? s->stage.output_time : s->stage.input_time)));
    OPERATION(AF_OP_DX, size_seen(s, at, AF_X, i));
    OPERATION(AF_OP_DY, size_seen(s, at, AF_Y, i));
    OPERATION(AF_OP_DZ, size_seen(s, at, MARCH, i));
    OPERATION(AF_OP_XI, place_seen(s, at, AF_X, i));
    OPERATION(AF_OP_ETA, place_seen(s, at, AF_Y, i));
    OPERATION(AF_OP_ZETA, place_seen(s, at, MARCH, i));
    OPERATION(AF_OP_VARIABLE, variable_at(at->state + i, number));
    OPERATION(AF_OP_SPECIFIC_VOLUME, slot_at(at->state + i, SLOT_SPECIFIC_VOLUME));
    OPERATION(AF_OP_TRACER, fraction_seen(s, at, number, i));
    OPERATION(AF_OP_NEGATE, -A);
    OPERATION(AF_OP_ADD, A + B);
    OPERATION(AF_OP_SUBTRACT, A - B);
    OPERATION(AF_OP_MULTIPLY, (A) * (B));
    OPERATION(AF_OP_DIVIDE, A / B);
    OPERATION(AF_OP_POWER, any_power(A, B, load(out + (i - first))));
    OPERATION(AF_OP_LESS, choose(below(A, B), splat(1), splat(0)));
    OPERATION(AF_OP_AT_MOST, choose(at_most(A, B), splat(1), splat(0)));
    OPERATION(AF_OP_EQUAL, choose(equal(A, B), splat(1), splat(0)));
    OPERATION(AF_OP_CHOOSE, choose(equal(A, splat(0)), C, B));
    OPERATION(AF_OP_MIN, smaller(B, A));
    OPERATION(AF_OP_MAX, larger(B, A));
    OPERATION(AF_OP_ABS, magnitude(A));
    OPERATION(AF_OP_SQRT, root(A));
    OPERATION(AF_OP_EXP, any_exponential(A));
    OPERATION(AF_OP_LOG, any_logarithm(A));
    OPERATION(AF_OP_CALL, by_library(instruction, first_lanes(LANES), A, B, A));
  }
}

#undef OPERATION
#undef OPERAND
#undef A
#undef B
#undef C

/* For each instruction: a chunk, and where its values are. That may be the state's own row. */
typedef struct {
  double *chunks;
  const double **places;
} program_room;

/* For the longest of some programs. */
INLINE program_room take_program_room(allotment *room, const af_program *programs, int count) {
  size_t length = 0;
  for (int n = 0; n < count; n++)
    length = (size_t)programs[n].length > length ? (size_t)programs[n].length : length;
  void *places = take_doubles(room, (length / AF_MAX_LANES + 1) * AF_MAX_LANES);
  double *chunks = take_doubles(room, length * CHUNK + AF_MAX_LANES); /* a row starts early */
  return (program_room){chunks, places};
}

/* The slot of the state that holds an instruction's values already, or -1. */
INLINE int slot_read_by(const af_instruction *instruction) {
  if (instruction->operation == AF_OP_VARIABLE) return slot_of_variable(instruction->number);
  return instruction->operation == AF_OP_SPECIFIC_VOLUME ? SLOT_SPECIFIC_VOLUME : -1;
}

INLINE void fill(double *out, ptrdiff_t count, real value) {
  for (ptrdiff_t i = 0; i < count; i += LANES)
    store(out + i, value);
}

/* Gives `results` the program's values from column `first` up to `end`, in whole vectors. What does
 * not vary along the row is found only once. */
OUT_OF_LINE void run_program(const sweep *restrict s, const af_program *program, const site *at,
                             program_room room, ptrdiff_t first, ptrdiff_t end, double *results) {
  const ptrdiff_t last = program->length - 1;
  for (ptrdiff_t from = first; from < end; from += CHUNK) {
    const ptrdiff_t count = end - from < CHUNK ? end - from : CHUNK;
    for (ptrdiff_t n = 0; n <= last; n++) {
      const af_instruction *instruction = &program->instructions[n];
      const bool varies = instruction->varies;
      if (!varies && from > first && n < last) continue;
      if (slot_read_by(instruction) >= 0 && n < last) {
        room.places[n] = at->state + (ptrdiff_t)slot_read_by(instruction) * PITCH + from;
        continue;
      }
      double *out = n == last ? results + from : room.chunks + n * CHUNK;
      room.places[n] = out;
      execute(s, at, instruction, room.places, from, varies ? count : LANES, out);
      if (!varies) fill(out, count, load(out));
    }
  }
}

#endif
