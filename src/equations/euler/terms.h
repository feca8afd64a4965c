/* All that the terms ask of the Euler equations. */
#ifndef AF_EULER_TERMS_H
#define AF_EULER_TERMS_H

#include "equations/gas/source.h"
#include "equations/gas/viscosity.h"

INLINE diffused diffused_of(const af_physics *physics, state u) {
  return diffused_in_gas(physics, u);
}

INLINE wall_rule wall_rule_of(int n, int d) {
  return (wall_rule){n == d ? -1 : 1, .sticks = true, .is_vector = n != TEMPERATURE};
}

INLINE real leaning_image(spot at, const field *values, int n, reflection image) {
  (void)at, (void)values, (void)n;
  return image.value;
}

INLINE state diffusive_flux(const af_physics *physics, const derivatives *at, int d) {
  (void)physics;
  return viscous_flux(at, d);
}

INLINE state diffusive_rate(const af_physics *physics, const derivatives *at) {
  (void)physics;
  return viscous_rate(at);
}

INLINE mask bears_flux(const af_physics *physics, const double *average, real reach, state flux) {
  return below(reach * viscous_loss(average, reach, flux), spare_internal_energy(physics, average));
}

OUT_OF_LINE void add_ring_diffusion(const sweep *restrict s, const field *values) {
  add_hoop_stress(s, values);
}

#endif
