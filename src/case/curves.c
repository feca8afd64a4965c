#include "case/curves.h"

#include <stdio.h>

#include "case/values.h"

static const char *const counts[AF_AXES] = {"nx", "ny", "nz"};
static const char *const positions[AF_AXES] = {"x", "y", "z"};

static af_status add_counts(af_case *c, af_entries *entries, af_error *error) {
  if (af_plot3d_survey(c->grid_file, &c->plot3d, error) != AF_OK)
    return af_refuse(entries, "grid", "file", error, "%s", error->message);
  if (!af_entries_find(entries, "boundary", "back") && !af_entries_find(entries, "grid", "nz"))
    (void)af_plot3d_flatten(&c->plot3d);
  for (int d = 0; d < AF_AXES && d < c->plot3d.dimensions; d++) {
    if (af_entries_find(entries, "grid", counts[d])) continue;
    const af_key *key = NULL;
    char value[16];
    (void)snprintf(value, sizeof value, "%d", c->plot3d.nodes[d] - 1);
    AF_TRY(af_find_key("grid", counts[d], &key, error));
    AF_TRY(af_entries_set(entries, key, key->name, value, AF_FROM_DEFAULT, error));
  }
  return AF_OK;
}

af_status af_take_curves(af_case *c, af_entries *entries, af_error *error) {
  af_entry *file = af_entries_find(entries, "grid", "file");
  c->curved = file != NULL;
  for (int d = 0; d < AF_AXES; d++) {
    if (!af_entries_find(entries, "grid", positions[d])) continue;
    if (file)
      return af_refuse(entries, "grid", positions[d], error,
                       "cannot stand beside grid.file; remove one");
    c->curved = true;
  }
  if (!file) return AF_OK;
  if (af_take_value(c, file, error) != AF_OK)
    return af_refuse(entries, "grid", "file", error, "%s", error->message);
  const bool is_counted =
      af_entries_find(entries, "grid", "nx") && af_entries_find(entries, "grid", "ny") &&
      (af_entries_find(entries, "grid", "nz") || !af_entries_find(entries, "boundary", "back"));
  return is_counted ? AF_OK : add_counts(c, entries, error);
}

af_status af_check_curves(const af_case *c, af_entries *entries, af_error *error) {
  for (int d = 0; !c->grid_file && d < AF_AXES && d < c->dimensions; d++) {
    if (!af_case_has_formula(c, AF_FORMULA_POSITION_X + d))
      return af_refuse(entries, "grid", positions[d], error,
                       "is missing: a curved grid needs a formula for each coordinate");
  }
  const char *key = c->grid_file ? "file" : "x";
  if (!af_has_kernel(c->equation, AF_CURVED_GRID))
    return af_refuse(entries, "grid", key, error, "a curved grid does not apply to equation = %s",
                     c->equation->name);
  if (c->order == 4) return AF_OK;
  return af_refuse(entries, "grid", key, error,
                   "a curved grid needs scheme.order = 4, and with it scheme.splitting = llf");
}
