/* aflux check. What it prints is itself a case file. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "grid/memory.h"
#include "io/initial_file.h"
#include "job/commands.h"
#include "job/forecast.h"
#include "job/ownership.h"

/* About a second and half a gibibyte. A cell takes four times as much in 3D as in 2D. */
static double most_trial_cells(const af_case *c, int ranks) {
  return ranks * (c->dimensions == 2 ? 0x1p21 : 0x1p19);
}

/* The case itself, or if that is too large the same on a coarser grid. A file's could fold. */
static af_case trial_of(const af_case *c, int ranks) {
  af_case trial = *c;
  for (int d = 0; d < c->dimensions; d++)
    trial.ranks[d] = 0;
  while (!c->grid_file && af_cell_count(trial.cells) > most_trial_cells(c, ranks)) {
    int longest = AF_X;
    for (int d = AF_Y; d < c->dimensions; d++) {
      if (trial.cells[d] > trial.cells[longest]) longest = d;
    }
    trial.cells[longest] /= 2;
  }
  return trial;
}

static bool is_coarser(const af_case *trial, const af_case *c) {
  return af_cell_count(trial->cells) < af_cell_count(c->cells);
}

static af_status try_to_start(const af_case *c, const af_case *trial, af_warnings *warnings,
                              af_error *error) {
  if (c->initial_file && is_coarser(trial, c)) {
    return af_agree(MPI_COMM_WORLD, af_initial_file_check(c, warnings, error), error);
  }
  af_stepper *stepper = NULL;
  const af_status status = af_start_case(MPI_COMM_WORLD, trial, true, &stepper, error);
  if (status == AF_OK) *warnings = stepper->warnings;
  af_stepper_destroy(stepper);
  return status;
}

static void print_memory(double bytes) {
  const bool large = bytes >= 0x1p30;
  printf("%.1f %s", bytes / (large ? 0x1p30 : 0x1p20), large ? "GiB" : "MiB");
}

static void print_plan(int dimensions, const af_plan *plan) {
  int ranks = 1;
  for (int d = 0; d < dimensions; d++)
    ranks *= plan->ranks[d];
  printf("# blocks: %s on %d rank%s, the largest of %s cells\n# memory: ",
         af_shape_in_words(dimensions, plan->ranks).text, ranks, ranks == 1 ? "" : "s",
         af_shape_in_words(dimensions, plan->largest_block).text);
  print_memory(plan->bytes_per_rank);
  fputs(" a rank and ", stdout);
  print_memory(plan->bytes_per_rank * ranks);
  puts(" in all, besides MPI's own");
}

static void print_trial(const af_case *c, const af_case *trial) {
  if (!is_coarser(trial, c)) {
    puts("# initial state: admissible");
  } else if (c->initial_file) {
    puts("# initial state: the file has the right shapes; too large to read here");
  } else {
    printf("# initial state: admissible on a coarser grid of %s cells\n",
           af_shape_in_words(c->dimensions, trial->cells).text);
  }
}

static void print_forecast(const af_case *c, af_clock start) {
  const af_forecast forecast = af_forecast_of(c, start);
  const bool may_end_sooner = c->max_steps >= 0 || c->steady_tolerance > 0;
  printf("# frames: %s%.0f of %s, %s in all%s\n", may_end_sooner ? "up to " : "", forecast.frames,
         af_size_in_words(forecast.frame_bytes).text,
         af_size_in_words(forecast.frames * forecast.frame_bytes).text,
         c->compress ? ", before compression" : "");
}

static void warn(const af_warnings *warnings, const char *reservation) {
  (void)fflush(stdout);
  for (int n = 0; n < warnings->count; n++)
    fprintf(stderr, "aflux: warning: %s%s\n", reservation, warnings->list[n].message);
}

/* The folder is no fault of the case, and may be free by the time that a job starts. */
static void warn_of_folder(const af_case *c, const af_solver *resumed, af_clock start) {
  const bool goes_on = resumed && af_is_same_folder(resumed->home.text, c->directory);
  af_warnings warnings = {0};
  af_error cause;
  if (af_folder_check(c->directory, c->overwrite || goes_on, &cause) != AF_OK ||
      (goes_on && af_settle_ownership(resumed, false, &cause) != AF_OK))
    af_warn(&warnings, "%s", cause.message);
  af_warn_of_disk(c, start, &warnings);
  warn(&warnings, "");
}

static int own_ranks(void) {
  int ranks = 1;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  return ranks;
}

static af_status make_plan(const af_case *c, int planned_ranks, af_plan *plan, af_error *error) {
  if (planned_ranks == AF_ANY_RANKS) return AF_OK;
  if (planned_ranks > 0) return af_plan_blocks(c, planned_ranks, plan, error);
  AF_TRY(af_plan_blocks(c, own_ranks(), plan, error));
  return af_check_memory(MPI_COMM_WORLD, c, plan, error);
}

/* `resumed` is NULL for a new run. */
static af_status check(const af_case *c, const af_solver *resumed, const af_arguments *arguments,
                       af_error *error) {
  if (!resumed) AF_TRY(af_agree(MPI_COMM_WORLD, af_spare_input(c, NULL, error), error));
  af_plan plan = {0};
  AF_TRY(make_plan(c, arguments->planned_ranks, &plan, error));
  const af_case trial = trial_of(c, own_ranks());
  af_warnings warnings = {0};
  if (!resumed) AF_TRY(try_to_start(c, &trial, &warnings, error));
  if (!arguments->speaks) return AF_OK;
  puts(c->text);
  if (arguments->planned_ranks != AF_ANY_RANKS) print_plan(c->dimensions, &plan);
  const af_clock start = resumed ? resumed->origin.clock : (af_clock){0};
  print_forecast(c, start);
  if (resumed) {
    printf("# resumes from %s, whose values were not read\n",
           af_path_name(resumed->origin.file.text));
  } else {
    print_trial(c, &trial);
  }
  af_warnings of_case = c->warnings;
  if (arguments->planned_ranks != AF_ANY_RANKS) af_warn_of_blocks(c, plan.ranks, &of_case);
  warn(&of_case, "");
  warn(&warnings, is_coarser(&trial, c) && !c->initial_file ? "on the coarser grid: " : "");
  warn_of_folder(c, resumed, start);
  return AF_OK;
}

static bool is_earlier_output(const char *path) {
  const char *ending = strrchr(path, '.');
  int earlier = af_is_folder(path) || (ending && strcmp(ending, ".h5") == 0);
  MPI_Bcast(&earlier, 1, MPI_INT, 0, MPI_COMM_WORLD);
  return earlier;
}

static af_status check_resume(const af_arguments *arguments, af_error *error) {
  af_solver *solver = NULL;
  AF_TRY(af_solver_preview(MPI_COMM_WORLD, arguments->path, arguments->overrides, &solver, error));
  const af_status status = check(solver->c, solver, arguments, error);
  af_solver_destroy(solver);
  return status;
}

af_status af_command_check(const af_arguments *arguments, af_error *error) {
  if (is_earlier_output(arguments->path)) return check_resume(arguments, error);
  af_case *c = NULL;
  af_status status =
      af_share_case(MPI_COMM_WORLD, arguments->path, NULL, arguments->overrides, &c, error);
  if (status == AF_OK) status = check(c, NULL, arguments, error);
  af_case_destroy(c);
  return status;
}
