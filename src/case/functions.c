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
const af_function af_functions[] = {{"sin", sin, NULL, AF_CALL_SIN},
                                    {"cos", cos, NULL, AF_CALL_COS},
                                    {"tan", tan, NULL, AF_CALL_TAN},
                                    {"asin", asin, NULL, 0},
                                    {"acos", acos, NULL, 0},
                                    {"atan", atan, NULL, AF_CALL_ATAN},
                                    {"sinh", sinh, NULL, AF_CALL_SINH},
                                    {"cosh", cosh, NULL, AF_CALL_COSH},
                                    {"tanh", tanh, NULL, AF_CALL_TANH},
                                    {"asinh", asinh, NULL, 0},
                                    {"acosh", acosh, NULL, 0},
                                    {"atanh", atanh, NULL, 0},
                                    {"exp", exp, NULL, 0},
                                    {"log", log, NULL, 0},
                                    {"ln", log, NULL, 0},
                                    {"log10", log10, NULL, 0},
                                    {"log2", log2, NULL, 0},
                                    {"sqrt", sqrt, NULL, 0},
                                    {"cbrt", cbrt, NULL, AF_CALL_CBRT},
                                    {"abs", fabs, NULL, 0},
                                    {"floor", floor, NULL, AF_CALL_FLOOR},
                                    {"ceil", ceil, NULL, AF_CALL_CEIL},
                                    {"round", round, NULL, AF_CALL_ROUND},
                                    {"erf", erf, NULL, 0},
                                    {"erfc", erfc, NULL, 0},
                                    {"not", negation, NULL, AF_CALL_NOT},
                                    {"atan2", NULL, atan2, AF_CALL_ATAN2},
                                    {"pow", NULL, pow, 0},
                                    {"hypot", NULL, hypot, AF_CALL_HYPOT},
                                    {"mod", NULL, af_modulo, AF_CALL_MOD},
                                    {"sign", NULL, NULL, 0},
                                    {"min", NULL, NULL, 0},
                                    {"max", NULL, NULL, 0},
                                    {"where", NULL, NULL, 0},
                                    {"noise", NULL, NULL, 0},
                                    {NULL, NULL, NULL, 0}};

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
