#include "case/isothermal.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"

/* The stages keep an adiabatic gas's variables, which only the limiters make use of. With this
 * ratio their bound on the temperature is one on the velocity, and sound is 5% too fast for them.
 */
#define LIMITERS_GAMMA "1.1"

static bool is_of_heat(const af_case *c, const af_key *key) {
  if (key->type == AF_KEY_STATE || key->type == AF_KEY_SOURCE)
    return af_key_component(key, c->equation) == c->equation->support;
  if (key->type == AF_KEY_COEFFICIENT) return key->target == AF_CONDUCTIVITY;
  return strcmp(key->name, c->equation->derived) == 0;
}

af_status af_take_isothermal(af_case *c, af_entries *entries, af_error *error) {
  c->isothermal = af_entries_find(entries, "problem", "sound_speed") != NULL;
  if (!c->isothermal) return AF_OK;
  for (const af_entry *entry = entries->list; entry < entries->list + entries->count; entry++) {
    if (!is_of_heat(c, entry->key)) continue;
    return af_refuse(entries, entry->key->section, entry->name, error,
                     "does not apply, since problem.sound_speed makes the gas isothermal");
  }
  const af_entry *given = af_entries_find(entries, "problem", "gamma");
  if (given && strcmp(given->value, "1") != 0 && strcmp(given->value, LIMITERS_GAMMA) != 0)
    af_warn(&c->warnings,
            "problem.gamma has no effect: problem.sound_speed makes the gas isothermal");
  const af_key *key = NULL;
  AF_TRY(af_find_key("problem", "gamma", &key, error));
  AF_TRY(af_entries_set(entries, key, "gamma", LIMITERS_GAMMA, AF_FROM_DEFAULT, error));
  af_entries_find(entries, "problem", "gamma")->remark =
      "for the limiters only: the gas is isothermal";
  return AF_OK;
}

/* A factor times the square of the speed of sound. */
static af_status add_formula(af_case *c, const char *factor, const char *sound, size_t slot,
                             af_error *error) {
  char *text = NULL;
  if (asprintf(&text, "(%s)*(%s)^2", factor, sound) < 0)
    return af_fail(error, AF_FAILED, "out of memory");
  const af_status status =
      af_formula_create(&c->formulas->scope, text, AF_SEES_EVENT, &c->formulas->slots[slot], error);
  free(text);
  return status;
}

af_status af_complete_isothermal(af_case *c, af_entries *entries, af_error *error) {
  if (!c->isothermal) return AF_OK;
  af_formula *formula = c->formulas->slots[AF_SLOT_PLACE + AF_FORMULA_SOUND_SPEED];
  const double value = af_formula_value(formula);
  if (!af_case_formula_varies(c, AF_FORMULA_SOUND_SPEED) && !(value > 0 && isfinite(value)))
    return af_refuse(entries, "problem", "sound_speed", error, "must be positive, not %g", value);
  const char *sound = af_entries_find(entries, "problem", "sound_speed")->value;
  for (int source = 0; source < AF_STATE_SOURCES; source++) {
    const af_entry *carrier = af_entries_find(entries, af_state_sections[source],
                                              af_primitive_name(c, c->equation->carrier));
    if (carrier)
      AF_TRY(add_formula(c, carrier->value, sound, af_state_slot(source, c->equation->support),
                         error));
  }
  return add_formula(c, "1", sound, AF_SLOT_PLACE + AF_FORMULA_RESERVOIR_DERIVED, error);
}
