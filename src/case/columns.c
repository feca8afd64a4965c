#include "case/columns.h"

#include <string.h>

/* Scripts may count the columns, so new ones go last. */
af_header_line af_history_header(const af_case *c) {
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
  if (c->has_solid) end += sprintf(end, ",force_x,force_y");
  for (int n = 0; n < c->integral_count; n++)
    end += sprintf(end, ",%s", c->integral_names[n]);
  (void)sprintf(end, "\n");
  return header;
}

bool af_history_has(const af_case *c, const char *name) {
  af_header_line header = af_history_header(c);
  for (char *rest = header.text; rest;) {
    if (strcmp(strsep(&rest, ",\n"), name) == 0) return true;
  }
  return false;
}
