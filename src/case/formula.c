#include "case/formula.h"

#include <math.h>
#include <muParserDLL.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "case/syntax.h"
#include "case/words.h"

enum { MOST_INPUTS = AF_VARIABLES + AF_MAX_DEFINES, NAME_SIZE = 80 };

/* Most formulas of a shock problem see the same inputs from one place to the next, so each keeps
 * its last inputs and is evaluated only when one has changed. */
struct af_formula {
  muParserHandle_t parser;
  double value;
  bool evaluated;
  unsigned uses;
  int input_count, needed_count;
  struct {
    const double *now;
    uint64_t last;
  } inputs[MOST_INPUTS];
  af_formula *needed[AF_MAX_DEFINES]; /* defined names, each behind those that it needs itself */
};

static const char *const variable_names[AF_VARIABLES] = {
    "x", "y", "t", "dx", "dy", "gamma", "u", "s", "outflow", "wall", "inflow", "diode"};

static const struct {
  const char *name;
  double value;
} constants[] = {{"pi", M_PI}, {"true", 1}, {"false", 0}};

static double negation(double a) {
  return a == 0;
}

static double both(double a, double b) {
  return a != 0 && b != 0;
}

static double either(double a, double b) {
  return a != 0 || b != 0;
}

static double modulo(double a, double b) {
  return a - b * floor(a / b);
}

/* With no pointer, a function is muparser's own. Its inverse hyperbolic functions lose digits. */
static const struct {
  const char *name;
  double (*of_one)(double), (*of_two)(double, double);
} functions[] = {
    {"sin", sin, NULL},     {"cos", cos, NULL},      {"tan", tan, NULL},     {"asin", asin, NULL},
    {"acos", acos, NULL},   {"atan", atan, NULL},    {"sinh", sinh, NULL},   {"cosh", cosh, NULL},
    {"tanh", tanh, NULL},   {"asinh", asinh, NULL},  {"acosh", acosh, NULL}, {"atanh", atanh, NULL},
    {"exp", exp, NULL},     {"log", log, NULL},      {"ln", log, NULL},      {"log10", log10, NULL},
    {"log2", log2, NULL},   {"sqrt", sqrt, NULL},    {"cbrt", cbrt, NULL},   {"abs", fabs, NULL},
    {"floor", floor, NULL}, {"ceil", ceil, NULL},    {"round", round, NULL}, {"erf", erf, NULL},
    {"erfc", erfc, NULL},   {"not", negation, NULL}, {"atan2", NULL, atan2}, {"pow", NULL, pow},
    {"hypot", NULL, hypot}, {"mod", NULL, modulo},   {"sign", NULL, NULL},   {"min", NULL, NULL},
    {"max", NULL, NULL}};

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

static int find_variable(const char *name) {
  for (int n = 0; n < AF_VARIABLES; n++) {
    if (strcmp(name, variable_names[n]) == 0) return n;
  }
  return -1;
}

static int find_constant(const char *name) {
  for (int n = 0; n < COUNT(constants); n++) {
    if (strcmp(name, constants[n].name) == 0) return n;
  }
  return -1;
}

static af_formula *find_defined(const af_scope *scope, const char *name) {
  for (int n = 0; n < scope->count; n++) {
    if (strcmp(name, scope->defined[n].name) == 0) return scope->defined[n].formula;
  }
  return NULL;
}

bool af_scope_defines(const af_scope *scope, const char *name) {
  return find_defined(scope, name) != NULL;
}

/* What compiling one formula needs. `at` is the position of `name`. */
typedef struct {
  af_scope *scope;
  af_formula *formula;
  const char *written;
  unsigned allowed;
  bool is_definition;
  char name[NAME_SIZE];
  int at;
} compiler;

static af_status refuse_name(const compiler *c, const char *what, const af_suggestion *suggestion,
                             const char *advice, af_error *error) {
  if (!suggestion->nearest) {
    return af_fail_at(c->written, c->at, error, "unknown %s %s%s", what, c->name, advice);
  }
  return af_fail_at(c->written, c->at, error, "unknown %s %s (did you mean %s?)%s", what, c->name,
                    suggestion->nearest, advice);
}

static af_status bind_function(const compiler *c, af_error *error) {
  af_suggestion suggestion = {.typed = c->name};
  for (int n = 0; n < COUNT(functions); n++) {
    af_offer(&suggestion, functions[n].name);
    if (strcmp(c->name, functions[n].name) != 0) continue;
    if (functions[n].of_one) mupDefineFun1(c->formula->parser, c->name, functions[n].of_one, 1);
    if (functions[n].of_two) mupDefineFun2(c->formula->parser, c->name, functions[n].of_two, 1);
    return AF_OK;
  }
  return refuse_name(c, "function", &suggestion, "", error);
}

static af_status refuse_unknown(const compiler *c, af_error *error) {
  af_suggestion suggestion = {.typed = c->name};
  for (int n = 0; n < c->scope->count; n++)
    af_offer(&suggestion, c->scope->defined[n].name);
  for (int n = 0; n < AF_VARIABLES; n++) {
    if (c->allowed >> n & 1) af_offer(&suggestion, variable_names[n]);
  }
  for (int n = 0; n < COUNT(constants); n++)
    af_offer(&suggestion, constants[n].name);
  const char *advice = c->is_definition ? "; a definition sees only those above it" : "";
  if (c->allowed == AF_SEES_SIDE) {
    af_offer(&suggestion, "periodic");
    advice = "; a side is periodic, outflow, diode, wall or inflow, or a formula that chooses "
             "among the last four";
    if (suggestion.distance == 0) suggestion.nearest = NULL;
  }
  return refuse_name(c, "name", &suggestion, advice, error);
}

static void need(af_formula *formula, af_formula *defined) {
  for (int n = 0; n < formula->needed_count; n++) {
    if (formula->needed[n] == defined) return;
  }
  formula->needed[formula->needed_count++] = defined;
}

static bool add_input(af_formula *formula, const double *input) {
  for (int n = 0; n < formula->input_count; n++) {
    if (formula->inputs[n].now == input) return false;
  }
  formula->inputs[formula->input_count++].now = input;
  return true;
}

static af_status bind_input(const compiler *c, double *input, unsigned uses, af_error *error) {
  af_formula *formula = c->formula;
  if (uses & ~c->allowed) {
    const char *variable = variable_names[__builtin_ctz(uses & ~c->allowed)];
    const bool direct = strcmp(variable, c->name) == 0;
    return af_fail_at(c->written, c->at, error, "this key cannot depend on %s%s%s", variable,
                      direct ? "" : ", which enters through ", direct ? "" : c->name);
  }
  formula->uses |= uses;
  if (add_input(formula, input)) mupDefineVar(formula->parser, c->name, input);
  return AF_OK;
}

static af_status bind_value(const compiler *c, af_error *error) {
  const int constant = find_constant(c->name);
  if (constant >= 0) {
    mupDefineConst(c->formula->parser, c->name, constants[constant].value);
    return AF_OK;
  }
  const int variable = find_variable(c->name);
  af_formula *defined = find_defined(c->scope, c->name);
  const bool may_be_hidden = c->is_definition || variable >= AF_SEES_DIODE;
  if (variable >= 0 && (!defined || (!may_be_hidden && c->allowed >> variable & 1))) {
    return bind_input(c, &c->scope->variables[variable], 1U << variable, error);
  }
  if (!defined) return refuse_unknown(c, error);
  for (int n = 0; n < defined->needed_count; n++)
    need(c->formula, defined->needed[n]);
  need(c->formula, defined);
  return bind_input(c, &defined->value, defined->uses, error);
}

/* muparser finds mistakes at the first evaluation. Its codes are those of muParserDef.h. */
static af_status parse(const compiler *c, const char *text, af_error *error) {
  enum { ENDS_EARLY = 2, TOO_MANY = 14, TOO_FEW = 15, MISSING_ELSE = 33, MISPLACED_COLON = 34 };
  muParserHandle_t parser = c->formula->parser;
  /* Its own && and || cut constants to integers, so that 0.5 && 1 is false. */
  mupDefineOprt(parser, "|", either, 1, 0, 1);
  mupDefineOprt(parser, "&", both, 2, 0, 1);
  mupSetExpr(parser, text);
  if (!mupError(parser)) {
    (void)mupEval(parser);
    if (!mupError(parser)) return AF_OK;
  }
  const int code = mupGetErrorCode(parser);
  const char *cause = "the formula cannot go on this way";
  if (code == ENDS_EARLY) cause = "the formula ends too early";
  if (code == TOO_MANY) cause = "too many arguments (is one of the commas a decimal comma?)";
  if (code == TOO_FEW) cause = "too few arguments";
  if (code == MISSING_ELSE || code == MISPLACED_COLON) cause = "a choice is written test ? a : b";
  return af_fail_at(c->written, mupGetErrorPos(parser), error, "%s", cause);
}

static af_status compile(compiler *c, char *text, af_error *error) {
  AF_TRY(af_normalise_formula(c->written, text, error));
  for (int length; (length = af_next_name(text, &c->at)) > 0; c->at += length) {
    (void)snprintf(c->name, sizeof c->name, "%.*s", length, text + c->at);
    AF_TRY(text[c->at + length] == '(' ? bind_function(c, error) : bind_value(c, error));
  }
  return parse(c, text, error);
}

static af_status create(compiler *c, af_formula **created, af_error *error) {
  char *text = strdup(c->written);
  c->formula = calloc(1, sizeof *c->formula);
  if (c->formula) c->formula->parser = mupCreate(muBASETYPE_FLOAT);
  const af_status status =
      text && c->formula ? compile(c, text, error) : af_fail(error, AF_FAILED, "out of memory");
  free(text);
  if (status != AF_OK) af_formula_destroy(c->formula);
  *created = status == AF_OK ? c->formula : NULL;
  return status;
}

af_status af_formula_create(af_scope *scope, const char *text, unsigned allowed,
                            af_formula **created, af_error *error) {
  return create(&(compiler){.scope = scope, .written = text, .allowed = allowed}, created, error);
}

void af_formula_destroy(af_formula *formula) {
  if (formula) mupRelease(formula->parser);
  free(formula);
}

af_status af_scope_define(af_scope *scope, const char *name, const char *text, af_error *error) {
  const int variable = find_variable(name);
  if ((variable >= 0 && variable < AF_SEES_U) || find_constant(name) >= 0) {
    return af_fail(error, AF_BAD_INPUT, "%s is built in, in any letter case; choose another name",
                   name);
  }
  if (scope->count == AF_MAX_DEFINES) {
    return af_fail(error, AF_BAD_INPUT, "is past the limit of %d defined names", AF_MAX_DEFINES);
  }
  compiler c = {.scope = scope, .written = text, .allowed = ~0U, .is_definition = true};
  AF_TRY(create(&c, &scope->defined[scope->count].formula, error));
  char *copy = scope->defined[scope->count++].name = strdup(name);
  return copy ? AF_OK : af_fail(error, AF_FAILED, "out of memory");
}

void af_scope_clear(af_scope *scope) {
  for (int n = 0; n < scope->count; n++) {
    free(scope->defined[n].name);
    af_formula_destroy(scope->defined[n].formula);
  }
  scope->count = 0;
}

unsigned af_formula_uses(const af_formula *formula) {
  return formula->uses;
}

static bool take_inputs(af_formula *formula) {
  bool changed = !formula->evaluated;
  for (int n = 0; n < formula->input_count; n++) {
    uint64_t bits = 0;
    memcpy(&bits, formula->inputs[n].now, sizeof bits);
    changed |= bits != formula->inputs[n].last;
    formula->inputs[n].last = bits;
  }
  formula->evaluated = true;
  return changed;
}

static double refresh(af_formula *formula) {
  if (take_inputs(formula)) formula->value = mupEval(formula->parser);
  return formula->value;
}

static void refresh_needed(const af_formula *formula) {
  for (int n = 0; n < formula->needed_count; n++)
    refresh(formula->needed[n]);
}

double af_formula_value(af_formula *formula) {
  refresh_needed(formula);
  return refresh(formula);
}

struct af_bundle {
  af_formula all; /* no parser, only the inputs and needs of every member */
  af_formula *members[AF_BUNDLE_SIZE];
  double values[AF_BUNDLE_SIZE];
};

af_bundle *af_bundle_create(af_formula *const formulas[AF_BUNDLE_SIZE]) {
  af_bundle *bundle = calloc(1, sizeof *bundle);
  for (int k = 0; bundle && k < AF_BUNDLE_SIZE; k++) {
    const af_formula *member = bundle->members[k] = formulas[k];
    for (int n = 0; member && n < member->needed_count; n++)
      need(&bundle->all, member->needed[n]);
    for (int n = 0; member && n < member->input_count; n++)
      add_input(&bundle->all, member->inputs[n].now);
  }
  return bundle;
}

const double *af_bundle_values(af_bundle *bundle) {
  refresh_needed(&bundle->all);
  if (!take_inputs(&bundle->all)) return bundle->values;
  for (int k = 0; k < AF_BUNDLE_SIZE; k++) {
    if (bundle->members[k]) bundle->values[k] = refresh(bundle->members[k]);
  }
  return bundle->values;
}

af_status af_formula_constant(af_scope *scope, const char *text, unsigned allowed, double *value,
                              af_error *error) {
  af_formula *formula = NULL;
  AF_TRY(af_formula_create(scope, text, allowed, &formula, error));
  *value = af_formula_value(formula);
  af_formula_destroy(formula);
  if (isfinite(*value)) return AF_OK;
  return af_fail(error, AF_BAD_INPUT, "%.100s is not a finite number", text);
}
