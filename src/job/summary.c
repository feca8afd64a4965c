#include "job/summary.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "case/words.h"
#include "io/json.h"
#include "job/commands.h"
#include "sweep/simd.h"

/* getrusage also counts the program that this process was before exec, so Linux's figure wins. */
static double peak_memory(void) {
  struct rusage usage = {0};
  (void)getrusage(RUSAGE_SELF, &usage);
  double kibibytes = (double)usage.ru_maxrss;
  FILE *file = fopen("/proc/self/status", "re");
  for (char line[256]; file && fgets(line, sizeof line, file);) {
    if (strncmp(line, "VmHWM:", 6) == 0) kibibytes = strtod(line + 6, NULL);
  }
  if (file) (void)fclose(file);
  return 1024 * kibibytes;
}

af_summary af_summary_gather(const af_solver *solver, const af_outcome *outcome) {
  const af_stepper *stepper = solver->stepper;
  const af_grid *grid = stepper->grid;
  const af_timers *timers = &stepper->timers;
  const af_traffic sent = af_stepper_traffic(stepper);
  const double share = 1.0 / grid->size;
  af_summary s = {.solver = solver,
                  .outcome = *outcome,
                  .checksum = af_state_checksum(grid, stepper->state),
                  .mean_seconds = {share * solver->setup_seconds, share * timers->kernel,
                                   share * timers->exchange, share * timers->boundary,
                                   share * timers->reduction, share * outcome->output_seconds},
                  .largest = {outcome->step_seconds, peak_memory(), sent.messages, sent.bytes}};
  if (solver->c->has_exact) s.norms = af_stepper_error_norms(stepper);
  MPI_Allreduce(MPI_IN_PLACE, &s.mean_seconds.setup, sizeof s.mean_seconds / sizeof(double),
                MPI_DOUBLE, MPI_SUM, solver->comm);
  MPI_Allreduce(MPI_IN_PLACE, &s.largest.step_seconds, sizeof s.largest / sizeof(double),
                MPI_DOUBLE, MPI_MAX, solver->comm);
  const double cell_steps =
      (double)(stepper->clock.step - outcome->first_step) * af_cell_count(solver->c->cells);
  s.cell_steps_per_second = cell_steps > 0 ? cell_steps / s.largest.step_seconds : 0;
  return s;
}

static void print_state(af_json *json, const af_summary *s) {
  const af_clock *clock = &s->solver->stepper->clock;
  char checksum[17];
  (void)snprintf(checksum, sizeof checksum, "%016" PRIx64, s->checksum);
  af_json_text(json, "status", s->outcome.status);
  af_json_text(json, "reason", s->outcome.reason);
  af_json_text(json, "version", AF_VERSION);
  af_json_number(json, "time", clock->time);
  af_json_number(json, "steps", (double)clock->step);
  af_json_number(json, "repeated_steps", (double)clock->repeated_steps);
  af_json_number(json, "first_step", (double)s->outcome.first_step);
  af_json_text(json, "checksum", checksum);
}

static void print_layout(af_json *json, const af_stepper *stepper) {
  const af_grid *grid = stepper->grid;
  af_json_number(json, "cells", af_cell_count(grid->c->cells));
  for (int d = 0; d < grid->dimensions; d++)
    af_json_number(json, af_path_of("n%c", 'x' + d).text, grid->axis[d].cells);
  af_json_number(json, "ranks", grid->size);
  for (int d = 0; d < grid->dimensions; d++)
    af_json_number(json, af_path_of("ranks_%c", 'x' + d).text, grid->axis[d].ranks);
  af_json_text(json, "simd", af_simd_name(stepper->simd));
}

static void print_costs(af_json *json, const af_summary *s) {
  af_json_number(json, "step_seconds", s->largest.step_seconds);
  af_json_number(json, "cell_steps_per_second", s->cell_steps_per_second);
  af_json_number(json, "peak_memory_bytes", s->largest.memory);
  af_json_number(json, "messages_per_step", s->largest.messages);
  af_json_number(json, "message_bytes_per_step", s->largest.message_bytes);
  af_json_open(json, "timers");
  af_json_number(json, "setup", s->mean_seconds.setup);
  af_json_number(json, "kernel", s->mean_seconds.kernel);
  af_json_number(json, "exchange", s->mean_seconds.exchange);
  af_json_number(json, "boundary", s->mean_seconds.boundary);
  af_json_number(json, "reduction", s->mean_seconds.reduction);
  af_json_number(json, "output", s->mean_seconds.output);
  af_json_close(json);
}

static void print_errors(af_json *json, const af_case *c, const af_norms *norms) {
  af_json_open(json, "errors");
  for (int k = 0; k < c->components; k++) {
    if (!af_case_has_norms(c, k)) continue;
    af_json_open(json, af_conserved_name(c, k));
    af_json_number(json, "l1", norms->l1[k]);
    af_json_number(json, "l2", norms->l2[k]);
    af_json_number(json, "linf", norms->linf[k]);
    af_json_close(json);
  }
  af_json_close(json);
}

static void print_summary(FILE *file, const void *content) {
  const af_summary *s = content;
  af_json json = {.file = file};
  af_json_open(&json, NULL);
  print_state(&json, s);
  print_layout(&json, s->solver->stepper);
  print_costs(&json, s);
  if (s->solver->c->has_exact) print_errors(&json, s->solver->c, &s->norms);
  af_json_close(&json);
}

af_status af_summary_write(const af_summary *summary, const af_hold *hold, af_error *error) {
  return af_write_text(af_path_join(hold->folder.text, AF_SUMMARY_FILE).text, hold->lock,
                       print_summary, summary, error);
}

static double number_after(const char *text, const char *name) {
  const char *found = strstr(text, name);
  return found ? af_read_number(found + strlen(name), &found) : NAN;
}

af_old_summary af_summary_read(const char *path) {
  char text[1 << 15];
  af_old_summary found = {.exists = af_read_start(path, text, sizeof text)};
  found.is_ours = strstr(text, "\"checksum\":") && strstr(text, "\"cell_steps_per_second\":");
  found.steps = number_after(text, "\"steps\":");
  found.time = number_after(text, "\"time\":");
  (void)sscanf(text, "{ \"status\": \"%15[a-z]", found.status);
  return found;
}
