/* The public interface to the state: reading it, writing it, and saving it as a frame. */
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "io/frame.h"
#include "job/solver.h"

static af_status find_dataset(const af_case *c, const char *name, af_dataset *found,
                              af_error *error) {
  const af_datasets datasets = af_datasets_of(c);
  for (int n = 0; name && n < datasets.count; n++) {
    *found = datasets.entries[n];
    if (strcmp(found->name, name) == 0) return AF_OK;
  }
  af_describe(error, "%.1000s: has no dataset %.100s; it has", c->source, name ? name : "NULL");
  for (int n = 0; n < datasets.count; n++) {
    const size_t used = strlen(error->message);
    (void)snprintf(error->message + used, sizeof error->message - used, " %s",
                   datasets.entries[n].name);
  }
  return AF_BAD_INPUT;
}

af_status af_solver_read_3d(const af_solver *solver, const char *dataset, af_patch_3d *patch,
                            af_error *error) {
  af_dataset found;
  AF_TRY(find_dataset(solver->c, dataset, &found, error));
  const af_arrays arrays = af_arrays_of(solver->stepper);
  *patch = af_dataset_gather(&arrays, &found);
  return AF_OK;
}

/* What one dataset shows by itself. The whole state is judged when the caller is done with it. */
static af_status check_values(const af_grid *grid, const af_dataset *dataset,
                              const af_patch_3d *patch, af_error *error) {
  const af_case *c = grid->c;
  const int k = dataset->component;
  const bool positive = k < c->equation->components && c->equation->variables[k].positive;
  const af_box box = af_patch_box(patch);
  const double *values = patch->values;
  AF_EACH_CELL(cell, box) {
    const double value = *values++;
    if (isfinite(value) && (value > 0 || !positive)) continue;
    const af_place place = af_grid_place(grid, dataset->kind, cell, 0);
    return af_fail(error, AF_BAD_INPUT, "%s: af_solver_write: %s is %g at %s; it must be finite%s",
                   c->source, dataset->name, value, af_place_in_words(c, &place).text,
                   positive ? " and positive" : "");
  }
  return AF_OK;
}

static af_status check_patch(const af_grid *grid, const char *name, const af_patch_3d *patch,
                             af_dataset *dataset, af_error *error) {
  AF_TRY(find_dataset(grid->c, name, dataset, error));
  if (dataset->role != AF_ROLE_CONSERVED && dataset->role != AF_ROLE_PRIMITIVE) {
    return af_fail(error, AF_BAD_INPUT, "%s: af_solver_write: %s is not a part of the state",
                   grid->c->source, name);
  }
  const af_patch_3d own = af_dataset_patch(grid, dataset);
  if (patch && patch->values && memcmp(patch->first, own.first, sizeof own.first) == 0 &&
      memcmp(patch->count, own.count, sizeof own.count) == 0) {
    return check_values(grid, dataset, patch, error);
  }
  af_phrase first = {""};
  for (int d = 0; d < grid->dimensions; d++)
    (void)sprintf(first.text + strlen(first.text), "%s%d", d > 0 ? ", " : "", own.first[d]);
  return af_fail(error, AF_BAD_INPUT,
                 "%s: af_solver_write: on rank %d, %s needs %s values from (%s), as reading gives "
                 "them",
                 grid->c->source, grid->rank, name,
                 af_shape_in_words(grid->dimensions, own.count).text, first.text);
}

af_status af_solver_write_3d(af_solver *solver, const char *dataset, const af_patch_3d *patch,
                             af_error *error) {
  af_stepper *stepper = solver->stepper;
  af_dataset found = {0};
  const af_status status =
      af_agree(solver->comm, check_patch(stepper->grid, dataset, patch, &found, error), error);
  if (!patch || !patch->values || status != AF_OK) return status;
  AF_TRY(af_stepper_open_state(stepper, found.kind, error));
  const af_arrays arrays = af_arrays_of(stepper);
  /* The values may be those that af_solver_read left there. */
  memmove(arrays.scratch, patch->values, sizeof(double) * af_patch_length(patch));
  af_dataset_scatter(&arrays, &found);
  return AF_OK;
}

static af_status refuse_3d(const af_solver *solver, const char *call, af_error *error) {
  if (solver->c->dimensions == 2) return AF_OK;
  return af_fail(error, AF_BAD_INPUT, "%s: is a 3D case, and %s serves only 2D; call %s_3d",
                 solver->c->source, call, call);
}

af_status af_solver_read(const af_solver *solver, const char *dataset, af_patch *patch,
                         af_error *error) {
  AF_TRY(refuse_3d(solver, "af_solver_read", error));
  af_patch_3d block;
  AF_TRY(af_solver_read_3d(solver, dataset, &block, error));
  *patch = (af_patch){.size = {block.size[AF_X], block.size[AF_Y]},
                      .first = {block.first[AF_X], block.first[AF_Y]},
                      .count = {block.count[AF_X], block.count[AF_Y]},
                      .values = block.values};
  return AF_OK;
}

af_status af_solver_write(af_solver *solver, const char *dataset, const af_patch *patch,
                          af_error *error) {
  AF_TRY(refuse_3d(solver, "af_solver_write", error));
  if (!patch) return af_solver_write_3d(solver, dataset, NULL, error);
  const af_patch_3d block = {.first = {patch->first[AF_X], patch->first[AF_Y], 0},
                             .count = {patch->count[AF_X], patch->count[AF_Y], 1},
                             .values = patch->values};
  return af_solver_write_3d(solver, dataset, &block, error);
}

af_status af_solver_save(const af_solver *solver, const char *path, const af_lock *lock,
                         af_error *error) {
  af_stepper *stepper = solver->stepper;
  AF_TRY(af_stepper_close_state(stepper, error));
  const af_arrays arrays = af_arrays_of(stepper);
  const af_ranges *ranges = &stepper->clock.ranges;
  af_frame_header header = {.step = stepper->clock.step,
                            .repeated_steps = stepper->clock.repeated_steps,
                            .time = stepper->clock.time,
                            .bounds = {INFINITY, -INFINITY},
                            .tracers = solver->c->tracers,
                            .dt = stepper->diagnostics.step_size,
                            .residual = stepper->diagnostics.residual,
                            .limited_share = stepper->diagnostics.limited_share,
                            .is_constrained = solver->c->equation->field != NULL,
                            .added = stepper->clock.added,
                            .tracer_groups = stepper->clock.ranges.groups,
                            .case_text = solver->c->stored_text};
  if (header.tracers == 0) memcpy(header.bounds, ranges->of[0], sizeof header.bounds);
  memcpy(header.tracer_bounds, ranges->of, sizeof header.tracer_bounds);
  return af_frame_write(path, lock, &arrays, &header, error);
}

af_status af_solver_write_frame(const af_solver *solver, const char *path, af_error *error) {
  return af_solver_save(solver, path, NULL, error);
}
