/* Formulas, which muparser evaluates, and the names that they share. */
#ifndef AF_CASE_FORMULA_H
#define AF_CASE_FORMULA_H

#include <stdbool.h>

#include "aflux.h"
#include "base/lookup.h"
#include "case/sides.h"
#include "physics/choices.h"

/* Those from AF_SEES_U on mean something to a few keys only, and a defined name may hide them from
 * the others. */
typedef enum {
  AF_SEES_X,
  AF_SEES_Y,
  AF_SEES_Z,
  AF_SEES_T,
  AF_SEES_DX,
  AF_SEES_DY,
  AF_SEES_DZ,
  AF_SEES_XI,
  AF_SEES_ETA,
  AF_SEES_ZETA,
  AF_SEES_GAMMA,
  AF_SEES_U,
  AF_SEES_S,
  AF_SEES_BOUNDARY,                                    /* one for each af_boundary_kind */
  AF_BUILT_INS = AF_SEES_BOUNDARY + AF_BOUNDARY_KINDS, /* the names of a state follow */
  AF_VARIABLES = AF_BUILT_INS + AF_MAX_COMPONENTS + 1
} af_formula_variable;

/* Sets of variables. */
typedef uint64_t af_sight;
#define AF_SEES(name) ((af_sight)1 << AF_SEES_##name)
#define AF_SEES_LOGICAL (AF_SEES(XI) | AF_SEES(ETA) | AF_SEES(ZETA))
#define AF_SEES_PLACE                                                               \
  (AF_SEES(X) | AF_SEES(Y) | AF_SEES(Z) | AF_SEES(DX) | AF_SEES(DY) | AF_SEES(DZ) | \
   AF_SEES_LOGICAL | AF_SEES(GAMMA))
#define AF_SEES_EVENT (AF_SEES_PLACE | AF_SEES(T))
#define AF_SEES_SIDE (AF_SEES_EVENT | (((af_sight)1 << AF_BUILT_INS) - AF_SEES(BOUNDARY)))

enum { AF_MAX_DEFINES = 256, AF_MAX_TABLES = 32, AF_MAX_NESTING = 100 };

typedef struct af_formula af_formula;

typedef struct {
  int dimensions;
  double variables[AF_VARIABLES];
  af_sight absent; /* the built-in variables that this case has no name for */
  const char *state_names[AF_VARIABLES - AF_BUILT_INS];
  af_sight state; /* the variables that have those names */
  int count;
  struct {
    char *name;
    af_formula *formula;
  } defined[AF_MAX_DEFINES];
  int table_count;
  struct {
    char *name;
    af_lookup lookup;
  } tables[AF_MAX_TABLES];
} af_scope;

/* Before anything else. */
void af_scope_start(af_scope *scope, int dimensions, bool curved);

/* A failure's message gives the cause and shows the place, but names neither file nor key. */
af_status af_scope_define(af_scope *scope, const char *name, const char *text, af_error *error);
bool af_scope_defines(const af_scope *scope, const char *name);
void af_scope_clear(af_scope *scope);

/* Adds a name of the state, which must outlive the scope. Do so before any definition. */
void af_scope_add_state(af_scope *scope, const char *name);

/* NULL if the scope has no table of this name. */
const af_lookup *af_scope_table(const af_scope *scope, const char *name);

/* Frees this name, if released cases may have used it, for a tracer. */
void af_scope_release(af_scope *scope, const char *name);

/* Whether a constant, a variable or a function has this name. */
bool af_scope_has_built_in(const af_scope *scope, const char *name);

/* The formula may depend on the variables in `allowed` only. It keeps pointers into `scope`. */
af_status af_formula_create(af_scope *scope, const char *text, af_sight allowed,
                            af_formula **created, af_error *error);
void af_formula_destroy(af_formula *formula);

/* The variables that it depends on, directly or through defined names. */
af_sight af_formula_uses(const af_formula *formula);

/* With the scope's variables as they now are. */
double af_formula_value(af_formula *formula);

/* What a name in a formula stands for: a defined name, or else a variable, or else a constant. */
typedef struct {
  af_formula *defined;
  int variable; /* -1 for none */
  double value; /* of a constant or a variable, as it now is */
} af_meaning;
af_meaning af_formula_meaning(const af_formula *formula, const char *name);

/* Its text, as af_normalise_formula left it. */
const char *af_formula_text(const af_formula *formula);

/* Formulas that are always wanted together, and cost less so. Some may be NULL, which gives 0. */
typedef struct af_bundle af_bundle;
af_bundle *af_bundle_create(af_formula *const *formulas, int count); /* for free() */
const double *af_bundle_values(af_bundle *bundle);

/* The value of a formula that depends on nothing but `allowed`. */
af_status af_formula_constant(af_scope *scope, const char *text, af_sight allowed, double *value,
                              af_error *error);

#endif
