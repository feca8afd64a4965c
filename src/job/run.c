/* A whole run: frames on their times, checkpoints, and the reasons to stop. */
#include <locale.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "job/deadline.h"
#include "job/forecast.h"
#include "job/output.h"
#include "job/schedule.h"
#include "job/summary.h"

#define FLUSH_SECONDS 1.0
#define REMEMBERED_STEPS 16.0
#define MOST_DIVERGENCE 1e-10 /* far above round-off */

/* What one rank asks of all, through the step's reduction. The largest wins. */
typedef enum { GO_ON, NEWS, CHECKPOINT, WALL_LIMIT, JOB_LIMIT, INTERRUPTED, ROWS_LOST } request;

typedef struct {
  af_solver *solver;
  af_stepper *stepper;
  af_monitor *monitor;
  void *context;
  locale_t own_locale, callers_locale;
  af_schedule schedule;
  af_deadline deadline;
  af_output output;
  af_outcome outcome;
  bool interrupted, told_of_overflow, told_of_burning, told_of_divergence;
  af_stall_watch watch;
  struct {
    double step, seconds, usual_seconds;
  } slow; /* the step that the user has yet to be told of; 0 if none */
  double usual_step_seconds, last_step_seconds, write_seconds, checkpointed_at, flushed_at;
} run;

static void call_monitor(run *r, const char *news) {
  if (!r->monitor) return;
  (void)uselocale(r->callers_locale);
  if (r->monitor(r->solver, news, r->context)) r->interrupted = true;
  (void)uselocale(r->own_locale);
}

__attribute__((format(printf, 2, 3))) static void tell(run *r, const char *format, ...) {
  char news[2 * PATH_MAX];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(news, sizeof news, format, arguments);
  va_end(arguments);
  call_monitor(r, news);
}

static void warn(run *r, const af_warnings *warnings) {
  for (int n = 0; n < warnings->count; n++)
    tell(r, "warning: %s", warnings->list[n].message);
}

/* Collective, so that the monitor hears the same on all ranks. */
static void pass_on_news(run *r) {
  af_share_warnings(r->solver->comm, &r->output.news);
  warn(r, &r->output.news);
  r->output.news.count = 0;
  MPI_Allreduce(MPI_IN_PLACE, &r->slow.step, sizeof r->slow / sizeof(double), MPI_DOUBLE, MPI_MAX,
                r->solver->comm);
  if (r->slow.step > 0) {
    tell(r, "warning: step %.0f took %.0f s, against %.2g s before", r->slow.step, r->slow.seconds,
         r->slow.usual_seconds);
  }
  memset(&r->slow, 0, sizeof r->slow);
}

static void expect_output(run *r) {
  af_stall_watch_expect(&r->watch, AF_WORK_OUTPUT, r->stepper->clock.step, r->write_seconds);
}

static af_status save(run *r, bool as_frame, af_error *error) {
  expect_output(r);
  const double start = MPI_Wtime();
  const af_status status =
      as_frame ? af_output_frame(&r->output, error) : af_output_checkpoint(&r->output, error);
  const double now = MPI_Wtime();
  r->outcome.output_seconds += now - start;
  r->write_seconds = fmax(r->write_seconds, now - start);
  if (!as_frame) r->checkpointed_at = now;
  pass_on_news(r);
  AF_TRY(status);
  tell(r, "wrote %s at t = %g, step %lld",
       af_saved_name(as_frame ? r->output.last_frame.number : AF_CHECKPOINT).text,
       r->stepper->clock.time, (long long)r->stepper->clock.step);
  return AF_OK;
}

static af_status save_frame(run *r, af_error *error) {
  return r->output.last_frame.step == r->stepper->clock.step ? AF_OK : save(r, true, error);
}

static bool end_with(run *r, const char *status, const char *reason) {
  r->outcome.status = status;
  r->outcome.reason = reason;
  return true;
}

static bool end_as_steady(run *r) {
  const bool is_low = r->stepper->diagnostics.residual <= r->solver->c->steady_tolerance;
  return end_with(
      r, "steady",
      is_low ? "the residual fell to time.steady_tolerance"
             : "the flow no longer changes, but for a faint flicker that holds the residual up");
}

static bool is_done(run *r) {
  const af_case *c = r->solver->c;
  const af_clock *clock = &r->stepper->clock;
  if (r->stepper->diagnostics.is_steady || r->stepper->diagnostics.has_stalled)
    return end_as_steady(r);
  if (af_has_ended(r->schedule, clock->time)) return end_with(r, "finished", "reached time.end");
  return c->max_steps >= 0 && clock->step >= c->max_steps &&
         end_with(r, "finished", "reached time.max_steps");
}

/* Only rank 0 has rows to lose, and only its clock counts. */
static request next_request(run *r, double now) {
  const double interval = r->solver->c->checkpoint_interval;
  request least = r->slow.step > 0 ? NEWS : GO_ON;
  if (r->solver->rank == 0 && now - r->flushed_at >= FLUSH_SECONDS) {
    af_error ignored; /* the next flush fails the same way, on all ranks */
    r->flushed_at = now;
    if (af_records_flush(&r->output.records, false, &ignored) != AF_OK) return ROWS_LOST;
    if (af_output_has_moved(&r->output)) least = NEWS;
  }
  if (r->interrupted) return INTERRUPTED;
  if (r->solver->rank != 0) return least;
  if (af_deadline_is_near(&r->deadline, now, r->last_step_seconds, r->write_seconds)) {
    return r->deadline.from_job ? JOB_LIMIT : WALL_LIMIT;
  }
  return interval > 0 && now - r->checkpointed_at >= interval ? CHECKPOINT : least;
}

static af_status save_last_good_state(run *r, af_error *error) {
  const af_error fault = *error;
  af_error cause;
  if (save(r, false, &cause) != AF_OK) {
    return af_fail(error, AF_FAILED, "%s\nThe last good state could not be saved: %s",
                   fault.message, cause.message);
  }
  return af_fail(error, AF_FAILED, "%s\nThe last good state, at t = %.9g, is in %s", fault.message,
                 r->stepper->clock.time,
                 af_saved_path(r->output.hold.folder.text, AF_CHECKPOINT).text);
}

static void time_step(run *r, double seconds) {
  const double step = (double)r->stepper->clock.step;
  if (r->usual_step_seconds > 0 && af_is_stall(AF_WORK_STEP, seconds, r->usual_step_seconds)) {
    r->slow.step = step;
    r->slow.seconds = seconds;
    r->slow.usual_seconds = r->usual_step_seconds;
  }
  const double timed = fmax(1, step - (double)r->outcome.first_step);
  r->usual_step_seconds += (seconds - r->usual_step_seconds) / fmin(timed, REMEMBERED_STEPS);
  r->last_step_seconds = seconds;
  r->outcome.step_seconds += seconds;
}

static void watch_divergence(run *r) {
  const af_field *field = r->solver->c->equation->field;
  const double error = r->stepper->diagnostics.field_error;
  if (!field || r->told_of_divergence || error <= MOST_DIVERGENCE) return;
  r->told_of_divergence = true;
  tell(r,
       "warning: the %s has gained divergence: %s is %.2g at t = %g. A [source] of it must be the "
       "curl of something, and even then keeps it free of divergence only to the scheme's error",
       field->name, field->divergence, error, r->stepper->clock.time);
}

static void watch_fractions(run *r) {
  const af_case *c = r->solver->c;
  for (int n = 0; n < c->tracers && !r->told_of_overflow; n++) {
    if (r->stepper->overflow[n] == 0) continue;
    r->told_of_overflow = true;
    tell(r,
         "warning: source.%s would take its fraction above 1 at t = %g. It is held at 1, so what "
         "the sources conserve is not kept. If it is a product, add a tracer for the rest of the "
         "gas, so that the fractions sum to 1",
         af_source_name(c, c->equation->components + n), r->stepper->clock.time);
  }
  if (!r->stepper->burns_in_a_jump || r->told_of_burning) return;
  r->told_of_burning = true;
  tell(r,
       "warning: at t = %g a tracer burns within one step in the cells of a jump. Such a front may "
       "run far too fast. Refine the grid, or slow the reaction until it spans a few cells",
       r->stepper->clock.time);
}

static af_status take_step(run *r, double target, af_error *error) {
  af_stall_watch_expect(&r->watch, AF_WORK_STEP, r->stepper->clock.step + 1, r->usual_step_seconds);
  call_monitor(r, NULL);
  AF_TRY(af_stepper_close_state(r->stepper, error)); /* the monitor may have written to it */
  const double start = MPI_Wtime();
  const af_status status = af_stepper_step(r->stepper, target, next_request(r, start), error);
  const double end = MPI_Wtime();
  time_step(r, end - start);
  if (status != AF_OK) return save_last_good_state(r, error);
  af_records_add(&r->output.records, r->stepper);
  r->outcome.output_seconds += MPI_Wtime() - end;
  watch_divergence(r);
  watch_fractions(r);
  return AF_OK;
}

static af_status march(run *r, af_error *error) {
  static const char *const reasons[] = {[WALL_LIMIT] = "time.wall_limit is near",
                                        [JOB_LIMIT] = "the job's time limit is near",
                                        [INTERRUPTED] = "a signal, or the caller, asked for it",
                                        [ROWS_LOST] = "the history cannot be written"};
  const af_clock *clock = &r->stepper->clock;
  const af_diagnostics *found = &r->stepper->diagnostics;
  double target = clock->time;
  for (request agreed = GO_ON; !is_done(r); agreed = found->stop_request) {
    if (agreed == NEWS) {
      AF_TRY(af_output_follow(&r->output, error));
      pass_on_news(r);
    }
    if (agreed >= CHECKPOINT) AF_TRY(save(r, false, error));
    if (agreed > CHECKPOINT) {
      end_with(r, "stopped", reasons[agreed]);
      return AF_STOPPED;
    }
    if (clock->time >= target) {
      target = af_next_frame_time(r->schedule, clock->time, found->step_size);
    }
    AF_TRY(take_step(r, target, error));
    if (clock->time >= target) AF_TRY(save_frame(r, error));
  }
  return save_frame(r, error);
}

static void introduce(run *r) {
  const af_origin *origin = &r->solver->origin;
  const af_grid *grid = r->stepper->grid;
  for (int n = 0; n < origin->listing.count; n++) {
    const af_saved *entry = &origin->listing.entries[n];
    if (!entry->damaged) continue;
    tell(r, "warning: %s is damaged; falling back to the newest sound file",
         af_saved_path(r->solver->home.text, entry->number).text);
  }
  pass_on_news(r);
  if (r->solver->rank == 0) {
    const int ranks[AF_AXES] = {grid->axis[AF_X].ranks, grid->axis[AF_Y].ranks,
                                grid->axis[AF_Z].ranks};
    af_warn_of_blocks(r->solver->c, ranks, &r->output.news);
    af_warn_of_disk(r->solver->c, r->stepper->clock, &r->output.news);
  }
  warn(r, &r->solver->c->warnings);
  warn(r, &r->stepper->warnings);
  pass_on_news(r);
  if (origin->file.text[0]) tell(r, "resuming from %s", origin->file.text);
  char span[64] = "to a steady state";
  if (!grid->c->steady)
    (void)snprintf(span, sizeof span, "from t = %g to %g", r->stepper->clock.time, r->schedule.end);
  tell(r, "%s cells on %d rank%s, %s, into %s",
       af_shape_in_words(grid->dimensions, grid->c->cells).text, grid->size,
       grid->size == 1 ? "" : "s", span, r->solver->c->directory);
}

/* A later run of this solver goes on in the same folder, if that still holds this step. */
static void note_home(run *r) {
  const af_stepper *stepper = r->stepper;
  r->solver->home = r->output.hold.folder;
  r->solver->origin.mark = (af_mark){stepper->clock.step, stepper->clock.time,
                                     stepper->diagnostics.step_size, stepper->diagnostics.residual};
}

static af_status begin(run *r, af_error *error) {
  af_solver *solver = r->solver;
  af_stall_watch_expect(&r->watch, AF_WORK_OUTPUT, r->stepper->clock.step, 0);
  AF_TRY(af_output_open(&r->output, solver, error));
  introduce(r);
  note_home(r);
  solver->origin.file.text[0] = '\0';
  solver->origin.listing.count = 0;
  if (r->output.last_frame.number < 0 || af_is_frame_time(r->schedule, r->stepper->clock.time)) {
    AF_TRY(save_frame(r, error));
  }
  const af_status status = af_output_record(&r->output, error);
  pass_on_news(r);
  AF_TRY(status);
  af_case_destroy(solver->origin.stored);
  solver->origin.stored = NULL;
  return AF_OK;
}

/* Collective. */
static void tell_of_field(run *r) {
  const af_stepper *stepper = r->stepper;
  const af_field *field = stepper->c->equation->field;
  if (!field || stepper->clock.step == r->outcome.first_step) return;
  af_warnings warnings = {0};
  af_stepper_find_field_warnings(stepper, &warnings);
  warn(r, &warnings);
  if (stepper->clock.added == 0) return;
  tell(r, "warning: to keep the %s positive, %s is %.3g, which is %.2g of the total",
       af_primitive_name(stepper->c, stepper->c->equation->support), field->added,
       stepper->clock.added, stepper->clock.added / stepper->diagnostics.totals[field->partner]);
}

static void tell_outcome(run *r, const af_summary *summary) {
  const af_case *c = r->solver->c;
  tell(r, "%s at t = %g, step %lld: %s; %.3g million cell-steps a second", r->outcome.status,
       r->stepper->clock.time, (long long)r->stepper->clock.step, r->outcome.reason,
       1e-6 * summary->cell_steps_per_second);
  tell_of_field(r);
  af_warnings of_exits = {0};
  af_stepper_find_exit_warnings(r->stepper, &of_exits);
  warn(r, &of_exits);
  if (c->steady_tolerance > 0 && strcmp(r->outcome.status, "finished") == 0) {
    tell(r,
         "warning: the flow is not steady: its residual is %.2g, against time.steady_tolerance = "
         "%g%s",
         r->stepper->diagnostics.residual, c->steady_tolerance,
         r->stepper->diagnostics.residual <= c->steady_tolerance ? ", but it is still drifting"
                                                                 : "");
  }
  for (int k = 0; c->has_exact && k < c->components; k++) {
    if (!af_case_has_norms(c, k)) continue;
    tell(r, "error of %-10s  l1 %.4e  l2 %.4e  linf %.4e", af_conserved_name(c, k),
         summary->norms.l1[k], summary->norms.l2[k], summary->norms.linf[k]);
  }
}

/* A failure of the run is the one to report, even if the summary cannot be written either. */
static af_status conclude(run *r, af_status status, af_error *error) {
  const af_solver *solver = r->solver;
  af_error cause;
  expect_output(r);
  if (af_output_end_records(&r->output, &cause) != AF_OK && status != AF_FAILED) {
    status = af_fail(error, AF_FAILED, "%s", cause.message);
  }
  if (status == AF_BAD_INPUT) status = AF_FAILED;
  if (status == AF_FAILED) end_with(r, "failed", error->message);
  const af_summary summary = af_summary_gather(solver, &r->outcome);
  const af_status written = af_output_summary(&r->output, &summary, &cause);
  pass_on_news(r);
  note_home(r);
  if (status == AF_FAILED) return status;
  if (written != AF_OK) return af_fail(error, AF_FAILED, "%s", cause.message);
  tell_outcome(r, &summary);
  if (status == AF_STOPPED) tell(r, "to go on: aflux resume %s", solver->home.text);
  return status;
}

/* Resuming a run that is over must not replace the timings in its summary. */
static bool is_over(run *r, const char *summary) {
  const double tolerance = r->solver->c->steady_tolerance;
  char status[sizeof af_summary_read(summary).status] = "";
  if (r->solver->rank == 0) memcpy(status, af_summary_read(summary).status, sizeof status);
  MPI_Bcast(status, sizeof status, MPI_CHAR, 0, r->solver->comm);
  /* A frame alone cannot tell that its flow is steady. */
  const bool was_steady =
      tolerance > 0 &&
      (r->stepper->diagnostics.residual <= tolerance || af_is_at_milestone(r->stepper)) &&
      r->stepper->clock.step > 0 && strcmp(status, "steady") == 0;
  const bool over = r->output.last_frame.step == r->stepper->clock.step &&
                    (was_steady ? end_as_steady(r) : is_done(r)) &&
                    strcmp(status, r->outcome.status) == 0;
  if (over) tell(r, "nothing to do: the run has already ended (%s)", r->outcome.reason);
  return over;
}

static af_status carry_out(run *r, af_error *error) {
  AF_TRY(begin(r, error));
  const af_path summary = af_path_join(r->output.hold.folder.text, AF_SUMMARY_FILE);
  if (is_over(r, summary.text)) return AF_OK;
  /* If the run is killed, an old summary must not speak for it. */
  if (r->solver->rank == 0 && !af_output_has_moved(&r->output)) (void)unlink(summary.text);
  r->checkpointed_at = r->flushed_at = MPI_Wtime();
  return conclude(r, march(r, error), error);
}

af_status af_solver_run(af_solver *solver, af_monitor *monitor, void *context, af_error *error) {
  const af_case *c = solver->c;
  af_stepper *stepper = solver->stepper;
  AF_TRY(af_stepper_close_state(stepper, error));
  const af_schedule so_far = {.end = stepper->clock.time};
  if (!af_has_ended(so_far, c->end)) {
    return af_fail(error, AF_BAD_INPUT, "%s: time.end = %g is before the state's time, t = %.17g",
                   c->source, c->end, stepper->clock.time);
  }
  run r = {.solver = solver,
           .stepper = stepper,
           .monitor = monitor,
           .context = context,
           .schedule = {c->end, c->interval},
           .deadline = af_deadline_of(solver->created_at, c->wall_limit),
           .outcome.first_step = stepper->clock.step,
           /* Until a write has been timed, loading the state is the best guess. */
           .write_seconds = solver->origin.file.text[0] ? solver->setup_seconds : 0,
           /* Our files have decimal points, whatever the caller's language. */
           .own_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0)};
  r.callers_locale = uselocale(r.own_locale);
  stepper->timers = (af_timers){0};
  const bool may_speak = solver->rank == 0 || solver->rank == stepper->grid->size - 1;
  af_stall_watch_start(&r.watch, solver->rank, may_speak ? solver->alarm : NULL);
  const af_status status = carry_out(&r, error);
  af_output_close(&r.output);
  af_stall_watch_stop(&r.watch);
  (void)uselocale(r.callers_locale);
  if (r.own_locale) freelocale(r.own_locale);
  return status;
}
