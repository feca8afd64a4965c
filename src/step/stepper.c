/* A time step: its size, its stages, and its repeats. */
#include <math.h>

#include "base/error.h"
#include "grid/geometry.h"
#include "grid/ghosts.h"
#include "grid/groups.h"
#include "step/workspace.h"

enum {
  MOST_HALVINGS = 10, /* for inadmissible states */
  MOST_REPEATS = 60   /* for any cause */
};

/* A step this much shorter than the time so far means that the run will never end. */
#define COLLAPSED 1e-10

/* The ranks keep the largest, which is the cause of the others: bad conditions come before any
 * stage, and stage n is TROUBLE_FIRST_STAGE - n. */
enum { TROUBLE_NONE, TROUBLE_FIRST_STAGE = AF_MOST_STAGES, TROUBLE_CONDITIONS };

/* One try at a step. */
typedef struct {
  double dt;
  bool repeated, upwinds_tracers;
  const af_conditions *conditions[AF_STEP_TIMES];
  af_ranges ranges;
  af_exact_sum added;
  af_tally tally;
  int trouble; /* on this rank, as `error` says */
  af_error error;
} attempt;

double *af_stepper_lend_scratch(const af_stepper *stepper) {
  af_workspace *w = stepper->workspace;
  if (w->skipping == AF_SKIP_ON) w->skipping = AF_SKIP_AFRESH;
  w->changed = af_everywhere();
  return stepper->scratch;
}

/* After a stage. Sides that move are renewed everywhere. */
static void note_changes(af_stepper *stepper, const af_findings *found) {
  af_workspace *w = stepper->workspace;
  if (w->skipping == AF_SKIP_NOTHING) return;
  w->skipping = AF_SKIP_ON;
  w->changed = w->moving ? af_everywhere() : af_with_ghosts(stepper->grid, found->written);
}

static void complete_ghosts(af_stepper *stepper, const af_conditions *conditions, bool has_row_ends,
                            double *state) {
  double since = MPI_Wtime();
  af_grid_exchange(stepper->grid, state);
  af_charge(&stepper->timers.exchange, &since);
  const af_box changed = stepper->workspace->changed;
  if (af_box_is_everywhere(changed)) af_open_sides(stepper, conditions, state);
  af_copy_ghosts_in(stepper->grid, conditions, changed, has_row_ends, state);
  af_close_curved_sides(stepper, conditions, state);
  af_charge(&stepper->timers.boundary, &since);
}

/* Speeds that no single state shows: a tabulated flux's over its whole range, and that which
 * gravity gives over one cell. */
static double rate_of_laws(const af_stepper *stepper) {
  const af_workspace *w = stepper->workspace;
  double rates[AF_AXES] = {0};
  double diffusion = 0;
  for (int d = 0; d < stepper->c->dimensions; d++) {
    const double size = w->smallest_size[d];
    rates[d] = fmax(sqrt(fabs(w->scheme.gravity[d]) / size), w->block.falling_rates[d]);
    if (!w->tables) continue;
    rates[d] = fmax(rates[d], stepper->c->equation->top_speed(w->tables, d) / size);
    diffusion += w->scheme.diffusive_weight * stepper->c->diffusivity / (size * size);
  }
  return af_joint_rate(&w->scheme.physics, rates) + diffusion;
}

af_status af_review_state(af_stepper *stepper, const char *subject, af_error *error) {
  af_workspace *w = stepper->workspace;
  const af_grid *grid = stepper->grid;
  const af_conditions *conditions = &w->conditions[w->now];
  if (af_set_ranges(stepper, &stepper->clock.ranges, error) != AF_OK) return AF_BAD_INPUT;
  (void)af_stepper_lend_scratch(stepper);
  af_settle(stepper, stepper->state);
  complete_ghosts(stepper, conditions, false, stepper->state);
  w->sides_are_current = true;
  const af_findings found =
      w->kernel->diagnose(&w->scheme, &w->block.view, stepper->state, w->kernel_rows);
  if (found.faulty) af_describe_fault(stepper, &found, stepper->clock.time, subject, error);
  AF_TRY(af_agree(grid->comm, found.faulty ? AF_BAD_INPUT : AF_OK, error));
  af_tally tally = {0};
  af_tally_findings(stepper, &found, stepper->state, conditions, &stepper->clock.ranges, &tally);
  af_measure_flows(stepper, tally.largest.rate, &w->flows);
  af_tally_sums(stepper, stepper->state, stepper->clock.time, &w->flows, &tally);
  af_tally_reduce(&w->reduction, grid->comm, &tally);
  if (tally.largest.maximum[0] == -INFINITY) {
    return af_fail(error, AF_BAD_INPUT, "%s: grid.solid is true in every cell", stepper->c->source);
  }
  af_publish_tally(stepper, &tally);
  stepper->diagnostics.is_steady = stepper->diagnostics.has_stalled = false;
  return AF_OK;
}

af_status af_stepper_start(af_stepper *stepper, af_error *error) {
  af_workspace *w = stepper->workspace;
  const af_grid *grid = stepper->grid;
  const af_physics *physics = &w->scheme.physics;
  af_conditions *conditions = &w->conditions[w->now];
  af_conditions_evaluate(grid, physics, stepper->clock.time, conditions);
  *error = conditions->error;
  AF_TRY(af_agree(grid->comm, conditions->status == AF_OK ? AF_OK : AF_BAD_INPUT, error));
  af_mark_walls(grid, conditions, &w->block);
  if (grid->mesh) AF_TRY(af_locate_probes(stepper, error));
  if (stepper->c->has_background) AF_TRY(af_start_background(stepper, error));
  af_ranges *ranges = &stepper->clock.ranges;
  af_join(physics, &conditions->ranges, ranges);
  if (stepper->clock.step == 0)
    af_include_block(grid, &w->block.view, physics, stepper->state,
                     af_node_kind(stepper->grid->dimensions), ranges);
  af_share_ranges(grid->comm, physics, ranges);
  for (int n = 0; n < stepper->c->tracers; n++) {
    if (af_gives(&stepper->c->sources, physics->equation->components + n))
      memcpy(ranges->of[n], (double[]){0, 1}, sizeof ranges->of[n]);
  }
  if (!stepper->clock.ranges.groups.are_known)
    AF_TRY(af_find_groups(grid, &w->block.view, stepper->state, stepper->clock.time,
                          &stepper->clock.ranges.groups, error));
  stepper->diagnostics = (af_diagnostics){.minimum = {INFINITY}, .maximum = {-INFINITY}};
  AF_TRY(af_review_state(stepper, "the initial state", error));
  if (!stepper->has_lag) af_stepper_forget_lag(stepper);
  stepper->timers = (af_timers){0};
  return AF_OK;
}

/* Evaluates the boundary conditions of the later stages, if they move. */
static af_status look_ahead(af_stepper *stepper, double end_time, attempt *a, af_error *error) {
  af_workspace *w = stepper->workspace;
  for (int n = 0; n < AF_STEP_TIMES; n++)
    a->conditions[n] = &w->conditions[w->now];
  a->ranges = stepper->clock.ranges;
  if (!w->moving) return AF_OK;
  double since = MPI_Wtime();
  const double times[AF_STEP_TIMES] = {
      [AF_STEP_END] = end_time, [AF_STEP_MIDDLE] = stepper->clock.time + 0.5 * a->dt};
  for (int n = AF_STEP_END; n < AF_STEP_TIMES; n++) {
    af_conditions *later = &w->conditions[(w->now + n) % AF_STEP_TIMES];
    af_conditions_evaluate(stepper->grid, &w->scheme.physics, times[n], later);
    a->conditions[n] = later;
    a->tally.largest.inflow_rate = fmax(a->tally.largest.inflow_rate, later->rate);
    af_join(&w->scheme.physics, &later->ranges, &a->ranges);
    if (later->status == AF_OK) continue;
    a->trouble = TROUBLE_CONDITIONS;
    a->error = later->error;
  }
  af_charge(&stepper->timers.boundary, &since);
  if (af_range_count(&w->scheme.physics) == 0) return AF_OK;
  /* The limiters must know of new extremes in the inflow before the stages that let them in. */
  af_share_ranges(stepper->grid->comm, &w->scheme.physics, &a->ranges);
  af_charge(&stepper->timers.reduction, &since);
  AF_TRY(af_set_ranges(stepper, &a->ranges, error));
  a->tally.largest.inflow_rate = fmax(a->tally.largest.inflow_rate, rate_of_laws(stepper));
  return AF_OK;
}

static void constrain(af_stepper *stepper, const af_stage *stage, bool in_trouble,
                      af_findings *found) {
  const af_workspace *w = stepper->workspace;
  if (!w->kernel->constrain) return;
  double since = MPI_Wtime();
  af_share_transport(stepper, stage->output);
  af_charge(&stepper->timers.exchange, &since);
  if (!in_trouble)
    *found = w->kernel->constrain(&w->scheme, &w->block.view, stage, found, w->kernel_rows);
  af_charge(&stepper->timers.kernel, &since);
}

static af_stage stage_of(const af_stepper *stepper, attempt *a, int n) {
  const af_workspace *w = stepper->workspace;
  const af_runge_kutta *method = &w->method;
  const bool last = n == method->stages - 1;
  return (af_stage){.input = n == 0 ? stepper->state : stepper->scratch,
                    .base = stepper->state,
                    .output = stepper->scratch,
                    .dt = method->stage_length * a->dt,
                    .weight = method->weights[n],
                    .later_base_share = af_later_base_share(method, n),
                    .base_time = stepper->clock.time,
                    .input_time = af_share_of_step(method->times[n]) * a->dt,
                    .output_time = af_share_of_step(method->times[n + 1]) * a->dt,
                    .end_time = a->dt,
                    .completes = last && !stepper->c->steady ? method : NULL,
                    .fills_memos = !w->has_memos,
                    .diagnosed = last,
                    .skipping = w->skipping,
                    .changed = w->changed,
                    .careful = a->repeated,
                    .upwinds_tracers = a->upwinds_tracers,
                    .blends = last ? stepper->blends : NULL,
                    .blend_layout = stepper->blend_layout,
                    .force_share = af_share_of_stage(method, n),
                    .added = &a->added,
                    .later_weight = af_later_weight(method, n)};
}

static void tally_tracers(const af_case *c, const af_findings *found, af_tally *tally) {
  if (found->tracer_strays) tally->largest.tracer_strays = 1;
  if (found->burns_in_a_jump) tally->largest.burns_in_a_jump = 1;
  for (int n = 0; n < c->tracers; n++)
    tally->largest.overflow[n] = fmax(tally->largest.overflow[n], found->overflow[n]);
}

/* Leaves the new state in the scratch array, and the old one untouched. A rank in trouble goes on
 * exchanging, so that nobody waits for it. */
static af_status try_step(af_stepper *stepper, double end_time, attempt *a, af_error *error) {
  af_workspace *w = stepper->workspace;
  const af_runge_kutta *method = &w->method;
  AF_TRY(look_ahead(stepper, end_time, a, error));
  if (w->walls_move && w->background) af_follow_sides(stepper);
  if (!w->sides_are_current) {
    (void)af_stepper_lend_scratch(stepper); /* a try that failed has written to it */
    af_fill_sides(stepper, a->conditions[AF_STEP_START], stepper->state);
  }
  w->sides_are_current = false;
  af_clear_flows(stepper->c, &w->flows);
  af_set_paces(stepper, fmax(w->rate, rate_of_laws(stepper)));
  af_row_ends ends;
  const bool may_copy_rows =
      af_prepare_row_ends(stepper->grid, a->conditions[AF_STEP_START], stepper->scratch, &ends);
  af_findings found = {0};
  for (int n = 0; n < method->stages; n++) {
    const bool kicks = n == method->stages - 1 && w->driver;
    const bool has_row_ends = may_copy_rows && !kicks;
    af_stage stage = stage_of(stepper, a, n);
    stage.on_final_rows = has_row_ends ? af_copy_row_ends : NULL;
    stage.context = &ends;
    af_count_flows(stepper->c, &w->flows, &stage);
    double since = MPI_Wtime();
    if (w->walls_move) af_mark_walls(stepper->grid, a->conditions[method->times[n]], &w->block);
    if (!a->trouble) found = w->kernel->run(&w->scheme, &w->block.view, &stage, w->kernel_rows);
    w->has_memos |= !a->trouble;
    af_charge(&stepper->timers.kernel, &since);
    constrain(stepper, &stage, a->trouble, &found);
    note_changes(stepper, &found);
    tally_tracers(stepper->c, &found, &a->tally);
    if (kicks) af_kick(stepper, a->dt, a->trouble || found.faulty, &found);
    if (found.faulty && !a->trouble) {
      a->trouble = TROUBLE_FIRST_STAGE - n;
      af_describe_fault(stepper, &found,
                        stepper->clock.time +
                            (found.fault == AF_FAULT_OF_STATE ? 0 : stage.input_time),
                        "the state", &a->error);
    }
    complete_ghosts(stepper, a->conditions[method->times[n + 1]], has_row_ends, stage.output);
  }
  af_tally_findings(stepper, &found, stepper->scratch, a->conditions[AF_STEP_END], &a->ranges,
                    &a->tally);
  /* These can raise the rate within a step, as an inflow can. */
  if ((stepper->c->has_source || w->driver || w->scheme.coefficients) && !a->trouble)
    a->tally.largest.inflow_rate = fmax(a->tally.largest.inflow_rate, found.rate);
  a->tally.largest.trouble = a->trouble;
  double since = MPI_Wtime();
  af_tally_sums(stepper, stepper->scratch, end_time, &w->flows, &a->tally);
  if (w->kernel->constrain)
    a->tally.summed.exact[af_added_sum(stepper->c)] = af_sum_pack(&a->added);
  af_charge(&stepper->timers.kernel, &since);
  af_tally_reduce(&w->reduction, stepper->grid->comm, &a->tally);
  af_charge(&stepper->timers.reduction, &since);
  return AF_OK;
}

/* If a tracer leaves its range, the same step is taken with upwind fluxes for the tracers. A
 * shorter one would change the gas. */
static af_status try_with_tracers(af_stepper *stepper, double end_time, attempt *a,
                                  af_error *error) {
  const double stop_request = a->tally.largest.stop_request;
  AF_TRY(try_step(stepper, end_time, a, error));
  if (a->tally.largest.trouble != TROUBLE_NONE || a->tally.largest.tracer_strays == 0) return AF_OK;
  *a = (attempt){.dt = a->dt,
                 .repeated = a->repeated,
                 .upwinds_tracers = true,
                 .tally.largest.stop_request = stop_request};
  return try_step(stepper, end_time, a, error);
}

static void accept(af_stepper *stepper, const attempt *a, double end_time, double full_step) {
  af_workspace *w = stepper->workspace;
  double *old = stepper->state;
  stepper->state = stepper->scratch;
  stepper->scratch = old;
  w->now = (int)(a->conditions[AF_STEP_END] - w->conditions);
  w->sides_are_current = true;
  stepper->clock.time = end_time;
  stepper->clock.step++;
  stepper->clock.ranges = a->ranges;
  if (w->kernel->constrain)
    stepper->clock.added += af_whole_turn(stepper->grid) *
                            af_packed_value(&a->tally.summed.exact[af_added_sum(stepper->c)]);
  af_publish_tally(stepper, &a->tally);
  stepper->diagnostics.step_size = a->dt;
  for (int n = 0; n < stepper->c->tracers; n++)
    stepper->overflow[n] = fmax(stepper->overflow[n], a->tally.largest.overflow[n]);
  stepper->burns_in_a_jump |= a->tally.largest.burns_in_a_jump > 0;
  stepper->diagnostics.residual =
      a->tally.largest.residual * (isfinite(full_step) ? full_step / a->dt : 1);
  stepper->diagnostics.is_steady = af_has_settled(stepper, full_step);
  if (af_is_at_milestone(stepper)) af_pass_milestone(stepper);
}

/* Collective. Gives all ranks the message of one that met the earliest trouble. */
static af_status give_up(const af_stepper *stepper, attempt *a, int halvings, af_error *error) {
  const bool speaks = a->trouble == (int)a->tally.largest.trouble;
  (void)af_agree(stepper->grid->comm, speaks ? AF_FAILED : AF_OK, &a->error);
  if (a->tally.largest.trouble == TROUBLE_CONDITIONS) {
    *error = a->error;
    return AF_FAILED;
  }
  const af_case *c = stepper->c;
  const bool unlimited =
      c->average_limiter == AF_LIMITER_NONE || c->point_limiter == AF_LIMITER_NONE;
  return af_fail(error, AF_FAILED, "%s, in step %lld, even after halving the step %d times%s",
                 a->error.message, (long long)stepper->clock.step + 1, halvings,
                 unlimited ? "; a limiter is off" : "");
}

/* A source moves a scalar law's range, and its tables with it. What was found with the old tables
 * is dropped, since a resumed run would not have it. */
static af_status follow_source(af_stepper *stepper, af_error *error) {
  af_workspace *w = stepper->workspace;
  w->sides_are_current = false;
  if (w->tables) w->rate = 0;
  return af_set_ranges(stepper, &stepper->clock.ranges, error);
}

af_status af_stepper_step(af_stepper *stepper, double target, int stop_request, af_error *error) {
  if (stepper->c->has_source && stepper->c->equation->is_bounded)
    AF_TRY(follow_source(stepper, error));
  af_workspace *w = stepper->workspace;
  if (af_damp_swings(stepper)) {
    af_settle(stepper, stepper->state);
    complete_ghosts(stepper, &w->conditions[w->now], false, stepper->state);
  }
  const af_case *c = stepper->c;
  const double time = stepper->clock.time;
  const double courant = stepper->workspace->courant;
  const double left = target - time;
  const double rate = fmax(stepper->workspace->rate, rate_of_laws(stepper));
  /* If nothing moves yet, short steps keep an eye on the inflow and the source. */
  const bool may_start = stepper->workspace->moving || c->has_source;
  const double full_step = rate == 0 && may_start ? 1e-3 * c->end : courant / rate;
  if (!(full_step > COLLAPSED * time)) return af_report_collapse(stepper, 1, full_step, error);
  double dt = left <= full_step ? left : fmin(full_step, 0.5 * left);
  int halvings = 0;
  for (int repeats = 0;; repeats++) {
    attempt a = {.dt = dt, .repeated = repeats > 0, .tally.largest.stop_request = stop_request};
    const double end_time = dt == left ? target : time + dt;
    AF_TRY(try_with_tracers(stepper, end_time, &a, error));
    const bool outrun = dt * a.tally.largest.inflow_rate > 2 * courant;
    if (a.tally.largest.trouble == TROUBLE_NONE && !outrun) {
      accept(stepper, &a, end_time, full_step);
      stepper->clock.repeated_steps += repeats;
      return AF_OK;
    }
    dt *= 0.5;
    const bool collapsed = dt <= COLLAPSED * time || repeats == MOST_REPEATS;
    if (a.tally.largest.trouble == TROUBLE_CONDITIONS) return give_up(stepper, &a, halvings, error);
    if (outrun && collapsed) return af_report_collapse(stepper, AF_STEP_TIMES, dt, error);
    if (outrun) continue;
    if (collapsed || halvings == MOST_HALVINGS) return give_up(stepper, &a, halvings, error);
    halvings++;
  }
}
