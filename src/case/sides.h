/* The table of the kinds of side. Keys, formulas, ghosts and flags all follow from it. */
#ifndef AF_CASE_SIDES_H
#define AF_CASE_SIDES_H

#include <stdbool.h>

#include "sweep/choices.h"

enum { AF_BOUNDARY_KINDS = AF_JOINED }; /* that a case may name */

typedef enum {
  AF_GHOSTS_WRAP,    /* copies from the other end of the axis */
  AF_GHOSTS_NEAREST, /* copies of the last unknown inside */
  AF_GHOSTS_MIRROR,
  AF_GHOSTS_GIVEN /* from formulas, such as those of [inflow] */
} af_ghost_rule;

typedef struct {
  const char *name;
  af_ghost_rule ghosts;
  bool in_formulas;    /* a side's formula may choose it */
  bool yields;         /* to a defined name, since released cases may have defined one such */
  bool is_wall;        /* it bears the weight of the gas */
  bool sticks;         /* viscous gas is at rest on it */
  bool turns_outwards; /* the flow in its ghosts */
  int open_from_order; /* from this order on its fluxes come from Riemann problems; 0 for never */
} af_boundary;

extern const af_boundary af_boundaries[AF_JOINED + 1];
extern const char *const af_side_names[AF_MAX_SIDES];

/* For messages: all that a side may be, and what its formula may give. */
extern const char af_sides_in_words[], af_choices_of_side_in_words[];

#endif
