#include "case/formula.h"

#include <math.h>
#include <muParserDLL.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "case/functions.h"
#include "case/syntax.h"
#include "case/words.h"

enum { MOST_INPUTS = AF_VARIABLES + AF_MAX_DEFINES, NAME_SIZE = 80 };

/* Most formulas of a shock problem see the same inputs from one place to the next, so each keeps
 * its last inputs and is evaluated only when one has changed. */
struct af_formula {
  muParserHandle_t parser;
  char *text;
  const af_scope *scope;
  int visible; /* how many of its defined names there were then */
  af_sight allowed;
  double value;
  bool evaluated;
  af_sight uses;
  int input_count, needed_count;
  struct {
    const double *now;
    uint64_t last;
  } inputs[MOST_INPUTS];
  af_formula *needed[AF_MAX_DEFINES]; /* defined names, each behind those that it needs itself */
};

static const char *const variable_names[AF_SEES_BOUNDARY] = {
    "x", "y", "z", "t", "dx", "dy", "dz", "xi", "eta", "zeta", "gamma", "u", "s"};

#define THIRD_AXIS (AF_SEES(Z) | AF_SEES(DZ) | AF_SEES(ZETA))
#define SIDE(kind) (AF_SEES(BOUNDARY) << (kind))
#define NEWER_NAMES \
  (THIRD_AXIS | AF_SEES_LOGICAL | SIDE(AF_AXIS) | SIDE(AF_RESERVOIR) | SIDE(AF_EXIT))

static const struct {
  const char *name;
  double value;
} constants[] = {{"pi", M_PI}, {"true", 1}, {"false", 0}};

#define EVERYTHING (~(af_sight)0) /* what a definition may use */
#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* NULL for one of the state that is not in use. */
static const char *name_of(const af_scope *scope, int variable) {
  if (variable < AF_SEES_BOUNDARY) return variable_names[variable];
  return variable < AF_BUILT_INS ? af_boundaries[variable - AF_SEES_BOUNDARY].name
                                 : scope->state_names[variable - AF_BUILT_INS];
}

/* Whether a defined name hides it from every key: released cases may have defined such names. */
static bool yields(int variable) {
  if (variable < AF_SEES_BOUNDARY) return NEWER_NAMES >> variable & 1;
  return variable >= AF_BUILT_INS || af_boundaries[variable - AF_SEES_BOUNDARY].yields;
}

/* If none has the name, and `or_free`, the first that is not in use. Else -1. */
static int find_variable(const af_scope *scope, const char *name, bool or_free) {
  for (int n = 0; n < AF_VARIABLES; n++) {
    if (!name_of(scope, n)) return or_free ? n : -1;
    if (!(scope->absent >> n & 1) && strcmp(name, name_of(scope, n)) == 0) return n;
  }
  return -1;
}

void af_scope_start(af_scope *scope, int dimensions, bool curved) {
  scope->dimensions = dimensions;
  scope->absent = (dimensions == 3 ? 0 : THIRD_AXIS) | (curved ? 0 : AF_SEES_LOGICAL);
  for (int kind = 0; kind < AF_BOUNDARY_KINDS; kind++) {
    if (!af_boundaries[kind].in_formulas && !(curved && kind == AF_AXIS))
      scope->absent |= SIDE(kind);
  }
}

void af_scope_release(af_scope *scope, const char *name) {
  const int variable = find_variable(scope, name, false);
  if (variable >= 0) scope->absent |= NEWER_NAMES & (af_sight)1 << variable;
}

static int find_constant(const char *name) {
  for (int n = 0; n < COUNT(constants); n++) {
    if (strcmp(name, constants[n].name) == 0) return n;
  }
  return -1;
}

static af_formula *find_defined(const af_scope *scope, int visible, const char *name) {
  for (int n = 0; n < visible; n++) {
    if (strcmp(name, scope->defined[n].name) == 0) return scope->defined[n].formula;
  }
  return NULL;
}

bool af_scope_defines(const af_scope *scope, const char *name) {
  return find_defined(scope, scope->count, name) != NULL;
}

static int find_table(const af_scope *scope, const char *name) {
  for (int n = 0; n < scope->table_count; n++) {
    if (strcmp(name, scope->tables[n].name) == 0) return n;
  }
  return -1;
}

const af_lookup *af_scope_table(const af_scope *scope, const char *name) {
  const int n = find_table(scope, name);
  return n < 0 ? NULL : &scope->tables[n].lookup;
}

bool af_scope_has_built_in(const af_scope *scope, const char *name) {
  return af_find_function(name) || find_constant(name) >= 0 ||
         find_variable(scope, name, false) >= 0;
}

void af_scope_add_state(af_scope *scope, const char *name) {
  const int variable = find_variable(scope, name, true);
  if (variable >= AF_BUILT_INS) scope->state_names[variable - AF_BUILT_INS] = name;
  if (variable >= 0) scope->state |= (af_sight)1 << variable;
}

af_meaning af_formula_meaning(const af_formula *formula, const char *name) {
  const int constant = find_constant(name);
  if (constant >= 0) return (af_meaning){NULL, -1, constants[constant].value};
  const int variable = find_variable(formula->scope, name, false);
  af_formula *defined = find_defined(formula->scope, formula->visible, name);
  const bool open_to_key =
      variable >= 0 && formula->allowed != EVERYTHING && formula->allowed >> variable & 1;
  if (variable >= 0 && (!defined || (open_to_key && !yields(variable))))
    return (af_meaning){NULL, variable, formula->scope->variables[variable]};
  return (af_meaning){defined, -1, NAN};
}

const char *af_formula_text(const af_formula *formula) {
  return formula->text;
}

/* What compiling one formula needs. `at` is the position of `name`. */
typedef struct {
  af_scope *scope;
  af_formula *formula;
  const char *written;
  af_sight allowed;
  char name[NAME_SIZE];
  int at;
} compiler;

static af_status refuse_name(const compiler *c, const char *what, const af_suggestion *suggestion,
                             const char *advice, af_error *error) {
  const char *hint = af_hint_for_name(c->name);
  if (hint) return af_fail_at(c->written, c->at, error, "unknown %s %s; %s", what, c->name, hint);
  if (!suggestion->nearest) {
    return af_fail_at(c->written, c->at, error, "unknown %s %s%s", what, c->name, advice);
  }
  return af_fail_at(c->written, c->at, error, "unknown %s %s (did you mean %s?)%s", what, c->name,
                    suggestion->nearest, advice);
}

static af_status refuse_unknown(const compiler *c, af_error *error) {
  if (af_find_function(c->name) || af_scope_table(c->scope, c->name)) {
    return af_fail_at(c->written, c->at, error, "%s is a function; write %s(...)", c->name,
                      c->name);
  }
  if (strcmp(c->name, "z") == 0 || strcmp(c->name, "dz") == 0) {
    return af_fail_at(c->written, c->at, error,
                      "unknown name %s; only a case with grid.nz has a third axis", c->name);
  }
  af_suggestion suggestion = {.typed = c->name};
  for (int n = 0; n < c->scope->count; n++)
    af_offer(&suggestion, c->scope->defined[n].name);
  for (int n = 0; n < AF_VARIABLES && name_of(c->scope, n); n++) {
    if ((c->allowed & ~c->scope->absent) >> n & 1) af_offer(&suggestion, name_of(c->scope, n));
  }
  for (int n = 0; n < COUNT(constants); n++)
    af_offer(&suggestion, constants[n].name);
  char advice[160] = "";
  if (c->allowed == EVERYTHING)
    (void)snprintf(advice, sizeof advice, "; a definition sees only those above it");
  if (c->allowed == AF_SEES_SIDE) {
    af_offer(&suggestion, af_boundaries[AF_PERIODIC].name);
    (void)snprintf(advice, sizeof advice, "; a side is %s", af_sides_in_words);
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

static void add_input(af_formula *formula, const double *input) {
  for (int n = 0; n < formula->input_count; n++) {
    if (formula->inputs[n].now == input) return;
  }
  formula->inputs[formula->input_count++].now = input;
}

static af_status bind_input(const compiler *c, double *input, af_sight uses, af_error *error) {
  af_formula *formula = c->formula;
  if (uses & ~c->allowed) {
    const char *variable = name_of(c->scope, __builtin_ctzll(uses & ~c->allowed));
    const bool direct = strcmp(variable, c->name) == 0;
    return af_fail_at(c->written, c->at, error, "this key cannot depend on %s%s%s", variable,
                      direct ? "" : ", which enters through ", direct ? "" : c->name);
  }
  formula->uses |= uses;
  add_input(formula, input);
  return AF_OK;
}

static af_status bind_named(const compiler *c, double *input, af_sight uses, af_error *error) {
  mupDefineVar(c->formula->parser, c->name, input);
  return bind_input(c, input, uses, error);
}

/* That of the formula that muparser is working on. Its callbacks take no context. */
static const af_scope *scope_at_hand;

static double noise(double seed) {
  for (int d = 0; d < scope_at_hand->dimensions; d++)
    seed = af_stir(seed, scope_at_hand->variables[AF_SEES_X + d]);
  return seed;
}

#define LOOK_UP(n)                                             \
  static double look_up_##n(double a) {                        \
    return af_look_up(&scope_at_hand->tables[0##n].lookup, a); \
  }
#define NAME_OF(n) look_up_##n,
/* In octal. */
#define EIGHT(F, n) F(n##0) F(n##1) F(n##2) F(n##3) F(n##4) F(n##5) F(n##6) F(n##7)
#define EACH_TABLE(F) EIGHT(F, 0) EIGHT(F, 1) EIGHT(F, 2) EIGHT(F, 3)
EACH_TABLE(LOOK_UP)
static double (*const look_ups[AF_MAX_TABLES])(double) = {EACH_TABLE(NAME_OF)};

static double where(double test, double yes, double no) {
  return test != 0 ? yes : no;
}

static double evaluate(const af_formula *formula) {
  scope_at_hand = formula->scope;
  return mupEval(formula->parser);
}

static af_status refuse_function(const compiler *c, af_error *error) {
  const af_meaning meaning = af_formula_meaning(c->formula, c->name);
  if (meaning.defined || meaning.variable >= 0 || !isnan(meaning.value))
    return af_fail_at(c->written, c->at, error, "%s is no function; a product needs a *", c->name);
  af_suggestion suggestion = {.typed = c->name};
  for (int n = 0; af_functions[n].name; n++)
    af_offer(&suggestion, af_functions[n].name);
  for (int n = 0; n < c->scope->table_count; n++)
    af_offer(&suggestion, c->scope->tables[n].name);
  return refuse_name(c, "function", &suggestion, "", error);
}

static af_status bind_function(const compiler *c, af_error *error) {
  muParserHandle_t parser = c->formula->parser;
  const int table = find_table(c->scope, c->name);
  if (table >= 0) {
    mupDefineFun1(parser, c->name, look_ups[table], 0);
    return AF_OK;
  }
  const af_function *function = af_find_function(c->name);
  if (!function) return refuse_function(c, error);
  if (function->of_one) mupDefineFun1(parser, c->name, function->of_one, 1);
  if (function->of_two) mupDefineFun2(parser, c->name, function->of_two, 1);
  if (strcmp(c->name, "minimum") == 0) mupDefineFun2(parser, c->name, fmin, 1);
  if (strcmp(c->name, "maximum") == 0) mupDefineFun2(parser, c->name, fmax, 1);
  if (strcmp(c->name, "where") == 0) mupDefineFun3(parser, c->name, where, 1);
  if (strcmp(c->name, "noise") != 0) return AF_OK;
  mupDefineFun1(parser, c->name, noise, 0);
  for (int d = 0; d < c->scope->dimensions; d++)
    AF_TRY(bind_input(c, &c->scope->variables[AF_SEES_X + d], AF_SEES(X) << d, error));
  return AF_OK;
}

static af_status bind_value(const compiler *c, af_error *error) {
  const af_meaning meaning = af_formula_meaning(c->formula, c->name);
  af_formula *defined = meaning.defined;
  if (meaning.variable >= 0) {
    return bind_named(c, &c->scope->variables[meaning.variable], (af_sight)1 << meaning.variable,
                      error);
  }
  if (!defined && isnan(meaning.value)) return refuse_unknown(c, error);
  if (!defined) {
    mupDefineConst(c->formula->parser, c->name, meaning.value);
    return AF_OK;
  }
  for (int n = 0; n < defined->needed_count; n++)
    need(c->formula, defined->needed[n]);
  need(c->formula, defined);
  return bind_named(c, &defined->value, defined->uses, error);
}

/* muparser finds mistakes at the first evaluation. Its codes are those of muParserDef.h. */
static af_status parse(const compiler *c, const char *text, af_error *error) {
  enum { ENDS_EARLY = 2, TOO_MANY = 14, TOO_FEW = 15, MISSING_ELSE = 33, MISPLACED_COLON = 34 };
  muParserHandle_t parser = c->formula->parser;
  /* By default it takes letters for parts of operators too, and at each of them searches to the end
   * of a formula such as x+x+x. */
  mupDefineOprtChars(parser, "&|");
  /* Its own && and || cut constants to integers, so that 0.5 && 1 is false. */
  mupDefineOprt(parser, "|", af_either, 1, 0, 1);
  mupDefineOprt(parser, "&", af_both, 2, 0, 1);
  mupSetExpr(parser, text);
  if (!mupError(parser)) {
    (void)evaluate(c->formula);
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
  af_formula *formula = c->formula = calloc(1, sizeof *formula);
  if (formula) {
    formula->parser = mupCreate(muBASETYPE_FLOAT);
    formula->text = strdup(c->written);
    formula->scope = c->scope;
    formula->visible = c->scope->count;
    formula->allowed = c->allowed;
  }
  const af_status status = formula && formula->text ? compile(c, formula->text, error)
                                                    : af_fail(error, AF_FAILED, "out of memory");
  if (status != AF_OK) af_formula_destroy(formula);
  *created = status == AF_OK ? formula : NULL;
  return status;
}

af_status af_formula_create(af_scope *scope, const char *text, af_sight allowed,
                            af_formula **created, af_error *error) {
  return create(&(compiler){.scope = scope, .written = text, .allowed = allowed}, created, error);
}

void af_formula_destroy(af_formula *formula) {
  if (!formula) return;
  mupRelease(formula->parser);
  free(formula->text);
  free(formula);
}

af_status af_scope_define(af_scope *scope, const char *name, const char *text, af_error *error) {
  const int variable = find_variable(scope, name, false);
  if ((variable >= 0 && variable < AF_SEES_U && !yields(variable)) || find_constant(name) >= 0) {
    return af_fail(error, AF_BAD_INPUT, "%s is built in, in any letter case; choose another name",
                   name);
  }
  if (scope->count == AF_MAX_DEFINES) {
    return af_fail(error, AF_BAD_INPUT, "is past the limit of %d defined names", AF_MAX_DEFINES);
  }
  compiler c = {.scope = scope, .written = text, .allowed = EVERYTHING};
  AF_TRY(create(&c, &scope->defined[scope->count].formula, error));
  char *copy = scope->defined[scope->count++].name = strdup(name);
  return copy ? AF_OK : af_fail(error, AF_FAILED, "out of memory");
}

void af_scope_clear(af_scope *scope) {
  for (int n = 0; n < scope->count; n++) {
    free(scope->defined[n].name);
    af_formula_destroy(scope->defined[n].formula);
  }
  for (int n = 0; n < scope->table_count; n++) {
    free(scope->tables[n].name);
    free(scope->tables[n].lookup.rows);
    free(scope->tables[n].lookup.starts);
  }
  scope->count = scope->table_count = 0;
}

af_sight af_formula_uses(const af_formula *formula) {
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
  if (take_inputs(formula)) formula->value = evaluate(formula);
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
  int count;
  af_formula *members[AF_MAX_COMPONENTS];
  double values[AF_MAX_COMPONENTS];
};

af_bundle *af_bundle_create(af_formula *const *formulas, int count) {
  af_bundle *bundle = calloc(1, sizeof *bundle);
  if (bundle) bundle->count = count;
  for (int k = 0; bundle && k < count; k++) {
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
  for (int k = 0; k < bundle->count; k++) {
    if (bundle->members[k]) bundle->values[k] = refresh(bundle->members[k]);
  }
  return bundle->values;
}

af_status af_formula_constant(af_scope *scope, const char *text, af_sight allowed, double *value,
                              af_error *error) {
  af_formula *formula = NULL;
  AF_TRY(af_formula_create(scope, text, allowed, &formula, error));
  *value = af_formula_value(formula);
  af_formula_destroy(formula);
  if (isfinite(*value)) return AF_OK;
  return af_fail(error, AF_BAD_INPUT, "%.100s is not a finite number", text);
}
