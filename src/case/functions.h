/* The functions that formulas may call. */
#ifndef AF_CASE_FUNCTIONS_H
#define AF_CASE_FUNCTIONS_H

#include "base/program.h"

typedef struct {
  const char *name;
  double (*of_one)(double), (*of_two)(double, double); /* with neither, it is a case apart */
  af_call call;
} af_function;

/* Ends with a NULL name. */
extern const af_function af_functions[];

/* The function of this name, which may be NumPy's for it, or NULL. */
const af_function *af_find_function(const char *name);

/* The value of noise(seed) is this of the seed and x, and then of the result and each further
 * coordinate. */
double af_stir(double seed, double position);

/* The operators && and ||. */
double af_both(double a, double b);
double af_either(double a, double b);
double af_modulo(double a, double b);

#endif
