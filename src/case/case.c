/* From text to a validated case: entries, then defaults and values key by key, then the rules. */
#include "case/case.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "case/columns.h"
#include "case/curves.h"
#include "case/isothermal.h"
#include "case/jumps.h"
#include "case/layout.h"
#include "case/potential.h"
#include "case/rules.h"
#include "case/tables.h"
#include "case/tracers.h"
#include "case/translate.h"
#include "case/values.h"
#include "case/warnings.h"
#include "equations/list.h"

#define NEVER 1e300
enum { MOST_MEMOS = 8 };      /* each takes as much memory as a variable */
enum { STEADY_STEPS = 1000 }; /* for each cell along the axes: a run that needs more is stuck */

static bool is(const af_key *key, const char *section, const char *name) {
  return strcmp(key->section, section) == 0 && (!name || strcmp(key->name, name) == 0);
}

static af_status take(af_case *c, af_entries *entries, af_entry *entry, af_error *error) {
  const af_status status = af_take_value(c, entry, error);
  if (status != AF_BAD_INPUT) return status;
  return af_refuse(entries, entry->key->section, entry->name, error, "%s", error->message);
}

static af_status take_all(af_case *c, af_entries *entries, const af_key *key, af_error *error) {
  for (int n = 0; n < entries->count; n++) {
    if (entries->list[n].key == key) AF_TRY(take(c, entries, &entries->list[n], error));
  }
  return AF_OK;
}

/* Named after the case file, without its folder and ending. */
static void default_directory(const char *source, char *path, size_t size) {
  const char *name = strrchr(source, '/') ? strrchr(source, '/') + 1 : source;
  const char *ending = strrchr(name, '.');
  const bool has_stem = ending && ending > name + strspn(name, ".");
  (void)snprintf(path, size, "output/%.*s", has_stem ? (int)(ending - name) : (int)size, name);
  for (char *c = path; *c; c++) {
    if ((unsigned char)*c < ' ') *c = '_';
  }
}

static af_status add_default(af_case *c, af_entries *entries, const af_key *key, af_error *error) {
  char directory[512];
  const char *value = key->preset;
  if (is(key, "scheme", "order")) value = af_default_order(c);
  if (is(key, "time", "cfl")) value = af_default_cfl(c);
  if (is(key, "scheme", "floor")) value = c->floor_kind == AF_FLOOR_RELATIVE ? "0.1" : "1e-13";
  if (c->steady && is(key, "time", "end")) return AF_OK;
  if (c->steady && is(key, "time", "steady_tolerance")) value = "1e-8";
  if (is(key, "output", "directory")) {
    default_directory(c->source, directory, sizeof directory);
    value = directory;
  }
  if (value) return af_entries_set(entries, key, key->name, value, AF_FROM_DEFAULT, error);
  if (c->isothermal && key->type == AF_KEY_STATE &&
      af_key_component(key, c->equation) == c->equation->support)
    return AF_OK;
  if (key->otherwise || (is(key, "initial", NULL) && c->initial_file)) return AF_OK;
  return af_refuse(entries, key->section, key->name, error, "is missing; add it under [%s]",
                   key->section);
}

static af_status take_key(af_case *c, af_entries *entries, const af_key *key, af_error *error) {
  if (!af_key_applies(key, c->equation) || (c->curved && key->limits & AF_IF_STRAIGHT))
    return AF_OK;
  if (!af_entries_find(entries, key->section, key->name)) {
    AF_TRY(add_default(c, entries, key, error));
  }
  AF_TRY(take_all(c, entries, key, error));
  c->formulas->scope.variables[AF_SEES_GAMMA] = c->isothermal ? 1 : c->gamma;
  c->has_solid = c->formulas->slots[AF_SLOT_PLACE + AF_FORMULA_SOLID] != NULL;
  return AF_OK;
}

static af_status refuse_foreign_keys(const af_case *c, af_entries *entries, af_error *error) {
  for (int n = 0; n < entries->count; n++) {
    const af_key *key = entries->list[n].key;
    if (c->curved && key->limits & AF_IF_STRAIGHT) {
      return af_refuse(entries, key->section, key->name, error,
                       "does not apply to a curved grid, whose shape comes from %s alone",
                       af_entries_find(entries, "grid", "file") ? "grid.file"
                                                                : "the formulas of its positions");
    }
    if (af_key_applies(key, c->equation)) continue;
    if (c->equation->in_3d && af_key_applies(key, c->equation->in_3d)) {
      return af_refuse(entries, key->section, entries->list[n].name, error,
                       "applies in 3D only, and this case has no grid.nz");
    }
    return af_refuse(entries, key->section, entries->list[n].name, error,
                     "does not apply to equation = %s", c->equation->name);
  }
  return AF_OK;
}

static void take_dimensions(af_case *c, af_entries *entries) {
  if (af_entries_find(entries, "grid", "nz")) c->equation = c->equation->in_3d;
  c->dimensions = c->equation->dimensions;
  af_scope_start(&c->formulas->scope, c->dimensions, c->curved);
}

/* The equation decides which keys apply, and any value may use a defined name. */
static af_status take_keys(af_case *c, af_entries *entries, const char *text, af_error *error) {
  AF_TRY(take_key(c, entries, af_keys(), error));
  AF_TRY(af_take_curves(c, entries, error));
  take_dimensions(c, entries);
  af_prefer_tracers(entries);
  AF_TRY(refuse_foreign_keys(c, entries, error));
  AF_TRY(af_name_state(c, entries, error));
  AF_TRY(af_take_tables(c, entries, text, error));
  AF_TRY(af_take_isothermal(c, entries, error));
  for (const af_key *key = af_keys(); key->section; key++) {
    if (key->type == AF_KEY_DEFINITION) AF_TRY(take_all(c, entries, key, error));
  }
  for (const af_key *key = af_keys() + 1; key->section; key++) {
    if (key->type != AF_KEY_DEFINITION && !is(key, "grid", "file"))
      AF_TRY(take_key(c, entries, key, error));
  }
  return af_complete_isothermal(c, entries, error);
}

/* Formulas that do not see the state have a rule of their own for the averages. That would upset
 * the balance between the sources of tracers that do. */
static bool ready_programs(af_case *c) {
  af_program *sources = &c->sources;
  c->has_source = sources->given != 0;
  if (sources->sees_state >> (unsigned)c->equation->components)
    sources->sees_state = sources->given;
  return af_add_regime(sources, AF_REGIME) && af_lay_out(sources, 0, MOST_MEMOS) &&
         af_lay_out(&c->coefficients, sources->memos, MOST_MEMOS) && af_lay_out(&c->walls, 0, 0) &&
         af_lay_out(&c->integrals, 0, 0);
}

static void derive(af_case *c) {
  af_formula *const *slots = c->formulas->slots;
  for (int k = 0; k < c->components; k++) {
    c->has_exact |= af_case_has_state(c, AF_STATE_EXACT, k);
    c->has_background |= af_case_has_state(c, AF_STATE_BACKGROUND, k);
  }
  c->has_exact |= af_has_any_potential(c, AF_STATE_EXACT);
  if (c->steady) c->end = NEVER;
  if (c->steady && c->max_steps < 0)
    c->max_steps = STEADY_STEPS * ((int64_t)c->cells[AF_X] + c->cells[AF_Y] + c->cells[AF_Z]);
  for (int d = 0; d < c->dimensions; d++) {
    c->stretched[d] = slots[AF_SLOT_MAP + d] != NULL;
    c->has_kappa_formula[d] = slots[AF_SLOT_PLACE + AF_FORMULA_KAPPA_X + d] != NULL;
    c->periodic[d] = af_case_side_may_be(c, 2 * d, AF_PERIODIC);
  }
  for (int kind = 0; kind < AF_BOUNDARY_KINDS; kind++)
    c->formulas->scope.variables[AF_SEES_BOUNDARY + kind] = af_boundary_code(kind);
}

static af_status build(af_case *c, af_entries *entries, const char *text, int override_count,
                       const char *const *overrides, af_error *error) {
  entries->source = c->source;
  AF_TRY(af_entries_read(entries, text, override_count, overrides, error));
  if (entries->count == 0) return af_fail(error, AF_BAD_INPUT, "%s: the case is empty", c->source);
  AF_TRY(take_keys(c, entries, text, error));
  derive(c);
  if (!af_bundle_states(c) || !ready_programs(c)) return af_fail(error, AF_FAILED, "out of memory");
  AF_TRY(af_check_rules(c, entries, error));
  af_note_warnings(c, entries);
  af_note_clashes(c, entries);
  c->text = af_entries_text(entries);
  if (c->text) c->stored_text = af_text_with_tables(c);
  return c->stored_text ? AF_OK : af_fail(error, AF_FAILED, "out of memory");
}

af_status af_case_create(const char *source, const char *text, int override_count,
                         const char *const *overrides, af_case **created, af_error *error) {
  af_entries *entries = calloc(1, sizeof *entries);
  af_case *c = malloc(sizeof *c);
  if (c) {
    *c = (af_case){.source = strdup(source),
                   .equation = af_equations[0],

                   .cells[AF_Z] = 1,
                   .upper = {1, 1, 1},
                   .gamma = 1.4,
                   .driving = {.wavenumbers = {1, 3}, .solenoidal = 1, .seed = 1},
                   .solid_wall = AF_WALL,
                   .max_steps = -1,
                   .formulas = calloc(1, sizeof *c->formulas)};
  }
  const af_status status = entries && c && c->source && c->formulas
                               ? build(c, entries, text, override_count, overrides, error)
                               : af_fail(error, AF_FAILED, "out of memory");
  if (entries) af_entries_clear(entries);
  free(entries);
  if (status != AF_OK) af_case_destroy(c);
  *created = status == AF_OK ? c : NULL;
  return status;
}

void af_case_destroy(af_case *c) {
  if (!c) return;
  if (c->formulas) {
    for (int n = 0; n < AF_SLOTS; n++)
      af_formula_destroy(c->formulas->slots[n]);
    for (int n = 0; n < AF_STATE_SOURCES; n++) {
      free(c->formulas->states[n]);
      af_jumps_destroy(c->formulas->jumps[n]);
    }
    af_scope_clear(&c->formulas->scope);
  }
  free(c->sources.instructions);
  free(c->coefficients.instructions);
  free(c->walls.instructions);
  free(c->integrals.instructions);
  free(c->stored_text);
  free(c->formulas);
  free(c->source);
  free(c->text);
  free(c->initial_file);
  free(c->grid_file);
  free(c->stored_grid.path);
  free(c->directory);
  free(c);
}
