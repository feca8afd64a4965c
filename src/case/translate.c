/* muparser has accepted the formula, so nothing here can meet a mistake. The operators bind as they
 * do there. */
#include "case/translate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/hash.h"
#include "case/functions.h"
#include "case/keys.h"
#include "case/words.h"

enum { LARGEST_PLAIN_POWER = 8 };

typedef struct {
  const af_case *c;
  af_program *program;
  bool failed;
  /* The value of each defined name that has been translated. */
  int known_count;
  struct {
    const af_formula *formula;
    int value;
  } known[AF_MAX_DEFINES];
  const af_formula *formula; /* the one being read, up to `next` */
  const char *next;
} translator;

bool af_are_alike(const af_instruction *a, const af_instruction *b) {
  return a->operation == b->operation &&
         memcmp(a->operands, b->operands, sizeof a->operands) == 0 && a->number == b->number &&
         af_bits(a->constant) == af_bits(b->constant) && a->of_one == b->of_one &&
         a->of_two == b->of_two && a->table == b->table;
}

/* Returns the number of the instruction, by which later ones take its value. One that the program
 * has already is not added again. */
static int emit(translator *t, af_instruction instruction) {
  af_program *program = t->program;
  for (int n = 0; n < program->length; n++) {
    if (af_are_alike(&program->instructions[n], &instruction)) return n;
  }
  af_instruction *more = realloc(program->instructions, (program->length + 1) * sizeof *more);
  t->failed |= !more;
  if (!more) return 0;
  program->instructions = more;
  more[program->length] = instruction;
  return program->length++;
}

static int constant(translator *t, double value) {
  return emit(t, (af_instruction){AF_OP_CONSTANT, .constant = value});
}

/* NaN unless the value is a constant. */
static double known_value(const translator *t, int value) {
  const af_instruction *instruction = &t->program->instructions[value];
  return instruction->operation == AF_OP_CONSTANT ? instruction->constant : NAN;
}

static int apply(translator *t, af_instruction instruction) {
  for (int n = 0; n < 3; n++) {
    const af_instruction *operand = &t->program->instructions[instruction.operands[n]];
    instruction.varies |= operand->varies;
    instruction.depends |= operand->depends;
  }
  return emit(t, instruction);
}

static bool is_carrier(const translator *t, int value) {
  const af_instruction *instruction = &t->program->instructions[value];
  const af_equation *equation = t->c->equation;
  return instruction->operation == AF_OP_VARIABLE && instruction->number == equation->carrier &&
         equation->variables[equation->carrier].positive;
}

/* Constants are folded as far as an exponent is likely to need it. */
static int combine(translator *t, af_operation operation, int left, int right) {
  const double a = known_value(t, left);
  const double b = known_value(t, right);
  const double folded = operation == AF_OP_NEGATE     ? -a
                        : operation == AF_OP_ADD      ? a + b
                        : operation == AF_OP_SUBTRACT ? a - b
                        : operation == AF_OP_MULTIPLY ? a * b
                        : operation == AF_OP_DIVIDE   ? a / b
                                                      : NAN;
  if (!isnan(folded)) return constant(t, folded);
  if (operation == AF_OP_DIVIDE && is_carrier(t, right)) {
    operation = AF_OP_MULTIPLY;
    right =
        emit(t, (af_instruction){AF_OP_SPECIFIC_VOLUME, .depends = AF_ON_STATE, .varies = true});
  }
  return apply(t, (af_instruction){operation, .operands = {left, right, right}});
}

static int choice(translator *t, int test, int yes, int no) {
  return apply(t, (af_instruction){AF_OP_CHOOSE, .operands = {test, yes, no}});
}

/* Small whole and half powers need no logarithm. */
static int power(translator *t, int base, int exponent) {
  const double known = known_value(t, exponent);
  const double size = fabs(known);
  if (!(size > 0 && size <= LARGEST_PLAIN_POWER) || 2 * size != floor(2 * size))
    return combine(t, AF_OP_POWER, base, exponent);
  int product = size == floor(size) ? base : combine(t, AF_OP_SQRT, base, base);
  for (int n = 1; n < size; n++)
    product = combine(t, AF_OP_MULTIPLY, product, base);
  return known > 0 ? product : combine(t, AF_OP_DIVIDE, constant(t, 1), product);
}

static int truth(translator *t, int value) {
  const int one = constant(t, 1);
  return choice(t, value, one, constant(t, 0));
}

/* Steps over `word` if it comes next. */
static bool take(translator *t, const char *word) {
  t->next += strspn(t->next, " ");
  const bool found = strncmp(t->next, word, strlen(word)) == 0;
  if (found) t->next += strlen(word);
  return found;
}

static int variable(translator *t, const char *name, af_meaning meaning) {
  static const af_operation of_event[] = {
      [AF_SEES_X] = AF_OP_X,      [AF_SEES_Y] = AF_OP_Y,   [AF_SEES_Z] = AF_OP_Z,
      [AF_SEES_T] = AF_OP_T,      [AF_SEES_DX] = AF_OP_DX, [AF_SEES_DY] = AF_OP_DY,
      [AF_SEES_DZ] = AF_OP_DZ,    [AF_SEES_XI] = AF_OP_XI, [AF_SEES_ETA] = AF_OP_ETA,
      [AF_SEES_ZETA] = AF_OP_ZETA};
  if (meaning.variable < 0 || meaning.variable == AF_SEES_GAMMA) return constant(t, meaning.value);
  if (meaning.variable < AF_SEES_GAMMA) {
    const af_operation operation = of_event[meaning.variable];
    const bool varies = t->c->curved ? operation != AF_OP_T && operation <= AF_OP_XI
                                     : operation == AF_OP_X || operation == AF_OP_DX;
    return emit(t, (af_instruction){operation,
                                    .depends = operation == AF_OP_T ? AF_ON_TIME : AF_ON_PLACE,
                                    .varies = varies});
  }
  const int variables = t->c->equation->components;
  af_instruction read = {AF_OP_VARIABLE, .number = variables, .depends = AF_ON_STATE,
                         .varies = true};
  for (int k = 0; k < t->c->components; k++) {
    if (strcmp(name, af_primitive_name(t->c, k)) != 0) continue;
    read.operation = k < variables ? AF_OP_VARIABLE : AF_OP_TRACER;
    read.number = k < variables ? k : k - variables;
  }

  return emit(t, read);
}

static int noise(translator *t, int seed) {
  for (int d = 0; d < t->c->dimensions; d++) {
    const int position = emit(t, (af_instruction){AF_OP_X + d, .depends = AF_ON_PLACE,
                                                  .varies = d == AF_X || t->c->curved});
    seed = apply(t, (af_instruction){AF_OP_CALL, {seed, position, position}, .of_two = af_stir});
  }
  return seed;
}

static int function(translator *t, const af_function *called, int first, int second) {
  const char *name = called->name;
  static const struct {
    const char *name;
    af_operation operation;
  } own[] = {{"min", AF_OP_MIN}, {"max", AF_OP_MAX}, {"abs", AF_OP_ABS}, {"sqrt", AF_OP_SQRT},
             {"exp", AF_OP_EXP}, {"log", AF_OP_LOG}, {"ln", AF_OP_LOG}};
  for (size_t n = 0; n < sizeof own / sizeof *own; n++) {
    if (strcmp(name, own[n].name) == 0) return combine(t, own[n].operation, first, second);
  }
  if (strcmp(name, "pow") == 0) return power(t, first, second);
  if (called->of_one == log10 || called->of_one == log2) {
    const int natural = combine(t, AF_OP_LOG, first, first);
    return combine(t, AF_OP_MULTIPLY, natural,
                   constant(t, called->of_one == log2 ? M_LOG2E : M_LOG10E));
  }
  if (strcmp(name, "sign") == 0) {
    const int zero = constant(t, 0);
    const int positive = combine(t, AF_OP_LESS, zero, first);
    return combine(t, AF_OP_SUBTRACT, positive, combine(t, AF_OP_LESS, first, zero));
  }
  if (strcmp(name, "noise") == 0) return noise(t, first);
  return apply(t, (af_instruction){AF_OP_CALL, .operands = {first, second, second},
                                   .number = (int)called->call, .of_one = called->of_one,
                                   .of_two = called->of_two});
}

/* The length of a formula and the number of names bound the depth. NOLINTBEGIN(misc-no-recursion)
 */
static int expression(translator *t);

static int whole_formula(translator *t, const af_formula *formula) {
  const af_formula *outer = t->formula;
  const char *resumed = t->next;
  t->formula = formula;
  t->next = af_formula_text(formula);
  const int value = expression(t);
  t->formula = outer;
  t->next = resumed;
  return value;
}

static int defined_name(translator *t, af_formula *formula) {
  if (!(af_formula_uses(formula) & ~AF_SEES(GAMMA))) return constant(t, af_formula_value(formula));
  for (int n = 0; n < t->known_count; n++) {
    if (t->known[n].formula == formula) return t->known[n].value;
  }
  const int value = whole_formula(t, formula);
  t->known[t->known_count].formula = formula;
  return t->known[t->known_count++].value = value;
}

/* Only where, min and max take more than two arguments. */
static int call(translator *t, const af_function *called) {
  int value = expression(t);
  if (take(t, ")")) return function(t, called, value, value);
  while (take(t, ",")) {
    const int second = expression(t);
    const bool chooses = strcmp(called->name, "where") == 0 && take(t, ",");
    value = chooses ? choice(t, value, second, expression(t)) : function(t, called, value, second);
  }
  (void)take(t, ")");
  return value;
}

static int operand(translator *t) {
  if (take(t, "(")) {
    const int value = expression(t);
    (void)take(t, ")");
    return value;
  }
  const int length = af_name_length(t->next);
  if (length == 0) return constant(t, af_read_number(t->next, &t->next));
  char name[AF_MAX_NAME];
  (void)snprintf(name, sizeof name, "%.*s", length, t->next);
  t->next += length;
  const af_lookup *table = af_scope_table(&t->c->formulas->scope, name);
  if (table) {
    const int argument = operand(t);
    return apply(t, (af_instruction){AF_OP_TABLE, {argument, argument, argument}, .table = table});
  }
  if (take(t, "(")) return call(t, af_find_function(name));
  const af_meaning meaning = af_formula_meaning(t->formula, name);
  return meaning.defined ? defined_name(t, meaning.defined) : variable(t, name, meaning);
}

static int factor(translator *t) {
  if (take(t, "+")) return factor(t);
  if (take(t, "-")) {
    const int value = factor(t);
    return combine(t, AF_OP_NEGATE, value, value);
  }
  const int base = operand(t);
  return take(t, "^") ? power(t, base, factor(t)) : base;
}

static int product(translator *t) {
  int value = factor(t);
  for (bool times; (times = take(t, "*")) || take(t, "/");)
    value = combine(t, times ? AF_OP_MULTIPLY : AF_OP_DIVIDE, value, factor(t));
  return value;
}

static int sum(translator *t) {
  int value = product(t);
  for (bool plus; (plus = take(t, "+")) || take(t, "-");)
    value = combine(t, plus ? AF_OP_ADD : AF_OP_SUBTRACT, value, product(t));
  return value;
}

static int comparison(translator *t) {
  static const struct {
    const char *sign;
    af_operation operation;
    bool swapped, negated;
  } tests[] = {{"<=", AF_OP_AT_MOST, false, false}, {">=", AF_OP_AT_MOST, true, false},
               {"<", AF_OP_LESS, false, false},     {">", AF_OP_LESS, true, false},
               {"==", AF_OP_EQUAL, false, false},   {"!=", AF_OP_EQUAL, false, true}};
  int value = sum(t);
  for (size_t n = 0; n < sizeof tests / sizeof *tests;) {
    if (!take(t, tests[n].sign)) {
      n++;
      continue;
    }
    const int sides[2] = {value, sum(t)};
    value = combine(t, tests[n].operation, sides[tests[n].swapped], sides[!tests[n].swapped]);
    if (tests[n].negated) value = combine(t, AF_OP_SUBTRACT, constant(t, 1), value);
    n = 0;
  }
  return value;
}

static int conjunction(translator *t) {
  int value = comparison(t);
  while (take(t, "&")) {
    const int other = truth(t, comparison(t));
    value = choice(t, value, other, constant(t, 0));
  }
  return value;
}

static int expression(translator *t) {
  int value = conjunction(t);
  while (take(t, "|")) {
    const int other = truth(t, conjunction(t));
    value = choice(t, value, constant(t, 1), other);
  }
  if (!take(t, "?")) return value;
  const int yes = expression(t);
  (void)take(t, ":");
  return choice(t, value, yes, expression(t));
}
/* NOLINTEND(misc-no-recursion) */

void af_prune(af_program *program, int *numbers) {
  af_instruction *all = program->instructions;
  const int length = program->length;
  for (int n = length - 1; n >= 0; n--) {
    for (int m = 0; numbers[n] && all[n].operation >= AF_OP_NEGATE && m < 3; m++)
      numbers[all[n].operands[m]] = 1;
  }
  program->length = 0;
  for (int n = 0; n < length; n++) {
    if (!numbers[n]) continue;
    numbers[n] = program->length++;
    all[numbers[n]] = all[n];
    for (int m = 0; m < 3; m++)
      all[numbers[n]].operands[m] =
          all[n].operation >= AF_OP_NEGATE ? numbers[all[n].operands[m]] : 0;
  }
}

static bool finish(const translator *t, int result, int value) {
  if (t->failed) return false;
  af_program *program = t->program;
  const unsigned depends = program->instructions[value].depends;
  program->results[result] = value;
  program->given |= 1U << (unsigned)result;
  if (depends & AF_ON_STATE) program->sees_state |= 1U << (unsigned)result;
  if (depends & AF_ON_TIME) program->sees_time = true;
  return true;
}

bool af_translate(const af_case *c, const af_formula *formula, int result, af_program *program) {
  translator t = {.c = c, .program = program};
  (void)constant(&t, 0); /* it stands in for any that memory cannot hold */
  return !t.failed && finish(&t, result, whole_formula(&t, formula));
}

bool af_add_regime(af_program *program, int result) {
  translator t = {.program = program};
  int regime = -1;
  for (int n = 0, length = program->length; n < length; n++) {
    const af_instruction *test = &program->instructions[n];
    if (!(test->depends & AF_ON_STATE) || !af_is_test(test) || test->of_two) continue;
    /* With a factor that is no fraction, two changes cannot cancel. */
    regime = regime < 0 ? n
                        : combine(&t, AF_OP_ADD, regime,
                                  combine(&t, AF_OP_MULTIPLY, n, constant(&t, sqrt(n + M_PI))));
  }
  return regime < 0 || finish(&t, result, regime);
}
