/* A term that any equation can have, as the sweep sees it: a pass for each moment of a row at which
 * it has work, and else NULL. A case pays only for the terms that it uses. */
#ifndef AF_SWEEP_TERM_H
#define AF_SWEEP_TERM_H

#include "sweep/rows.h"

typedef struct term {
  void (*take_rows)(const sweep *s, allotment *room);
  void (*enter_strip)(const sweep *s);
  void (*enter_layer)(const sweep *s); /* its rolling layers move on; not if all the rows sleep */
  void (*enter_row)(const sweep *s);
  void (*load)(const sweep *s); /* the method has loaded ahead(1), from a depth_in_tile of -3 on */
  void (*complete)(const sweep *s); /* the row's centres are known, from a depth of -1 on */
  void (*add_fluxes)(const sweep *s,
                     int d); /* the method's are limited; the last axis comes first */
  void (*change)(const sweep *s, af_kind kind); /* a result has yet to be limited */
  void (*follow)(sweep *s, af_kind kind);       /* it is limited, but not combined with the base */
  void (*finish)(sweep *s, af_kind kind);       /* it is combined */
} term;

/* Calls one pass of each of the sweep's terms. */
#define RUN_TERMS(s, pass, ...)                             \
  for (const term *const *each = (s)->terms; *each; each++) \
    if ((*each)->pass) (*each)->pass(__VA_ARGS__)

/* The terms do not depend on the order, so an equation compiles them apart from its kernels. */
typedef struct {
  /* Gives a sweep the terms of its scheme, and their rows. */
  void (*choose)(sweep *s, allotment *room);
  /* Fills the block's side_values from an open side's given states. */
  void (*keep_side_values)(const af_physics *physics, const af_block *block, af_side side,
                           const af_open_side *data);
  /* Adds the integrals of the stage's input to `sums`. */
  void (*integrate)(sweep *s, af_exact_sum *sums);
  /* The largest diffusivity by the formulas of the coefficients, at a vector of a state array. */
  real (*diffusivity)(sweep *s, af_kind kind, ptrdiff_t i, const double *place);
} term_set;

#ifndef AF_WIDTH
#define AF_WIDTH generic
#endif
#define AF_NAMED_(name, width) af_##name##_##width
#define AF_NAMED(name, width) AF_NAMED_(name, width)
#define AF_AT_THIS_WIDTH(name) AF_NAMED(name, AF_WIDTH)
#define AF_TERMS_OF_(family, dimensions, curved) family##_terms##dimensions##_##curved
#define AF_TERMS_OF(family, dimensions, curved) AF_TERMS_OF_(family, dimensions, curved)
#define AF_TERMS AF_TERMS_OF(AF_FAMILY, AF_DIMENSIONS, AF_CURVED)

extern const term_set AF_AT_THIS_WIDTH(AF_TERMS);

#endif
