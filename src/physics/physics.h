/* The constants of an equation, and what set-up and boundaries need to know of a single state. */
#ifndef AF_PHYSICS_PHYSICS_H
#define AF_PHYSICS_PHYSICS_H

#include "physics/equation.h"

struct af_physics {
  const af_equation *equation;
  int law;
  double gamma;
  double speed[AF_AXES];
  const void *tables; /* of fluxes that are given by formulas */
  /* Of a bounded equation: the maximum principle, and the range of the data. They differ only if a
   * source has taken the state past a bound, which then no longer holds. */
  double bounds[2], span[2];
  int tracers;
  bool isothermal; /* each stage ends by restoring the temperature */
  double viscosity, conductivity, resistivity, diffusivity;
  af_floor_kind floor_kind; /* how far a positive variable may fall */
  double floor;
  double frail_internal; /* 0, or the share of the energy below which the limiters guard the
                            internal energy */
  af_rate_rule rate_rule;
  bool whole_states; /* a variable is raised to its floor by scaling the whole state, not alone */
  /* Functions of gamma that a kernel would otherwise compute at every use. */
  double half_gamma_less_one, inverse_gamma_less_one, fragile_share, isothermal_share;
};

/* How far round-off may take a tracer's fraction out of its range. */
#define AF_FRACTION_TOLERANCE 1e-12

/* The components from this one on keep to the range of their data. */
static inline int af_first_ranged(const af_equation *equation) {
  return equation->is_bounded ? 0 : equation->components;
}

/* A tracer's primitive form is its fraction of the carrier. */
void af_to_conserved(const af_physics *physics, const double *primitive, double *conserved);
void af_to_primitive(const af_physics *physics, const double *conserved, double *primitive);

/* The first component that makes a primitive state inadmissible, or AF_NO_FLAW. */
enum { AF_NO_FLAW = -1 };
int af_flaw(const af_physics *physics, const double *primitive);

/* Whether each positive variable of a conserved state is above that share of the reference's. */
bool af_keeps_share(const af_physics *physics, const double *conserved, double share,
                    const double *reference);

/* Gives the conserved state `to` the fractions of `from`. */
void af_carry_tracers(const af_physics *physics, const double *from, double *to);

/* The rate of a primitive state in a cell of these sizes. */
double af_rate(const af_physics *physics, const double *primitive, const double sizes[AF_AXES]);

/* The rate of all directions together, given that of each. */
double af_joint_rate(const af_physics *physics, const double rates[AF_AXES]);

/* The state in words, for messages. */
typedef struct {
  char text[200];
} af_state_text;
af_state_text af_state_in_words(const af_physics *physics, const double *primitive);

#endif
