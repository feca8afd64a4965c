#include "case/warnings.h"

#include <string.h>

#include "case/rules.h"

static bool is_in(const af_entry *entry, af_state_source source) {
  return strcmp(entry->key->section, af_state_sections[source]) == 0;
}

/* Beside a file, the formulas of [initial] are only the defaults of [inflow]. */
static void note_formulas_beside_file(af_case *c, af_entries *entries) {
  bool warned = false;
  for (af_entry *entry = entries->list; entry < entries->list + entries->count; entry++) {
    if (!is_in(entry, AF_STATE_INITIAL) || entry->key->type == AF_KEY_PATH) continue;
    entry->remark = "used for the inflow only: initial.file gives the initial state";
    const bool used =
        af_case_has_side(c, AF_INFLOW) && !af_entries_find(entries, "inflow", entry->name);
    /* A frame's case holds the defaults too. */
    const bool is_default = entry->key->preset && strcmp(entry->value, entry->key->preset) == 0;
    if (used || is_default || warned) continue;
    af_warn(&c->warnings, "initial.%s has no effect: initial.file gives the initial state",
            entry->name);
    warned = true;
  }
}

static void note_idle_inflow(af_case *c, const af_entries *entries) {
  for (const af_entry *entry = entries->list; entry < entries->list + entries->count; entry++) {
    if (!is_in(entry, AF_STATE_INFLOW)) continue;
    if (af_case_has_side(c, entry->key->type == AF_KEY_TRACER ? AF_RESERVOIR : AF_EXIT)) continue;
    af_warn(&c->warnings, "inflow.%s has no effect: no side is an inflow", entry->name);
    return;
  }
}

/* A case that has gained grid.nz or curves may have a name of its own for something else. */
static void note_hidden_name(af_case *c, af_entries *entries, const char *name) {
  for (int n = 0; n < 2; n++) {
    const char *section = n ? "tracers" : "define";
    if (af_entries_find(entries, section, name))
      af_warn(&c->warnings, "%s.%s hides the grid's %s from the formulas", section, name, name);
  }
}

/* Why a key of [wall], [reservoir] or [exit] has no effect, or NULL. */
static const char *idleness_of(const af_case *c, const af_key *key) {
  if (strcmp(key->section, "reservoir") == 0)
    return af_case_has_side(c, AF_RESERVOIR) ? NULL : "no side is a reservoir";
  if (strcmp(key->section, "exit") == 0)
    return af_case_has_side(c, AF_EXIT) ? NULL : "no side is an exit";
  if (key->type != AF_KEY_WALL) return NULL;
  if (c->solid_wall != AF_NOSLIP && !af_case_has_side(c, AF_NOSLIP))
    return "no side or solid is noslip";
  if (key->target) return c->conductivity > 0 ? NULL : "problem.conductivity is 0";
  return c->viscosity > 0 ? NULL : "problem.viscosity is 0";
}

static void note_idle_sides(af_case *c, const af_entries *entries) {
  const char *last = NULL;
  for (const af_entry *entry = entries->list; entry < entries->list + entries->count; entry++) {
    const char *cause = idleness_of(c, entry->key);
    if (!cause || cause == last) continue;
    af_warn(&c->warnings, "%s.%s has no effect: %s", entry->key->section, entry->name, cause);
    last = cause;
  }
}

void af_note_warnings(af_case *c, af_entries *entries) {
  static const char *const logical[AF_AXES] = {"xi", "eta", "zeta"};
  for (int n = 0; c->dimensions == 3 && n < 2; n++)
    note_hidden_name(c, entries, n ? "dz" : "z");
  for (int d = 0; c->curved && d < AF_AXES && d < c->dimensions; d++)
    note_hidden_name(c, entries, logical[d]);
  note_idle_sides(c, entries);
  if (c->cfl > af_stable_cfl(c)) {
    af_warn(&c->warnings,
            "time.cfl = %g is above %g, beyond which the scheme is unstable in %s dimensions",
            c->cfl, af_stable_cfl(c), c->dimensions == 3 ? "three" : "two");
  }
  if (c->viscosity == 0 && (c->solid_wall == AF_NOSLIP || af_case_has_side(c, AF_NOSLIP)))
    af_warn(&c->warnings, "problem.viscosity is 0, so the gas slips along a noslip wall too");
  if (c->diffusivity > 0 && af_first_ranged(c->equation) == c->components)
    af_warn(&c->warnings, "problem.diffusivity acts on tracers only, and the case has none");
  if (c->initial_file) note_formulas_beside_file(c, entries);
  if (!af_case_has_side(c, AF_INFLOW)) note_idle_inflow(c, entries);
}
