#include "case/functions.h"

#include <math.h>
#include <stddef.h>

static double negation(double a) {
  return a == 0;
}

double af_both(double a, double b) {
  return a != 0 && b != 0;
}

double af_either(double a, double b) {
  return a != 0 || b != 0;
}

static double modulo(double a, double b) {
  return a - b * floor(a / b);
}

/* muparser's own inverse hyperbolic functions lose digits. */
const af_function af_functions[] = {
    {"sin", sin, NULL},     {"cos", cos, NULL},      {"tan", tan, NULL},     {"asin", asin, NULL},
    {"acos", acos, NULL},   {"atan", atan, NULL},    {"sinh", sinh, NULL},   {"cosh", cosh, NULL},
    {"tanh", tanh, NULL},   {"asinh", asinh, NULL},  {"acosh", acosh, NULL}, {"atanh", atanh, NULL},
    {"exp", exp, NULL},     {"log", log, NULL},      {"ln", log, NULL},      {"log10", log10, NULL},
    {"log2", log2, NULL},   {"sqrt", sqrt, NULL},    {"cbrt", cbrt, NULL},   {"abs", fabs, NULL},
    {"floor", floor, NULL}, {"ceil", ceil, NULL},    {"round", round, NULL}, {"erf", erf, NULL},
    {"erfc", erfc, NULL},   {"not", negation, NULL}, {"atan2", NULL, atan2}, {"pow", NULL, pow},
    {"hypot", NULL, hypot}, {"mod", NULL, modulo},   {"sign", NULL, NULL},   {"min", NULL, NULL},
    {"max", NULL, NULL},    {NULL, NULL, NULL}};
