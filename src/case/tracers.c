#include "case/tracers.h"

#include <string.h>

#include "base/error.h"
#include "equations/list.h"

int af_tracer_component(const af_case *c, const char *name) {
  for (int k = c->equation->components; k < c->components; k++) {
    if (strcmp(name, af_primitive_name(c, k)) == 0) return k;
  }
  return -1;
}

/* Of any equation, since [inflow] and [exact] have the keys of them all. */
static bool is_variable(const char *name) {
  if (strcmp(name, "vector_potential") == 0) return true;
  for (int n = 0; n < AF_EQUATIONS; n++) {
    for (int k = 0; k < af_equations[n]->components; k++) {
      const af_variable *variable = &af_equations[n]->variables[k];
      if (strcmp(name, variable->primitive) == 0 || strcmp(name, variable->conserved) == 0)
        return true;
    }
  }
  return false;
}

static bool is_plotted(const af_equation *equation, const char *name) {
  for (const char *const *each = equation->plotted; each && *each; each++) {
    if (strcmp(name, *each) == 0) return true;
  }
  return strncmp(name, AF_TRACER_PREFIX, strlen(AF_TRACER_PREFIX)) == 0;
}

static af_status add_tracer(af_case *c, af_entries *entries, const char *name, af_error *error) {
  af_scope *scope = &c->formulas->scope;
  af_scope_release(scope, name);
  const char *rival = af_entries_find(entries, "define", name) ? "a name in [define]"
                      : is_variable(name) || af_scope_has_built_in(scope, name) ? "a built-in name"
                      : is_plotted(c->equation, name) ? "a name that frames and plots use"
                                                      : NULL;
  if (rival) {
    return af_refuse(entries, "tracers", name, error, "clashes with %s; choose another", rival);
  }
  if (c->tracers == AF_MAX_TRACERS) {
    return af_refuse(entries, "tracers", name, error, "is past the limit of %d tracers",
                     AF_MAX_TRACERS);
  }
  (void)snprintf(c->tracer_names[c->tracers++], sizeof *c->tracer_names, AF_TRACER_PREFIX "%s",
                 name);
  af_scope_add_state(scope, af_primitive_name(c, c->components++));
  return AF_OK;
}

void af_prefer_tracers(af_entries *entries) {
  for (af_entry *entry = entries->list; entry < entries->list + entries->count; entry++) {
    if (entry->key->type != AF_KEY_FORMULA || !af_entries_find(entries, "tracers", entry->name))
      continue;
    for (const af_key *key = entry->key;
         key->section && strcmp(key->section, entry->key->section) == 0; key++) {
      if (key->type == AF_KEY_TRACER) entry->key = key;
    }
  }
}

af_status af_name_state(af_case *c, af_entries *entries, af_error *error) {
  af_scope *scope = &c->formulas->scope;
  c->components = c->equation->components;
  for (int k = 0; k < c->components; k++)
    af_scope_add_state(scope, af_primitive_name(c, k));
  if (c->equation->derived) af_scope_add_state(scope, c->equation->derived);
  const af_entry *end = entries->list + entries->count;
  for (const af_entry *entry = entries->list; entry < end; entry++) {
    if (entry->key->type == AF_KEY_TRACER && entry->key->target == AF_STATE_INITIAL)
      AF_TRY(add_tracer(c, entries, entry->name, error));
  }
  for (const af_entry *entry = entries->list; entry < end; entry++) {
    if ((entry->key->type != AF_KEY_TRACER && entry->key->type != AF_KEY_TRACER_SOURCE) ||
        af_tracer_component(c, entry->name) >= 0)
      continue;
    af_error cause;
    (void)af_refuse_key(entry->key->section, entry->name, c, &cause);
    if (entry->line == AF_FROM_OVERRIDE)
      return af_fail(error, AF_BAD_INPUT, "%s: override: %s", c->source, cause.message);
    return af_fail(error, AF_BAD_INPUT, "%s:%d: %s", c->source, entry->line, cause.message);
  }
  return AF_OK;
}
