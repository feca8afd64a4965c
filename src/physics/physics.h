/* The constants of an equation, and what set-up and boundaries need to know of a single state. */
#ifndef AF_PHYSICS_PHYSICS_H
#define AF_PHYSICS_PHYSICS_H

#include <stdbool.h>

#include "physics/choices.h"
#include "physics/flux_table.h"

typedef struct {
  af_equation equation;
  double gamma;
  double speed[2];             /* advection */
  const af_flux_table *tables; /* a scalar flux given by formulas: one for each direction */
  double bounds[2];            /* scalar laws: the maximum principle */
  af_floor_kind floor_kind;    /* Euler: how far density and pressure may fall */
  double floor;
  af_rate_rule rate_rule;
  bool whole_states; /* a density is raised by scaling its whole state, not alone */
  /* Set by af_prepared: the kernel would compute them at every use. */
  double half_gamma_less_one;
  double heat_per_pressure;
  double fragile_pressure; /* over the total energy */
} af_physics;

static inline af_physics af_prepared(af_physics physics) {
  physics.half_gamma_less_one = 0.5 * (physics.gamma - 1);
  physics.heat_per_pressure = 1 / (physics.gamma - 1);
  physics.fragile_pressure = 0.15 * (physics.gamma - 1);
  return physics;
}

void af_to_conserved(const af_physics *physics, const double *primitive, double *conserved);
void af_to_primitive(const af_physics *physics, const double *conserved, double *primitive);

/* NULL if the primitive state is admissible, else what is wrong with it. */
const char *af_flaw(const af_physics *physics, const double *primitive);

/* The rate of a primitive state in a cell of dx by dy. */
double af_rate(const af_physics *physics, const double *primitive, double dx, double dy);

/* The rate of two directions together, given that of each. */
double af_joint_rate(const af_physics *physics, double along_x, double along_y);

/* The state in words, for messages. */
typedef struct {
  char text[128];
} af_state_text;
af_state_text af_state_in_words(const af_physics *physics, const double *primitive);

#endif
