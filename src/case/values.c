#include "case/values.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "case/columns.h"
#include "case/tracers.h"
#include "case/translate.h"
#include "case/words.h"
#include "equations/list.h"

static af_status number(af_case *c, const char *text, double *value, af_error *error) {
  const af_sight allowed = value == &c->gamma ? 0 : AF_SEES(GAMMA);
  return af_formula_constant(&c->formulas->scope, text, allowed, value, error);
}

static af_status signed_number(af_case *c, af_key_type type, const char *text, double *value,
                               af_error *error) {
  AF_TRY(number(c, text, value, error));
  if (type == AF_KEY_POSITIVE && *value <= 0) {
    return af_fail(error, AF_BAD_INPUT, "must be positive, not %g", *value);
  }
  if (type == AF_KEY_NOT_NEGATIVE && *value < 0) {
    return af_fail(error, AF_BAD_INPUT, "must not be negative, but is %g", *value);
  }
  return AF_OK;
}

/* Round-off is forgiven, as in 0.3/0.001. */
static af_status whole_number(af_case *c, const char *text, int64_t least, int64_t most,
                              int64_t *whole, af_error *error) {
  double value = 0;
  AF_TRY(number(c, text, &value, error));
  if (fabs(value - round(value)) > 1e-14 * fabs(value) || round(value) < (double)least) {
    return af_fail(error, AF_BAD_INPUT, "must be a whole number of at least %d, not %.15g",
                   (int)least, value);
  }
  if (value > (double)most) {
    return af_fail(error, AF_BAD_INPUT, "%.15g is past the index limit of %lld", value,
                   (long long)most);
  }
  *whole = llround(value);
  return AF_OK;
}

static bool is_clock_time(const char *text) {
  return strchr(text, ':') && !strchr(text, '?');
}

static af_status clock_time(const char *text, double *seconds, af_error *error) {
  static const struct {
    char ends_with;
    double seconds;
  } parts[] = {{'-', 86400}, {':', 3600}, {':', 60}, {'\0', 1}};
  *seconds = 0;
  for (int n = strchr(text, '-') ? 0 : 1; n < 4; n++) {
    char *end = NULL;
    const long count = strtol(text, &end, 10);
    if (!af_is_digit(*text) || *end != parts[n].ends_with || (n >= 2 && count >= 60)) {
      return af_fail(error, AF_BAD_INPUT, "must be seconds, HH:MM:SS or D-HH:MM:SS");
    }
    *seconds += (double)count * parts[n].seconds;
    text = end + 1;
  }
  return *seconds > 0 ? AF_OK : af_fail(error, AF_BAD_INPUT, "must be positive, not 0");
}

/* Letter case is free, and so is _ for -. */
static af_status choose(const af_choice *choices, const char *text, int *value, af_error *error) {
  char word[AF_MAX_NAME], all[256] = "";
  (void)snprintf(word, sizeof word, "%s", text);
  for (char *c = af_lower(word); (c = strchr(c, '_'));)
    *c = '-';
  af_suggestion suggestion = {.typed = word};
  for (const af_choice *choice = choices; choice->word; choice++) {
    *value = choice->value;
    if (strcmp(word, choice->word) == 0) return AF_OK;
    af_offer(&suggestion, choice->word);
    (void)snprintf(all + strlen(all), sizeof all - strlen(all), "%s%s", *all ? ", " : "",
                   choice->word);
  }
  return af_fail(error, AF_BAD_INPUT, "%.100s is none of %s%s%s%s", text, all,
                 suggestion.nearest ? "; did you mean " : "",
                 suggestion.nearest ? suggestion.nearest : "", suggestion.nearest ? "?" : "");
}

/* An input path in a file starts from that file. It is made absolute, so that the effective case
 * means the same wherever it is saved. */
af_status af_take_path(af_case *c, af_entry *entry, char **path, af_error *error) {
  const char *written = entry->value;
  const char *home = getenv("HOME");
  char working[PATH_MAX] = "";
  int length = 0;
  if (home && strncmp(written, "~/", 2) == 0) {
    length = asprintf(path, "%s%s", home, written + 1);
  } else if (*written == '/' || path == &c->directory) {
    length = asprintf(path, "%s", written);
  } else {
    const char *slash = entry->line > 0 ? strrchr(c->source, '/') : NULL;
    const bool from_working = !(slash && *c->source == '/') && getcwd(working, sizeof working);
    length = asprintf(path, "%s%s%.*s%s", from_working ? working : "", from_working ? "/" : "",
                      slash ? (int)(slash + 1 - c->source) : 0, c->source, written);
  }
  if (length < 0) *path = NULL;
  free(entry->value);
  entry->value = *path ? strdup(*path) : NULL;
  if (!entry->value) return af_fail(error, AF_FAILED, "out of memory");
  if (length < PATH_MAX - 2 * AF_MAX_NAME) return AF_OK;
  return af_fail(error, AF_BAD_INPUT, "the path is longer than the limit of %d bytes",
                 PATH_MAX - 2 * AF_MAX_NAME - 1);
}

static af_status take_equation(af_case *c, const char *text, af_error *error) {
  af_choice names[AF_EQUATIONS + 1] = {{NULL, 0}};
  for (int n = 0; n < AF_EQUATIONS; n++)
    names[n] = (af_choice){af_equations[n]->name, n};
  int chosen = 0;
  AF_TRY(choose(names, text, &chosen, error));
  c->equation = af_equations[chosen];
  return AF_OK;
}

static af_status take_formula(af_case *c, const af_entry *entry, size_t slot, af_error *error) {
  return af_formula_create(&c->formulas->scope, entry->value, entry->key->sees,
                           &c->formulas->slots[slot], error);
}

static af_status take_side(af_case *c, const af_entry *entry, af_error *error) {
  af_choice names[AF_BOUNDARY_KINDS + 1] = {{NULL, 0}};
  for (int n = 0; n < AF_BOUNDARY_KINDS; n++)
    names[n] = (af_choice){af_boundaries[n].name, n};
  int kind = 0;
  if (choose(names, entry->value, &kind, error) == AF_OK &&
      !(af_boundaries[kind].yields && kind != AF_AXIS &&
        af_scope_defines(&c->formulas->scope, names[kind].word))) {
    c->formulas->sides[entry->key->target - AF_SLOT_SIDE] = kind;
    return AF_OK;
  }
  AF_TRY(take_formula(c, entry, entry->key->target, error));
  if (af_formula_uses(c->formulas->slots[entry->key->target]) & ~AF_SEES_EVENT) return AF_OK;
  return af_fail(error, AF_BAD_INPUT, "must be %s", af_sides_in_words);
}

static af_status take_gravity(af_case *c, const af_entry *entry, af_error *error) {
  const size_t d = entry->key->target;
  const size_t slot = AF_SLOT_PLACE + AF_FORMULA_GRAVITY_X + d;
  AF_TRY(take_formula(c, entry, slot, error));
  if (af_formula_uses(c->formulas->slots[slot]) & ~AF_SEES(GAMMA)) {
    c->has_gravity[d] = c->has_gravity_field = true;
    return AF_OK;
  }
  AF_TRY(number(c, entry->value, &c->gravity[d], error));
  c->has_gravity[d] = c->gravity[d] != 0;
  return AF_OK;
}

/* Adds a formula to a program. One that depends on nothing must be a number of that type, and
 * `*constant` gets it; else that gets NaN. `is_wanted` says by that whether to add it. */
static af_status add_result(af_case *c, const af_entry *entry, af_key_type type,
                            bool (*is_wanted)(double), int result, af_program *program,
                            double *constant, af_error *error) {
  af_scope *scope = &c->formulas->scope;
  const af_sight sees = entry->key->sees | (entry->key->type == AF_KEY_WALL ? 0 : scope->state);
  af_formula *formula = NULL;
  AF_TRY(af_formula_create(scope, entry->value, sees, &formula, error));
  *constant = NAN;
  af_status status = af_formula_uses(formula) & ~AF_SEES(GAMMA)
                         ? AF_OK
                         : signed_number(c, type, entry->value, constant, error);
  if (status == AF_OK && (!is_wanted || is_wanted(*constant)) &&
      !af_translate(c, formula, result, program))
    status = af_fail(error, AF_FAILED, "out of memory");
  if (program == &c->sources) {
    c->formulas->slots[AF_SLOT_SOURCE + result] = formula;
  } else {
    af_formula_destroy(formula);
  }
  return status;
}

static bool is_not_zero(double constant) {
  return constant != 0;
}

static bool is_no_number(double constant) {
  return isnan(constant);
}

/* A source that is the constant 0 is none. For a tracer it says that added mass has none of it. */
static af_status take_source(af_case *c, const af_entry *entry, af_error *error) {
  const bool of_tracer = entry->key->type == AF_KEY_TRACER_SOURCE;
  const bool zero_counts = of_tracer && af_gives(&c->sources, c->equation->carrier);
  const int k =
      of_tracer ? af_tracer_component(c, entry->name) : af_key_component(entry->key, c->equation);
  return add_result(c, entry, AF_KEY_NUMBER, zero_counts ? NULL : is_not_zero, k, &c->sources,
                    &(double){0}, error);
}

static af_status take_coefficient(af_case *c, const af_entry *entry, af_error *error) {
  const int n = (int)entry->key->target;
  double *value = (double *[]){&c->viscosity, &c->conductivity, &c->resistivity}[n];
  AF_TRY(
      add_result(c, entry, AF_KEY_NOT_NEGATIVE, is_no_number, n, &c->coefficients, value, error));
  if (isnan(*value)) *value = AF_BY_FORMULA;
  return AF_OK;
}

static af_status take_wall(af_case *c, const af_entry *entry, af_error *error) {
  const int n = entry->key->target
                    ? c->dimensions
                    : af_key_component(entry->key, c->equation) - c->equation->normal[AF_X];
  return add_result(c, entry, entry->key->target ? AF_KEY_POSITIVE : AF_KEY_NUMBER, NULL, n,
                    &c->walls, &(double){0}, error);
}

static af_status take_sides(af_case *c, const char *text, af_error *error) {
  af_choice names[AF_MAX_SIDES + 1] = {{NULL, 0}};
  for (af_side side = 0; side < af_side_count(c); side++)
    names[side] = (af_choice){af_side_names[side], (int)side};
  static const char between[] = ", \t;";
  for (text += strspn(text, between); *text; text += strspn(text, between)) {
    const int length = (int)strcspn(text, between);
    char word[AF_MAX_NAME];
    (void)snprintf(word, sizeof word, "%.*s", length, text);
    int side = 0;
    AF_TRY(choose(names, word, &side, error));
    c->reported_sides |= 1U << (unsigned)side;
    text += length;
  }
  return AF_OK;
}

static af_status take_integral(af_case *c, const af_entry *entry, af_error *error) {
  if (c->integral_count == AF_MAX_INTEGRALS) {
    return af_fail(error, AF_BAD_INPUT, "is past the limit of %d integrals", AF_MAX_INTEGRALS);
  }
  if (af_history_has(c, entry->name)) {
    return af_fail(error, AF_BAD_INPUT, "history.csv has this column already; choose another name");
  }
  memcpy(c->integral_names[c->integral_count], entry->name, AF_MAX_NAME);
  return add_result(c, entry, AF_KEY_NUMBER, NULL, c->integral_count++, &c->integrals, &(double){0},
                    error);
}

/* The first comma outside parentheses. */
static char *separator(char *text) {
  for (int depth = 0; *text; text++) {
    depth += (*text == '(') - (*text == ')');
    if (*text == ',' && depth == 0) return text;
  }
  return NULL;
}

/* In place. Returns whether the text has just so many parts, none of them empty. */
static bool split(char *text, int count, char **parts) {
  for (int n = 0; n < count; n++) {
    if (!text || !*text || *text == ',') return false;
    parts[n] = text;
    text = separator(text);
    if (text) *text++ = '\0';
  }
  return !text;
}

static af_status take_probe(af_case *c, const af_entry *entry, af_error *error) {
  if (c->probe_count == AF_MAX_PROBES) {
    return af_fail(error, AF_BAD_INPUT, "is past the limit of %d probes", AF_MAX_PROBES);
  }
  af_probe *probe = &c->probes[c->probe_count++];
  memcpy(probe->name, entry->name, sizeof probe->name);
  char text[AF_MAX_LINE + 1];
  (void)snprintf(text, sizeof text, "%s", entry->value);
  char *parts[AF_AXES] = {0};
  if (!split(text, c->dimensions, parts)) {
    return af_fail(error, AF_BAD_INPUT, "must be %s numbers, with no decimal comma",
                   c->dimensions == 3 ? "x, y, z: three" : "x, y: two");
  }
  for (int d = 0; d < c->dimensions; d++) {
    double *position = &probe->position[d];
    AF_TRY(number(c, af_trim(parts[d]), position, error));
    if (c->curved || (*position >= c->lower[d] && *position <= c->upper[d])) continue;
    return af_fail(error, AF_BAD_INPUT, "%c = %.15g lies outside the grid, from %.15g to %.15g",
                   'x' + d, *position, c->lower[d], c->upper[d]);
  }
  return AF_OK;
}

static af_status take_band(af_case *c, const af_entry *entry, af_error *error) {
  char text[AF_MAX_LINE + 1];
  (void)snprintf(text, sizeof text, "%s", entry->value);
  char *parts[2] = {0};
  if (!split(text, 2, parts))
    return af_fail(error, AF_BAD_INPUT, "must be the least and the greatest, such as 1, 3");
  double *band = c->driving.wavenumbers;
  for (int n = 0; n < 2; n++)
    AF_TRY(signed_number(c, AF_KEY_NOT_NEGATIVE, af_trim(parts[n]), &band[n], error));
  if (band[0] <= band[1]) return AF_OK;
  return af_fail(error, AF_BAD_INPUT, "the least must come first, but %g is above %g", band[0],
                 band[1]);
}

af_status af_take_value(af_case *c, af_entry *entry, af_error *error) {
  const af_key *key = entry->key;
  void *field = (char *)c + key->target;
  int64_t whole = 0;
  int flag = 0;
  switch (key->type) {
  case AF_KEY_NUMBER:
  case AF_KEY_POSITIVE:
  case AF_KEY_NOT_NEGATIVE:
    return signed_number(c, key->type, entry->value, field, error);
  case AF_KEY_COUNT:
    AF_TRY(whole_number(c, entry->value, 1, INT_MAX / 2, &whole, error));
    *(int *)field = (int)whole;
    return AF_OK;
  case AF_KEY_STEPS:
    return whole_number(c, entry->value, 0, INT64_MAX / 2, field, error);
  case AF_KEY_DURATION:
    return is_clock_time(entry->value)
               ? clock_time(entry->value, field, error)
               : signed_number(c, AF_KEY_POSITIVE, entry->value, field, error);
  case AF_KEY_CHOICE:
    return choose(key->choices, entry->value, field, error);
  case AF_KEY_FLAG:
    AF_TRY(choose(key->choices, entry->value, &flag, error));
    *(bool *)field = flag;
    return AF_OK;
  case AF_KEY_PATH:
    return af_take_path(c, entry, field, error);
  case AF_KEY_EQUATION:
    return take_equation(c, entry->value, error);
  case AF_KEY_WALL:
    return take_wall(c, entry, error);
  case AF_KEY_SIDES:
    return take_sides(c, entry->value, error);
  case AF_KEY_PLENUM:
  case AF_KEY_FORMULA:
    return take_formula(c, entry, key->target, error);
  case AF_KEY_STATE:
    return take_formula(c, entry, af_state_slot(key->target, af_key_component(key, c->equation)),
                        error);
  case AF_KEY_GRAVITY:
    return take_gravity(c, entry, error);
  case AF_KEY_SOURCE:
  case AF_KEY_TRACER_SOURCE:
    return take_source(c, entry, error);
  case AF_KEY_COEFFICIENT:
    return take_coefficient(c, entry, error);
  case AF_KEY_BAND:
    return take_band(c, entry, error);
  case AF_KEY_TABLE: /* case/tables.h has read it */
    return AF_OK;
  case AF_KEY_TRACER:
    return take_formula(c, entry, af_state_slot(key->target, af_tracer_component(c, entry->name)),
                        error);
  case AF_KEY_SIDE:
    return take_side(c, entry, error);
  case AF_KEY_DEFINITION:
    return af_scope_define(&c->formulas->scope, entry->name, entry->value, error);
  case AF_KEY_PROBE:
    return take_probe(c, entry, error);
  case AF_KEY_INTEGRAL:
    return take_integral(c, entry, error);
  }
  return AF_OK;
}
