#include "case/differences.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

#define ROUND_OFF 1e-12

__attribute__((format(printf, 2, 3))) static void add(af_differences *found, const char *format,
                                                      ...) {
  if (*found->text) (void)strncat(found->text, "; ", sizeof found->text - strlen(found->text) - 1);
  const size_t used = strlen(found->text);
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(found->text + used, sizeof found->text - used, format, arguments);
  va_end(arguments);
}

static double fraction_at(const af_case *c, int d, int edge) {
  return af_case_map(c, d, (double)edge / c->cells[d]);
}

static void compare_axes(const af_case *was, const af_case *is, int d, af_differences *found) {
  const double tolerance = ROUND_OFF * (is->upper[d] - is->lower[d]);
  if (fabs(was->lower[d] - is->lower[d]) > tolerance)
    add(found, "grid.%cmin was %.15g and is %.15g", 'x' + d, was->lower[d], is->lower[d]);
  if (fabs(was->upper[d] - is->upper[d]) > tolerance)
    add(found, "grid.%cmax was %.15g and is %.15g", 'x' + d, was->upper[d], is->upper[d]);
  for (int n = 1; n < is->cells[d]; n++) {
    if (fabs(fraction_at(was, d, n) - fraction_at(is, d, n)) <= ROUND_OFF) continue;
    add(found, "grid.%c_map put the cells elsewhere", 'x' + d);
    return;
  }
}

static const char *geometry_of(const af_case *c) {
  return c->geometry == AF_AXISYMMETRIC ? "axisymmetric" : "planar";
}

af_differences af_differences_of(const af_case *was, const af_case *is) {
  af_differences found = {""};
  if (was->dimensions != is->dimensions)
    add(&found, "the case was %dD and is %dD (grid.nz)", was->dimensions, is->dimensions);
  if (strcmp(was->equation->name, is->equation->name) != 0)
    add(&found, "problem.equation was %s and is %s", was->equation->name, is->equation->name);
  if (fabs(was->gamma - is->gamma) > ROUND_OFF)
    add(&found, "problem.gamma was %.15g and is %.15g", was->gamma, is->gamma);
  if (was->geometry != is->geometry)
    add(&found, "problem.geometry was %s and is %s", geometry_of(was), geometry_of(is));
  if (was->curved != is->curved) {
    add(&found, "the grid was %s",
        was->curved ? "curved and is Cartesian" : "Cartesian and is curved");
    return found;
  }
  for (int d = 0; d < was->dimensions && d < is->dimensions; d++)
    compare_axes(was, is, d, &found);
  return found;
}

bool af_has_other_grid_file(const af_case *was, const af_case *is) {
  return was->grid_file && is->grid_file && strcmp(was->grid_file, is->grid_file) != 0;
}
