/* The description of an equation: all that the code outside its folder knows of it. */
#ifndef AF_PHYSICS_EQUATION_H
#define AF_PHYSICS_EQUATION_H

#include <stdbool.h>
#include <stddef.h>

#include "aflux.h"
#include "physics/choices.h"

typedef struct af_physics af_physics;

/* The names of one component of the state. */
typedef struct {
  const char *conserved; /* in frames */
  const char *primitive; /* in formulas, probes and messages */
  const char *total;     /* its volume integral, in the history */
  const char *source;    /* the key of its rate in [source] */
  bool positive;         /* in both forms */
  bool optional;         /* its primitive form is 0 unless a case gives it */
} af_variable;

/* Three components of the state that form a vector without divergence. */
typedef struct {
  int first;
  int partner; /* the component that changes with it, if the pressure is to stay */
  void (*set)(double *conserved, int d, double value); /* changes both */
  const char *name;                                    /* in messages */
  /* In the history: the integral of half its square, its error, and what positivity has added. */
  const char *content, *divergence, *added;
} af_field;

/* A flux that a case gives as a formula of the state. */
typedef double af_flux_formula(const void *context, int direction, double value);

enum { AF_THIRD_ORDER, AF_FOURTH_ORDER, AF_CURVED_GRID, AF_KERNEL_KINDS };

typedef struct af_equation {
  const char *name;   /* the value of problem.equation */
  const char *family; /* what `aflux keys` calls the equations of its folder together */
  int law;            /* which of those it is */
  int dimensions;
  const struct af_equation *in_3d; /* of one in 2D: the same in 3D */
  /* Of the keys that apply to some equations only, patterns for those that it takes, and NULL. */
  const char *const *keys;
  unsigned splittings; /* a bit for each af_splitting that it has */
  bool doubles_speeds; /* its upwind splitting does */
  bool has_walls;      /* and diodes */
  bool has_rings;      /* it may be axisymmetric */
  bool is_bounded;     /* its only component keeps to the range of the data */
  const char *sample;  /* a smooth periodic case for aflux bench, or NULL */

  /* A step of order 4 times the combined rate: 0.01 below the limit that Fourier analysis gives,
   * whatever the state, the direction of the flow and the shape of the cells. */
  double safe_courant;

  int components;
  const af_variable *variables;
  const af_field *field;         /* or NULL */
  const char *derived;           /* one more name that [source] may use, or NULL */
  const char *const *plotted;    /* further names, which the tools derive; NULL, or ends with it */
  int watched_count, watched[2]; /* the primitive variables whose extremes a run reports */
  int carrier, support; /* what carries the tracers and the weight, and what holds that up */
  /* By direction: a bit for each component that a mirror reverses, and the one that a diode turns
   * outwards. */
  unsigned mirrored[AF_AXES];
  int normal[AF_AXES];
  unsigned swirling;                     /* a bit for each azimuthal component of a ring */
  double placeholder[AF_MAX_COMPONENTS]; /* an admissible state, for unknowns inside solids */

  void (*to_conserved)(const af_physics *physics, const double *primitive, double *conserved);
  void (*to_primitive)(const af_physics *physics, const double *conserved, double *primitive);
  /* The rate of a primitive state in a cell of these sizes. */
  double (*rate)(const af_physics *physics, const double *primitive, const double sizes[AF_AXES]);
  void (*put_in_words)(const af_physics *physics, const double *primitive, char *text, size_t size);
  /* Why the kernel may refuse a state whose variables all look right. */
  const char *hidden_flaw;

  /* If its fluxes are formulas, else 0 and NULL: the size of its tables, how to fill them for a
   * range of states, and the fastest wave in them. The message names a key but no file. */
  size_t table_bytes;
  af_status (*tabulate)(void *tables, int dimensions, const double range[2], af_flux_formula *flux,
                        const void *context, af_error *error);
  double (*top_speed)(const void *tables, int direction);

  /* NULL, or what the kernel is given of a reservoir, from its support, its derived variable and
   * the way in which it flows; or, if the last is NULL, of an exit, whose derived variable may be 0
   * for unknown. */
  void (*plenum)(const af_physics *physics, double support, double derived, const double *way,
                 double *given);
  /* With it: whether a stream leaves faster than sound against a support that would drive a shock
   * up it. */
  bool (*overruns)(const af_physics *physics, const double *primitive, const double *inwards,
                   double support);

  const struct af_kernel *kernels[AF_KERNEL_KINDS][AF_WIDTHS]; /* it may lack all but order 4 */
} af_equation;

static inline bool af_has_kernel(const af_equation *equation, int kind) {
  bool found = false;
  for (int width = 0; width < AF_WIDTHS; width++)
    found |= equation->kernels[kind][width] != NULL;
  return found;
}

static inline bool af_has_third_order(const af_equation *equation) {
  return af_has_kernel(equation, AF_THIRD_ORDER);
}

static inline bool af_is_in_field(const af_equation *equation, int component) {
  const af_field *field = equation->field;
  return field && component >= field->first && component < field->first + 3;
}

#endif
