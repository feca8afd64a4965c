/* The functions that formulas may call. */
#ifndef AF_CASE_FUNCTIONS_H
#define AF_CASE_FUNCTIONS_H

typedef struct {
  const char *name;
  double (*of_one)(double), (*of_two)(double, double); /* with neither, it is muparser's own */
} af_function;

/* Ends with a NULL name. */
extern const af_function af_functions[];

/* The operators && and ||. */
double af_both(double a, double b);
double af_either(double a, double b);

#endif
