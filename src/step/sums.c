/* The integrals and the flows, on their way into a tally. */
#include "step/workspace.h"

void af_tally_sums(const af_stepper *stepper, const double *state, double time,
                   const af_flows *flows, af_tally *tally) {
  const af_workspace *w = stepper->workspace;
  const int count = stepper->c->integral_count;
  for (int d = 0; stepper->c->has_solid && d < stepper->c->dimensions; d++)
    tally->summed.exact[count + d] = af_sum_pack(&flows->solid_forces[d]);
  for (int n = 0; n < af_flow_count(stepper->c); n++) {
    const af_flow flow = af_flow_number(stepper->c, n);
    tally->summed.exact[af_first_flow(stepper->c) + n] =
        af_sum_pack(&flows->sides[flow.side][flow.component]);
  }
  if (count == 0) return;
  af_exact_sum sums[AF_MAX_INTEGRALS];
  memset(sums, 0, count * sizeof *sums);
  w->kernel->integrate(&w->scheme, &w->block.view, state, time, sums, w->kernel_rows);
  for (int n = 0; n < count; n++)
    tally->summed.exact[n] = af_sum_pack(&sums[n]);
}

void af_publish_sums(af_stepper *stepper, const af_tally *tally) {
  const int count = stepper->c->integral_count;
  for (int n = 0; n < count; n++)
    stepper->diagnostics.integrals[n] = af_packed_value(&tally->summed.exact[n]);
  for (int d = 0; stepper->c->has_solid && d < stepper->c->dimensions; d++)
    stepper->diagnostics.force[d] = af_packed_value(&tally->summed.exact[count + d]);
  for (int n = 0; n < af_flow_count(stepper->c); n++) {
    /* Round a body of revolution, the radial forces cancel. */
    const bool cancels = stepper->grid->axisymmetric && af_flow_number(stepper->c, n).component ==
                                                            stepper->c->equation->normal[AF_Y];
    stepper->diagnostics.flows[n] =
        cancels ? 0 : af_packed_value(&tally->summed.exact[af_first_flow(stepper->c) + n]);
  }
}

void af_clear_flows(const af_case *c, af_flows *flows) {
  if (c->has_solid) memset(flows->solid_forces, 0, sizeof flows->solid_forces);
  for (af_side side = 0; side < af_side_count(c); side++) {
    if (c->reported_sides >> side & 1U) memset(flows->sides[side], 0, sizeof flows->sides[side]);
  }
}

void af_count_flows(const af_case *c, af_flows *flows, af_stage *stage) {
  stage->solid_forces = c->has_solid ? flows->solid_forces : NULL;
  for (af_side side = 0; side < af_side_count(c); side++)
    stage->side_flows[side] = c->reported_sides >> side & 1U ? flows->sides[side] : NULL;
}

/* The fluxes come from a stage, whose result is dropped. Some limiters depend on its length. */
void af_measure_flows(const af_stepper *stepper, double rate, af_flows *flows) {
  const af_workspace *w = stepper->workspace;
  af_clear_flows(stepper->c, flows);
  if (!stepper->c->has_solid && !stepper->c->reported_sides) return;
  MPI_Allreduce(MPI_IN_PLACE, &rate, 1, MPI_DOUBLE, MPI_MAX, stepper->grid->comm);
  if (!(rate > 0)) return; /* there is no gas */
  af_set_paces(stepper, rate);
  af_stage stage = {.input = stepper->state,
                    .base = stepper->state,
                    .output = stepper->scratch,
                    .dt = w->method.stage_length * w->courant / rate,
                    .weight = 1,
                    .base_time = stepper->clock.time,
                    .fills_memos = !w->has_memos,
                    .force_share = 1};
  af_count_flows(stepper->c, flows, &stage);
  (void)w->kernel->run(&w->scheme, &w->block.view, &stage, w->kernel_rows);
}
