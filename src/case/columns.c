#include "case/columns.h"

#include <string.h>

static int flowing_variables(const af_equation *equation) {
  return equation->components - (equation->field ? 3 : 0);
}

int af_flow_count(const af_case *c) {
  return __builtin_popcount(c->reported_sides) * flowing_variables(c->equation);
}

af_flow af_flow_number(const af_case *c, int n) {
  const af_equation *equation = c->equation;
  unsigned sides = c->reported_sides;
  for (; n >= flowing_variables(equation); n -= flowing_variables(equation))
    sides &= sides - 1;
  return (af_flow){(af_side)__builtin_ctz(sides),
                   equation->field && n >= equation->field->first ? n + 3 : n};
}

/* Scripts may count the columns, so new ones go last. */
static af_header_line header_of(const af_case *c, bool with_added) {
  const af_equation *equation = c->equation;
  af_header_line header;
  char *end = header.text + sprintf(header.text, "step,time,dt");
  for (int k = 0; k < equation->components; k++)
    end += sprintf(end, ",%s", equation->variables[k].total);
  for (int n = 0; n < equation->watched_count; n++) {
    const char *name = af_primitive_name(c, equation->watched[n]);
    end += sprintf(end, ",min_%s,max_%s", name, name);
  }
  end += sprintf(end, ",residual,limited_share");
  if (equation->field)
    end += sprintf(end, ",%s,%s", equation->field->content, equation->field->divergence);
  for (int k = equation->components; k < c->components; k++)
    end += sprintf(end, ",%s", af_conserved_name(c, k));
  for (int d = 0; c->has_solid && d < c->dimensions; d++)
    end += sprintf(end, ",force_%c", 'x' + d);
  for (int n = 0; n < c->integral_count; n++)
    end += sprintf(end, ",%s", c->integral_names[n]);
  if (with_added) end += sprintf(end, ",%s", equation->field->added);
  for (int n = 0; n < af_flow_count(c); n++) {
    const af_flow flow = af_flow_number(c, n);
    end +=
        sprintf(end, ",%s_%s", af_side_names[flow.side], equation->variables[flow.component].total);
  }
  (void)sprintf(end, "%s\n", c->driving.power > 0 ? ",driving_power" : "");
  return header;
}

bool af_history_has_added(const af_case *c) {
  return c->equation->field && !af_history_has(c, c->equation->field->added);
}

af_header_line af_history_header(const af_case *c) {
  return header_of(c, af_history_has_added(c));
}

bool af_history_has(const af_case *c, const char *name) {
  af_header_line header = header_of(c, false);
  for (char *rest = header.text; rest;) {
    if (strcmp(strsep(&rest, ",\n"), name) == 0) return true;
  }
  return false;
}

af_column_name af_probe_column(const af_case *c, int probe, int component) {
  af_column_name name;
  (void)snprintf(name.text, sizeof name.text, "%s_%s", c->probes[probe].name,
                 af_primitive_name(c, component));
  return name;
}

static bool names_a_norm(const af_case *c, const char *name) {
  const char *variable = strchr(name, '_');
  if (!c->has_exact || !variable) return false;
  if (strncmp(name, "l1_", 3) != 0 && strncmp(name, "l2_", 3) != 0 &&
      strncmp(name, "linf_", 5) != 0)
    return false;
  for (int k = 0; k < c->components; k++) {
    if (strcmp(variable + 1, af_conserved_name(c, k)) == 0) return true;
  }
  return false;
}

/* What has this name before that probe's columns do, or NULL. */
static const char *earlier_bearer(const af_case *c, int probe, const char *name) {
  if (af_history_has(c, name)) return "a column of history.csv";
  if (names_a_norm(c, name)) return "a norm of the error";
  for (int n = 0; n < probe; n++) {
    if (strncmp(name, c->probes[n].name, strlen(c->probes[n].name)) != 0) continue;
    for (int k = 0; k < c->components; k++) {
      if (strcmp(name, af_probe_column(c, n, k).text) == 0) return "a column of another probe";
    }
  }
  return NULL;
}

void af_note_clashes(af_case *c, af_entries *entries) {
  for (int n = 0; n < c->integral_count; n++) {
    if (!names_a_norm(c, c->integral_names[n])) continue;
    c->clashes++;
    (void)af_refuse(entries, "integrals", c->integral_names[n], &c->last_clash,
                    "is the name of a norm of the error too; choose another name");
  }
  for (int n = 0; n < c->probe_count; n++) {
    for (int k = 0; k < c->components; k++) {
      const af_column_name name = af_probe_column(c, n, k);
      const char *bearer = earlier_bearer(c, n, name.text);
      if (!bearer) continue;
      c->clashes++;
      (void)af_refuse(entries, "probes", c->probes[n].name, &c->last_clash,
                      "its column %s has the name of %s; choose another name", name.text, bearer);
    }
  }
}
