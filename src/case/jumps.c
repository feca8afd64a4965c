/* A test's margin, such as r - 0.1 in r < 0.1, is smooth even though its outcome is not. So the
 * margins at the Gauss points tell whether a jump may lie between them or beyond them. */
#include "case/jumps.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "case/functions.h"
#include "case/intervals.h"
#include "case/keys.h"
#include "case/translate.h"

enum { SAMPLES = AF_MAX_GAUSS_POINTS, MOST_COMPARISONS = 64 };

/* A jump this near to an edge lies on it, since cases keep a margin against round-off. */
#define ON_THE_EDGE 1e-5

/* muparser rounds otherwise, and may decide a test otherwise within this share of its margins. */
#define TOO_CLOSE 1e-6

typedef struct {
  double at[SAMPLES];
  unsigned axes; /* a bit for each that it varies along */
  bool is_noisy, sees_sizes;
} value;

/* What the tests say of one part. */
typedef struct {
  af_part part;
  unsigned char axes[AF_MAX_COMPONENTS]; /* along which each may jump */
  bool is_clear;                         /* no test can change in it, and the rest is not set */
  uint64_t outcomes[SAMPLES];            /* a bit for each comparison */
  uint32_t unsure;                       /* a bit for each sample */
} verdict;

struct af_jumps {
  int dimensions, samples;
  af_program programs[AF_MAX_COMPONENTS]; /* empty for a formula with no new test */
  bool is_stepwise;    /* the state depends on the position through comparisons alone */
  verdict last;        /* kept, since a part is asked about several times in a row */
  value *values;       /* of each instruction of one program; NULL if there are no tests */
  af_interval *bounds; /* of each instruction too */
};

static bool is_position(af_operation operation) {
  return operation >= AF_OP_X && operation <= AF_OP_Z;
}

static bool is_size(af_operation operation) {
  return operation >= AF_OP_DX && operation <= AF_OP_DZ;
}

/* `marks` is room for a number for each instruction. */
static bool is_stepwise(const af_program *program, int *marks) {
  for (int n = 0; n < program->length; n++) {
    const af_instruction *instruction = &program->instructions[n];
    marks[n] = is_position(instruction->operation);
    if (instruction->operation < AF_OP_NEGATE || af_is_comparison(instruction)) continue;
    for (int m = 0; m < 3; m++)
      marks[n] |= marks[instruction->operands[m]];
  }
  return !marks[program->results[0]];
}

/* Translates a formula, and drops what no test needs. Returns false if memory ran out. */
static bool take_tests(const af_case *c, const af_formula *formula, af_jumps *jumps,
                       af_program *program) {
  if (!af_translate(c, formula, 0, program)) return false;
  int *needed = calloc(program->length, sizeof *needed);
  if (!needed) return false;
  jumps->is_stepwise &= is_stepwise(program, needed);
  for (int n = 0; n < program->length; n++)
    needed[n] = af_is_test(&program->instructions[n]);
  af_prune(program, needed);
  free(needed);
  return true;
}

static bool same_program(const af_program *one, const af_program *other) {
  bool same = one->length == other->length;
  for (int n = 0; same && n < one->length; n++)
    same = af_are_alike(&one->instructions[n], &other->instructions[n]);
  return same;
}

bool af_jumps_create(const af_case *c, af_formula *const *formulas, af_jumps **created) {
  af_jumps *jumps = *created = malloc(sizeof *jumps);
  if (!jumps) return false;
  /* A field may come from a potential. */
  *jumps =
      (af_jumps){c->dimensions, af_gauss_count(c->dimensions), .is_stepwise = !c->equation->field};
  int longest = 0;
  int comparisons = 0;
  for (int k = 0; k < c->components; k++) {
    af_program *program = &jumps->programs[k];
    if (formulas[k] && !take_tests(c, formulas[k], jumps, program)) return false;
    for (int earlier = 0; earlier < k; earlier++) {
      if (same_program(&jumps->programs[earlier], program)) program->length = 0;
    }
    for (int n = 0; n < program->length; n++)
      comparisons += af_is_comparison(&program->instructions[n]);
    if (program->length > longest) longest = program->length;
  }
  jumps->is_stepwise &= comparisons <= MOST_COMPARISONS;
  if (longest == 0) return true;
  jumps->values = calloc(longest, sizeof(value));
  jumps->bounds = calloc(longest, sizeof(af_interval));
  return jumps->values && jumps->bounds;
}

void af_jumps_destroy(af_jumps *jumps) {
  if (!jumps) return;
  for (int k = 0; k < AF_MAX_COMPONENTS; k++)
    free(jumps->programs[k].instructions);
  free(jumps->values);
  free(jumps->bounds);
  free(jumps);
}

static double result_of(const af_instruction *instruction, const af_place *centre, double a,
                        double b, double c) {
  switch (instruction->operation) {
  case AF_OP_T:
    return centre->t;
  case AF_OP_DX:
  case AF_OP_DY:
  case AF_OP_DZ:
    return centre->size[instruction->operation - AF_OP_DX];
  case AF_OP_NEGATE:
    return -a;
  case AF_OP_ADD:
    return a + b;
  case AF_OP_SUBTRACT:
    return a - b;
  case AF_OP_MULTIPLY:
    return a * b;
  case AF_OP_DIVIDE:
    return a / b;
  case AF_OP_POWER:
    return pow(a, b);
  case AF_OP_LESS:
    return a < b;
  case AF_OP_AT_MOST:
    return a <= b;
  case AF_OP_EQUAL:
    return a == b;
  case AF_OP_CHOOSE:
    return a != 0 ? b : c;
  case AF_OP_MIN:
    return fmin(a, b);
  case AF_OP_MAX:
    return fmax(a, b);
  case AF_OP_ABS:
    return fabs(a);
  case AF_OP_SQRT:
    return sqrt(a);
  case AF_OP_EXP:
    return exp(a);
  case AF_OP_LOG:
    return log(a);
  case AF_OP_TABLE:
    return af_look_up(instruction->table, a);
  case AF_OP_CALL:
    return instruction->of_one ? instruction->of_one(a) : instruction->of_two(a, b);
  default:
    return instruction->constant;
  }
}

/* The commonest operations get loops of their own. */
static void apply(const af_jumps *jumps, const af_instruction *instruction,
                  const value *const of[3], double *restrict results) {
  const double *a = of[0]->at;
  const double *b = of[1]->at;
  const int count = jumps->samples;
  switch (instruction->operation) {
  case AF_OP_ADD:
    for (int n = 0; n < count; n++)
      results[n] = a[n] + b[n];
    break;
  case AF_OP_SUBTRACT:
    for (int n = 0; n < count; n++)
      results[n] = a[n] - b[n];
    break;
  case AF_OP_MULTIPLY:
    for (int n = 0; n < count; n++)
      results[n] = a[n] * b[n];
    break;
  case AF_OP_POWER:
    for (int n = 0; n < count; n++)
      results[n] = b[n] == 2 ? a[n] * a[n] : pow(a[n], b[n]);
    break;
  case AF_OP_SQRT:
    for (int n = 0; n < count; n++)
      results[n] = sqrt(a[n]);
    break;
  case AF_OP_LESS:
    for (int n = 0; n < count; n++)
      results[n] = a[n] < b[n];
    break;
  default:
    for (int n = 0; n < count; n++)
      results[n] = result_of(instruction, &jumps->last.part.centre, a[n], b[n], of[2]->at[n]);
  }
}

static void list_positions(const af_jumps *jumps, int d, double *results) {
  const int step = af_gauss_step(d);
  for (int n = 0; n < 3; n++) {
    const double position = af_gauss_position(&jumps->last.part, d, n);
    for (int m = n * step; m < (n + 1) * step; m++)
      results[m] = position;
  }
  for (int n = 3 * step; n < jumps->samples; n++)
    results[n] = results[n - 3 * step];
}

/* Sets value m from the earlier ones. */
static void evaluate(af_jumps *jumps, const af_instruction *instruction, int m) {
  static const value none;
  const af_operation operation = instruction->operation;
  value *v = &jumps->values[m];
  v->axes = is_position(operation) ? 1U << (operation - AF_OP_X) : 0;
  v->is_noisy = instruction->of_two == af_stir;
  v->sees_sizes = is_size(operation);
  const value *of[3];
  for (int n = 0; n < 3; n++) {
    of[n] = operation >= AF_OP_NEGATE ? &jumps->values[instruction->operands[n]] : &none;
    v->axes |= of[n]->axes;
    v->is_noisy |= of[n]->is_noisy;
    v->sees_sizes |= of[n]->sees_sizes;
  }
  if (is_position(operation)) {
    list_positions(jumps, (int)(operation - AF_OP_X), v->at);
  } else if (v->axes) {
    apply(jumps, instruction, of, v->at);
  } else {
    const double result =
        result_of(instruction, &jumps->last.part.centre, of[0]->at[0], of[1]->at[0], of[2]->at[0]);
    for (int n = 0; n < jumps->samples; n++)
      v->at[n] = result;
  }
}

/* Those of a rounding are from the step nearest to the centre. */
static void find_margins(const af_jumps *jumps, const af_instruction *test, double m[SAMPLES]) {
  const double *a = jumps->values[test->operands[0]].at;
  const double *b = jumps->values[test->operands[1]].at;
  if (af_is_comparison(test)) {
    for (int n = 0; n < jumps->samples; n++)
      m[n] = a[n] - b[n];
    return;
  }
  for (int n = 0; n < jumps->samples; n++)
    m[n] = test->of_two ? a[n] / b[n] : a[n] + 0.5 * (test->of_one == round);
  const double step = round(m[jumps->samples / 2]);
  for (int n = 0; n < jumps->samples; n++)
    m[n] -= step;
}

static bool changes_sign(const af_jumps *jumps, const double m[SAMPLES]) {
  bool found = false;
  for (int n = 1; n < jumps->samples; n++)
    found |= (m[n] < 0 && m[0] >= 0) || (m[n] >= 0 && m[0] < 0);
  return found;
}

/* The plane through the margins is followed out to the corners. How they bend away from it covers
 * a shape that fits between the samples. The sums are grouped symmetrically. */
static bool may_change_sign(const af_jumps *jumps, const double margins[SAMPLES]) {
  const double *m = margins + jumps->samples / 2;
  double rises = 0;
  double bends = 0;
  double twists = 0;
  for (int d = 0; d < jumps->dimensions; d++) {
    const int a = af_gauss_step(d);
    rises += fabs(m[a] - m[-a]);
    bends += fabs((m[-a] + m[a]) - 2 * m[0]);
    for (int e = 0; e < d; e++) {
      const int b = af_gauss_step(e);
      twists += fabs((m[-a - b] + m[a + b]) - (m[b - a] + m[a - b]));
    }
  }
  return fabs(m[0]) < (1 - ON_THE_EDGE) * (rises * (0.25 / AF_GAUSS_OFFSET)) + 2 * (bends + twists);
}

static void note_outcomes(af_jumps *jumps, const double m[SAMPLES]) {
  double largest = 0;
  for (int n = 0; n < jumps->samples; n++)
    largest = fabs(m[n]) > largest ? fabs(m[n]) : largest;
  verdict *last = &jumps->last;
  for (int n = 0; n < jumps->samples; n++) {
    last->outcomes[n] = 2 * last->outcomes[n] + (m[n] < 0);
    if (!(fabs(m[n]) > TOO_CLOSE * largest)) last->unsure |= 1U << n;
  }
}

static unsigned find_jump_axes(af_jumps *jumps, const af_program *program) {
  const double *sides = jumps->last.part.sides;
  const bool is_whole = sides[AF_X] * sides[AF_Y] * sides[AF_Z] == 1;
  unsigned found = 0;
  for (int n = 0; n < program->length; n++) {
    const af_instruction *instruction = &program->instructions[n];
    const value *v = &jumps->values[n];
    evaluate(jumps, instruction, n);
    if (!v->axes || !af_is_test(instruction)) continue;
    double margins[SAMPLES] = {0};
    find_margins(jumps, instruction, margins);
    if (jumps->is_stepwise && af_is_comparison(instruction)) note_outcomes(jumps, margins);
    if (v->is_noisy) continue;
    /* A test such as abs(x) < 0.45*dx picks out whole cells, and leaves out the points on their
     * edges. */
    const bool picks_cells = is_whole && v->sees_sizes;
    if (changes_sign(jumps, margins) || (!picks_cells && may_change_sign(jumps, margins)))
      found |= v->axes;
  }
  return found;
}

/* Whether bounds over the whole part show that no test changes in it. That costs little beside 27
 * samples, and most parts are far from any jump. */
static bool is_clear(const af_jumps *jumps, const af_program *program, const af_part *part) {
  for (int n = 0; n < program->length; n++) {
    const af_instruction *instruction = &program->instructions[n];
    const af_operation operation = instruction->operation;
    af_interval *bound = &jumps->bounds[n];
    if (operation >= AF_OP_NEGATE) {
      *bound = af_bound(instruction, jumps->bounds);
      if (bound->low != bound->high && af_is_test(instruction)) return false;
    } else if (is_position(operation)) {
      const int d = (int)(operation - AF_OP_X);
      const double reach = 0.5 * part->sides[d] * part->centre.size[d];
      *bound = (af_interval){part->centre.at[d] - reach, part->centre.at[d] + reach};
    } else {
      bound->low = bound->high = result_of(instruction, &part->centre, 0, 0, 0);
    }
  }
  return true;
}

static bool same_part(const af_part *one, const af_part *other) {
  bool same = one->centre.t == other->centre.t;
  for (int d = 0; d < AF_AXES; d++)
    same &= one->sides[d] == other->sides[d] && one->centre.at[d] == other->centre.at[d] &&
            one->centre.size[d] == other->centre.size[d];
  return same;
}

static const verdict *examine(const af_case *c, af_jumps *jumps, const af_part *part) {
  if (same_part(part, &jumps->last.part)) return &jumps->last;
  jumps->last.part = *part;

  /* In 2D the samples alone decide, since their false alarms shape the bits of released cases. */
  jumps->last.is_clear = jumps->dimensions == 3;
  for (int k = 0; jumps->last.is_clear && k < c->components; k++)
    jumps->last.is_clear = is_clear(jumps, &jumps->programs[k], part);
  if (jumps->last.is_clear) return &jumps->last;
  jumps->last = (verdict){.part = *part};
  for (int k = 0; k < c->components; k++)
    jumps->last.axes[k] = (unsigned char)find_jump_axes(jumps, &jumps->programs[k]);
  return &jumps->last;
}

bool af_case_has_jumps(const af_case *c, af_state_source source) {
  return c->formulas->jumps[source]->values != NULL;
}

unsigned af_case_jump_axes(const af_case *c, af_state_source source, int components,
                           const af_part *part) {
  if (!af_case_has_jumps(c, source)) return 0;
  const verdict *found = examine(c, c->formulas->jumps[source], part);
  unsigned axes = 0;
  for (int k = 0; !found->is_clear && k < components; k++)
    axes |= found->axes[k];
  return axes;
}

int af_case_find_twins(const af_case *c, af_state_source source, const af_part *part,
                       int twins[AF_MAX_GAUSS_POINTS]) {
  af_jumps *jumps = c->formulas->jumps[source];
  if (jumps->is_stepwise && !jumps->values) return 1;
  const verdict *found = jumps->is_stepwise ? examine(c, jumps, part) : NULL;
  if (found && found->is_clear) return 1;
  for (int n = 0; n < jumps->samples; n++) {
    twins[n] = n;
    for (int m = 0; found && twins[n] == n && m < n; m++) {
      if (found->outcomes[m] == found->outcomes[n] && !(found->unsure & (1U << m | 1U << n)))
        twins[n] = m;
    }
  }
  return jumps->samples;
}
