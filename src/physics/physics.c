#include "physics/physics.h"

#include <math.h>
#include <stdio.h>

enum { PRESSURE = AF_ENERGY };

void af_to_conserved(const af_physics *physics, const double *primitive, double *conserved) {
  /* Adding zero turns -0 into +0, which keeps equal states equal bit for bit. */
  conserved[0] = primitive[0] + 0.0;
  if (physics->equation != AF_EULER) return;
  const double density = primitive[AF_DENSITY];
  const double u = primitive[AF_MOMENTUM_X];
  const double v = primitive[AF_MOMENTUM_Y];
  conserved[AF_MOMENTUM_X] = density * u + 0.0;
  conserved[AF_MOMENTUM_Y] = density * v + 0.0;
  conserved[AF_ENERGY] =
      primitive[PRESSURE] / (physics->gamma - 1) + 0.5 * density * (u * u + v * v);
}

void af_to_primitive(const af_physics *physics, const double *conserved, double *primitive) {
  primitive[0] = conserved[0];
  if (physics->equation != AF_EULER) return;
  const double u = conserved[AF_MOMENTUM_X] / conserved[AF_DENSITY];
  const double v = conserved[AF_MOMENTUM_Y] / conserved[AF_DENSITY];
  const double kinetic = 0.5 * (conserved[AF_MOMENTUM_X] * u + conserved[AF_MOMENTUM_Y] * v);
  primitive[AF_MOMENTUM_X] = u;
  primitive[AF_MOMENTUM_Y] = v;
  primitive[PRESSURE] = (physics->gamma - 1) * (conserved[AF_ENERGY] - kinetic);
}

const char *af_flaw(const af_physics *physics, const double *primitive) {
  if (physics->equation != AF_EULER) return isfinite(primitive[0]) ? NULL : "u is not finite";
  if (!isfinite(primitive[AF_DENSITY])) return "density is not finite";
  if (primitive[AF_DENSITY] <= 0) return "density is not positive";
  if (!isfinite(primitive[AF_MOMENTUM_X])) return "velocity_x is not finite";
  if (!isfinite(primitive[AF_MOMENTUM_Y])) return "velocity_y is not finite";
  if (!isfinite(primitive[PRESSURE])) return "pressure is not finite";
  if (primitive[PRESSURE] <= 0) return "pressure is not positive";
  return NULL;
}

double af_joint_rate(const af_physics *physics, double along_x, double along_y) {
  return physics->rate_rule == AF_RATE_COMBINED ? along_x + along_y : fmax(along_x, along_y);
}

static double gas_rate(const af_physics *physics, const double *primitive, double dx, double dy) {
  const double sound = sqrt(physics->gamma * primitive[PRESSURE] / primitive[AF_DENSITY]);
  const double u = fabs(primitive[AF_MOMENTUM_X]);
  const double v = fabs(primitive[AF_MOMENTUM_Y]);
  if (physics->rate_rule == AF_RATE_FASTEST) return fmax((u + sound) / dx, (v + sound) / dy);
  return (u / dx + v / dy) + sound * sqrt(1 / (dx * dx) + 1 / (dy * dy));
}

double af_rate(const af_physics *physics, const double *primitive, double dx, double dy) {
  switch (physics->equation) {
  case AF_EULER:
    return gas_rate(physics, primitive, dx, dy);
  case AF_ADVECTION:
    return af_joint_rate(physics, fabs(physics->speed[AF_X]) / dx, fabs(physics->speed[AF_Y]) / dy);
  case AF_BURGERS:
    return af_joint_rate(physics, fabs(primitive[0]) / dx, fabs(primitive[0]) / dy);
  case AF_SCALAR:
    break;
  }
  return 0; /* a flux table bounds its own speeds, over all the data */
}

af_state_text af_state_in_words(const af_physics *physics, const double *primitive) {
  af_state_text words;
  if (physics->equation == AF_EULER) {
    (void)snprintf(words.text, sizeof words.text, "density %g, velocity (%g, %g), pressure %g",
                   primitive[0], primitive[1], primitive[2], primitive[3]);
  } else {
    (void)snprintf(words.text, sizeof words.text, "u = %.15g", primitive[0]);
  }
  return words;
}
