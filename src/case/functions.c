#include "case/functions.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

#include "base/hash.h"

static double negation(double a) {
  return a == 0;
}

double af_both(double a, double b) {
  return a != 0 && b != 0;
}

double af_either(double a, double b) {
  return a != 0 || b != 0;
}

double af_modulo(double a, double b) {
  return a - b * floor(a / b);
}

/* muparser's own inverse hyperbolic functions lose digits. */
const af_function af_functions[] = {
    {"sin", sin, NULL},     {"cos", cos, NULL},      {"tan", tan, NULL},
    {"asin", asin, NULL},   {"acos", acos, NULL},    {"atan", atan, NULL},
    {"sinh", sinh, NULL},   {"cosh", cosh, NULL},    {"tanh", tanh, NULL},
    {"asinh", asinh, NULL}, {"acosh", acosh, NULL},  {"atanh", atanh, NULL},
    {"exp", exp, NULL},     {"log", log, NULL},      {"ln", log, NULL},
    {"log10", log10, NULL}, {"log2", log2, NULL},    {"sqrt", sqrt, NULL},
    {"cbrt", cbrt, NULL},   {"abs", fabs, NULL},     {"floor", floor, NULL},
    {"ceil", ceil, NULL},   {"round", round, NULL},  {"erf", erf, NULL},
    {"erfc", erfc, NULL},   {"not", negation, NULL}, {"atan2", NULL, atan2},
    {"pow", NULL, pow},     {"hypot", NULL, hypot},  {"mod", NULL, af_modulo},
    {"sign", NULL, NULL},   {"min", NULL, NULL},     {"max", NULL, NULL},
    {"where", NULL, NULL},  {"noise", NULL, NULL},   {NULL, NULL, NULL}};

const af_function *af_find_function(const char *name) {
  static const char *const aliases[][2] = {
      {"arcsin", "asin"},   {"arccos", "acos"},   {"arctan", "atan"},   {"arctan2", "atan2"},
      {"arcsinh", "asinh"}, {"arccosh", "acosh"}, {"arctanh", "atanh"}, {"fabs", "abs"},
      {"power", "pow"},     {"minimum", "min"},   {"maximum", "max"}};
  for (size_t n = 0; n < sizeof aliases / sizeof *aliases; n++) {
    if (strcmp(name, aliases[n][0]) == 0) name = aliases[n][1];
  }
  for (const af_function *function = af_functions; function->name; function++) {
    if (strcmp(name, function->name) == 0) return function;
  }
  return NULL;
}

/* The position is rounded to 36 bits, since two grids may place a point that they share a little
 * differently. */
double af_stir(double seed, double position) {
  const uint64_t place = (af_bits(position + 0.0) + 0x8000U) >> 16U;
  const uint64_t word = af_checksum_term(place, af_checksum_term(0, af_bits(seed + 0.0)));
  return isnan(seed) ? NAN : ((double)(word >> 12U) + 0.5) * 0x1p-51 - 1;
}
