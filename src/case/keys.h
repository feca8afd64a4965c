/* The one table of keys, which drives parsing, defaults, `aflux keys` and the manual. */
#ifndef AF_CASE_KEYS_H
#define AF_CASE_KEYS_H

#include <stddef.h>
#include <string.h>

#include "case/case.h"
#include "case/formula.h"

/* The formulas of a case. A state takes one slot for each primitive variable. */
enum {
  AF_SLOT_STATE = 0,
  AF_SLOT_SIDE = AF_SLOT_STATE + AF_STATE_SOURCES * AF_MAX_COMPONENTS,
  AF_SLOT_PLACE = AF_SLOT_SIDE + AF_MAX_SIDES,
  AF_SLOT_MAP = AF_SLOT_PLACE + AF_PLACE_FORMULAS,
  AF_SLOT_FLUX = AF_SLOT_MAP + AF_AXES,
  AF_SLOT_SOURCE = AF_SLOT_FLUX + AF_AXES,
  AF_SLOT_POTENTIAL = AF_SLOT_SOURCE + AF_MAX_COMPONENTS,
  AF_SLOTS = AF_SLOT_POTENTIAL + AF_STATE_SOURCES * (AF_AXES + 1)
};

/* A section's potential has its components, and after them the one that adds to that along z. */
enum { AF_PLAIN_POTENTIAL = AF_AXES };
#define AF_POTENTIAL_SLOT(source, d) (AF_SLOT_POTENTIAL + (size_t)(source) * (AF_AXES + 1) + (d))

static inline size_t af_state_slot(af_state_source source, int component) {
  return AF_SLOT_STATE + (size_t)source * AF_MAX_COMPONENTS + component;
}

struct af_formulas {
  af_scope scope;
  af_formula *slots[AF_SLOTS];
  af_bundle *states[AF_STATE_SOURCES];
  struct af_jumps *jumps[AF_STATE_SOURCES];
  af_boundary_kind sides[AF_MAX_SIDES]; /* where the side's slot is empty */
};

static inline void af_move_to(const af_case *c, const af_place *place) {
  double *variables = c->formulas->scope.variables;
  memcpy(variables + AF_SEES_X, place->at, sizeof place->at);
  memcpy(variables + AF_SEES_DX, place->size, sizeof place->size);
  memcpy(variables + AF_SEES_XI, place->logical, sizeof place->logical);
  variables[AF_SEES_T] = place->t;
}

/* Once the slots are filled. Returns false if memory ran out. */
bool af_bundle_states(af_case *c);

/* What a boundary formula gives for a kind: no comparison or sum arrives at it by accident. */
static inline double af_boundary_code(af_boundary_kind kind) {
  return 1e6 * kind * kind + 0.125;
}

typedef enum {
  AF_KEY_NUMBER,
  AF_KEY_POSITIVE,
  AF_KEY_NOT_NEGATIVE,
  AF_KEY_COUNT,
  AF_KEY_STEPS,
  AF_KEY_DURATION,
  AF_KEY_CHOICE,
  AF_KEY_FLAG,
  AF_KEY_PATH,
  AF_KEY_EQUATION,
  AF_KEY_FORMULA,
  AF_KEY_STATE, /* a formula of one primitive variable; the target is an af_state_source */
  AF_KEY_SIDE,
  AF_KEY_GRAVITY, /* a constant or a formula; the target is a direction */
  AF_KEY_SOURCE,
  AF_KEY_COEFFICIENT,   /* a constant or a formula; the target is an af_coefficient */
  AF_KEY_BAND,          /* the least and the greatest wavenumber */
  AF_KEY_WALL,          /* of a variable that a wall may hold */
  AF_KEY_PLENUM,        /* a formula of the variable that holds gas up */
  AF_KEY_SIDES,         /* a list of them */
  AF_KEY_TRACER,        /* under any name; the target is an af_state_source */
  AF_KEY_TRACER_SOURCE, /* under any name */
  AF_KEY_TABLE,         /* under any name */
  AF_KEY_DEFINITION,    /* under any name */
  AF_KEY_PROBE,         /* under any name */
  AF_KEY_INTEGRAL       /* under any name */
} af_key_type;

typedef struct {
  const char *word;
  int value;
} af_choice;

enum {
  AF_IF_LISTED = 1, /* by the equation, or if its section is */
  AF_IF_3D = 2,
  AF_IF_STRAIGHT = 4 /* the grid is not curved */
};

typedef struct {
  const char *section, *name;
  unsigned limits; /* on where it applies */
  af_key_type type;
  size_t target;            /* an offset in af_case, or a formula's slot */
  af_sight sees;            /* the variables that a formula may use */
  const af_choice *choices; /* ends with a NULL word */
  const char *preset;       /* the default, if it is a plain value */
  const char *otherwise;    /* or else the default in words; with neither, the key is required */
  const char *meaning;
} af_key;

/* Those of all equations, grouped by section. The list ends with a NULL section. */
const af_key *af_keys(void);

bool af_key_applies(const af_key *key, const af_equation *equation);

/* The component that a key of a state or a source gives, or -1 if the equation has none such. */
int af_key_component(const af_key *key, const af_equation *equation);

static inline bool af_takes_any_name(const af_key *key) {
  return key->type >= AF_KEY_TRACER;
}

static inline bool af_is_path(const af_key *key) {
  return key->type == AF_KEY_PATH || key->type == AF_KEY_TABLE;
}

/* Both take lower case. A failure's message suggests what was meant, but names no file. */
af_status af_check_section(const char *section, af_error *error);
af_status af_find_key(const char *section, const char *name, const af_key **key, af_error *error);

/* Refuses a name that is no key of its section. `c` is NULL, or has tracers to suggest. */
af_status af_refuse_key(const char *section, const char *name, const af_case *c, af_error *error);

#endif
