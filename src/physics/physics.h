/* The constants of an equation, and what set-up and boundaries need to know of a single state. */
#ifndef AF_PHYSICS_PHYSICS_H
#define AF_PHYSICS_PHYSICS_H

#include "physics/equation.h"

struct af_physics {
  const af_equation *equation;
  int law;
  double gamma;
  double speed[2];
  const void *tables;       /* of fluxes that are given by formulas */
  double bounds[2];         /* of a bounded equation */
  af_floor_kind floor_kind; /* how far a positive variable may fall */
  double floor;
  af_rate_rule rate_rule;
  bool whole_states; /* a variable is raised to its floor by scaling the whole state, not alone */
  /* Functions of gamma that a kernel would otherwise compute at every use. */
  double half_gamma_less_one, inverse_gamma_less_one, fragile_share;
};

void af_to_conserved(const af_physics *physics, const double *primitive, double *conserved);
void af_to_primitive(const af_physics *physics, const double *conserved, double *primitive);

/* The first component that makes a primitive state inadmissible, or AF_NO_FLAW. */
enum { AF_NO_FLAW = -1 };
int af_flaw(const af_physics *physics, const double *primitive);

/* Whether each positive variable of a conserved state is above that share of the reference's. */
bool af_keeps_share(const af_physics *physics, const double *conserved, double share,
                    const double *reference);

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
