/* Ends a step of a driven flow with the kick that does just the stated work. */
#include <math.h>

#include "step/workspace.h"

/* The work is gain * power + gain^2 * square / 2. Of the two gains, the smaller pushes the gas the
 * way that it already goes. */
static double gain_for(double work, double power, double square) {
  const double gain = 2 * work / (fabs(power) + sqrt(power * power + 2 * square * work));
  return isfinite(gain) ? copysign(gain, power) : 0;
}

void af_kick(af_stepper *stepper, double dt, bool in_trouble, af_findings *found) {
  const af_workspace *w = stepper->workspace;
  af_force *force = af_force_at(w->driver, stepper->clock.time + dt);
  af_exact_sum sums[AF_FORCE_SUMS] = {0};
  double since = MPI_Wtime();
  if (!in_trouble) w->kernel->weigh(&w->scheme, &w->block.view, force, stepper->scratch, sums);
  af_charge(&stepper->timers.kernel, &since);
  af_packed_sum packed[AF_FORCE_SUMS];
  for (int n = 0; n < AF_FORCE_SUMS; n++)
    packed[n] = af_sum_pack(&sums[n]);
  MPI_Allreduce(MPI_IN_PLACE, packed, AF_FORCE_SUMS * (AF_SUM_DIGITS + 1), MPI_DOUBLE, MPI_SUM,
                stepper->grid->comm);
  af_charge(&stepper->timers.reduction, &since);
  if (in_trouble) return;
  const double carrier = af_packed_value(&packed[AF_SUM_OF_CARRIER]);
  double power = af_packed_value(&packed[AF_SUM_OF_POWER]) / carrier;
  double square = af_packed_value(&packed[AF_SUM_OF_SQUARE]) / carrier;
  for (int e = 0; e < stepper->c->dimensions; e++) {
    force->mean[e] = af_packed_value(&packed[AF_SUM_OF_FORCE + e]) / carrier;
    power -= force->mean[e] * (af_packed_value(&packed[AF_SUM_OF_FLUX + e]) / carrier);
    square -= force->mean[e] * force->mean[e];
  }
  force->gain = gain_for(stepper->c->driving.power * dt, power, square);
  const af_findings stage = *found;
  *found = w->kernel->kick(&w->scheme, &w->block.view, force, stepper->scratch, w->kernel_rows);
  found->residual = stage.residual;
  found->limited = stage.limited;
  found->work /= carrier * dt;
  af_charge(&stepper->timers.kernel, &since);
}
