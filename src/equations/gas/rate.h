/* The rate that limits the step, for a gas with or without a field. */
#ifndef AF_GAS_RATE_H
#define AF_GAS_RATE_H

#include <math.h>

#include "physics/physics.h"

/* Of gas with that velocity, through which waves run at `wave` in any direction. */
static inline double gas_rate(const af_physics *physics, const double *velocity, double wave,
                              const double sizes[AF_AXES]) {
  double fastest = 0;
  double flow = 0;
  double diagonal = 0;
  for (int d = 0; d < physics->equation->dimensions; d++) {
    const double speed = fabs(velocity[d]);
    fastest = fmax(fastest, (speed + wave) / sizes[d]);
    flow += speed / sizes[d];
    diagonal += 1 / (sizes[d] * sizes[d]);
  }
  return physics->rate_rule == AF_RATE_FASTEST ? fastest : flow + wave * sqrt(diagonal);
}

#endif
