/* Making and unmaking a stepper. */
#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "grid/create.h"
#include "grid/memory.h"
#include "step/workspace.h"
#include "sweep/simd.h"
#include "sweep/transport.h"

/* Diffusion is stable up to a step of 0.93 over its rate at order 4, and 0.45 at order 3. */
static double diffusive_weight(const af_case *c) {
  if (!af_case_diffuses(c)) return 0;
  return AF_DIFFUSIVE_WEIGHT *
         (c->cfl > 0 ? fmax(0.6, c->cfl / (c->order == 4 ? c->equation->safe_courant : 0.45)) : 1);
}

static bool has_curved_wall(const af_case *c) {
  bool found = false;
  if (c->curved) return true;
  for (af_side side = AF_BOTTOM; c->geometry == AF_AXISYMMETRIC && side <= AF_TOP; side++)
    found |= af_case_side_may_be(c, side, AF_WALL) || af_case_side_may_be(c, side, AF_NOSLIP);
  return found;
}

static bool has_plain_sides(const af_case *c) {
  bool mixed = false;
  for (af_side side = 0; side < af_side_count(c); side++)
    mixed |= af_case_side_may_be(c, side, AF_WALL) && af_case_side_may_be(c, side, AF_OUTFLOW);
  return !mixed && !af_case_has_side(c, AF_NOSLIP) && !af_case_has_side(c, AF_INFLOW) &&
         !af_case_has_side(c, AF_DIODE) && !af_case_has_side(c, AF_RESERVOIR) &&
         !af_case_has_side(c, AF_EXIT);
}

static af_scheme scheme_of(const af_case *c) {
  const double sound = c->isothermal ? af_case_value(c, AF_FORMULA_SOUND_SPEED, &(af_place){0}) : 0;
  return (af_scheme){.physics = af_case_physics(c),
                     .splitting = c->splitting,
                     .average_limiter = c->average_limiter,
                     .point_limiter = c->point_limiter,
                     .kappa = c->kappa,
                     .sideways_damping = c->order == 4 ? 0.5 : 0,
                     .gravity = {c->gravity[AF_X], c->gravity[AF_Y], c->gravity[AF_Z]},
                     .pulls = {c->has_gravity[AF_X], c->has_gravity[AF_Y], c->has_gravity[AF_Z]},
                     .temperature = sound * sound,
                     .sources = c->has_source ? &c->sources : NULL,
                     .coefficients = c->coefficients.given ? &c->coefficients : NULL,
                     .walls = c->walls.given && af_held_by_walls(c) ? &c->walls : NULL,
                     .held = af_held_by_walls(c),
                     .has_field_source = af_case_has_field_source(c),
                     .integrals = &c->integrals,
                     .integral_count = c->integral_count,
                     .diffusive_weight = diffusive_weight(c),
                     .axisymmetric = c->geometry == AF_AXISYMMETRIC,
                     .has_curved_wall = has_curved_wall(c),
                     .has_walls = af_case_has_side(c, AF_WALL) || af_case_has_side(c, AF_NOSLIP) ||
                                  af_case_has_side(c, AF_AXIS),
                     .has_plain_sides = has_plain_sides(c),
                     .stretched = {c->stretched[AF_X], c->stretched[AF_Y], c->stretched[AF_Z]}};
}

static bool allocate_blends(af_stepper *stepper) {
  stepper->blend_layout =
      af_layout_of(stepper->c->dimensions, AF_BLENDS, stepper->workspace->block.view.cells);
  stepper->blends = af_allocate(sizeof(double) * (size_t)stepper->blend_layout.length);
  if (!stepper->blends) return false;
  for (ptrdiff_t n = 0; n < stepper->blend_layout.length; n++)
    stepper->blends[n] = 1;
  return true;
}

/* They conserve nothing on the way, so a side must set the steady state. A table's bound on the
 * speeds holds for the whole grid alike. */
static bool takes_local_steps(const af_case *c) {
  bool is_fed = false;
  for (af_side side = 0; side < af_side_count(c); side++)
    is_fed |= af_side_may_be_given(c, side);
  return c->steady && c->curved && is_fed && !c->equation->tabulate;
}

static bool allocate_arrays(af_stepper *stepper) {
  af_workspace *w = stepper->workspace;
  /* The last row is read a little beyond its end. */
  const size_t length = (size_t)stepper->grid->layout.length + 2 * (size_t)AF_MAX_LANES;
  stepper->state = w->arrays[0] = af_allocate(sizeof(double) * length);
  stepper->scratch = w->arrays[1] = af_allocate(sizeof(double) * length);
  w->kernel_rows = af_allocate(w->kernel->workspace_bytes(&w->scheme, &w->block.view));
  bool complete = stepper->state && stepper->scratch && w->kernel_rows;
  for (int n = 0; n < (w->moving ? AF_STEP_TIMES : 1); n++) {
    complete = complete && af_conditions_create(stepper->grid, &w->conditions[n]);
  }
  if (stepper->c->equation->field) {
    af_block *view = &w->block.view;
    view->transport_layout = af_transport_layout(stepper->c->dimensions, view->cells);
    view->transport =
        af_allocate(sizeof(double) * (size_t)(view->transport_layout.length + 2L * AF_MAX_LANES));
    complete = complete && view->transport;
  }
  if (stepper->c->has_background) {
    w->background = af_allocate(sizeof(double) * length);
    w->drift = af_allocate(sizeof(double) * length);
    complete = complete && w->background && w->drift &&
               af_conditions_create(stepper->grid, &w->background_sides);
    w->background_sides.source = AF_STATE_BACKGROUND;
  }
  if (stepper->c->steady) {
    stepper->lagged = af_allocate(2 * sizeof(double) * length);
    complete = complete && stepper->lagged;
  }
  if (takes_local_steps(stepper->c)) {
    w->block.view.paces = w->paces = af_allocate(
        sizeof(double) * (size_t)(w->block.view.cell_layout.length + 2L * AF_MAX_LANES));
    complete = complete && w->paces;
  }
  if (stepper->c->equation->tabulate) {
    w->scheme.physics.tables = w->tables = calloc(1, stepper->c->equation->table_bytes);
    complete = complete && w->tables;
  }
  return complete && (!stepper->c->write_limiters || allocate_blends(stepper));
}

/* Forces, sources and diffusion may change uniform gas, and the blends and the flows are wanted
 * everywhere. */
static bool may_skip(const af_case *c) {
  return c->order == 4 && !c->has_gravity[AF_X] && !c->has_gravity[AF_Y] && !c->has_gravity[AF_Z] &&
         !c->has_background && !c->has_source && !af_case_diffuses(c) && !c->write_limiters &&
         !c->curved && !c->reported_sides && !c->steady && c->driving.power == 0;
}

/* On a curved grid, only of this block. */
static void find_smallest_sizes(const af_grid *grid, double smallest[AF_AXES]) {
  for (int d = 0; d < grid->dimensions; d++) {
    smallest[d] = INFINITY;
    for (int n = 0; !grid->mesh && n < grid->axis[d].cells; n++)
      smallest[d] = fmin(smallest[d], grid->axis[d].sizes[n]);
  }
  if (!grid->mesh) return;
  const af_box cells = af_cell_box(grid, 0);
  AF_EACH_CELL(cell, cells) {
    const af_place centre = af_grid_place(grid, AF_KIND_AVERAGE, cell, 0);
    for (int d = 0; d < grid->dimensions; d++)
      smallest[d] = fmin(smallest[d], centre.size[d]);
  }
}

static af_status equip(af_stepper *stepper, af_error *error) {
  const af_case *c = stepper->c;
  if (!af_simd_runs_here(c->simd)) {
    return af_fail(error, AF_BAD_INPUT,
                   "%s: scheme.simd = %s, but this processor has no more than %s", c->source,
                   af_simd_name(c->simd), af_simd_name(af_simd_widest()));
  }
  stepper->simd = c->simd == AF_SIMD_AUTO ? af_simd_widest() : c->simd;
  if (!af_simd_available(stepper->simd)) {
    return af_fail(error, AF_BAD_INPUT,
                   "%s: this aflux was built for another processor, and has no %s kernels; a plain "
                   "`make` builds them all",
                   c->source, af_simd_name(stepper->simd));
  }
  af_workspace *w = stepper->workspace = calloc(1, sizeof *w);
  if (!w) return af_fail(error, AF_FAILED, "out of memory");
  w->reduction = af_tally_reduction_create(c);
  w->scheme = scheme_of(c);
  w->method = af_runge_kutta_for(c->order);
  w->courant = c->cfl > 0 ? c->cfl : c->equation->safe_courant;

  w->kernel = c->equation->kernels[c->curved       ? AF_CURVED_GRID
                                   : c->order == 4 ? AF_FOURTH_ORDER
                                                   : AF_THIRD_ORDER][stepper->simd];
  w->moving = af_conditions_vary(c);
  w->walls_move = af_boundary_kinds_vary(c);
  find_smallest_sizes(stepper->grid, w->smallest_size);
  w->skipping = may_skip(c) ? AF_SKIP_AFRESH : AF_SKIP_NOTHING;
  w->changed = af_everywhere();
  AF_TRY(af_block_create(stepper->grid, &w->block, error));
  if (c->driving.power > 0) AF_TRY(af_driver_create(stepper->grid, &w->driver, error));
  if (!allocate_arrays(stepper)) {
    return af_fail(error, AF_BAD_INPUT,
                   "%s: a grid of %s needs more memory than this process may have", c->source,
                   af_cells_in_words(c->dimensions, c->cells).text);
  }
  return AF_OK;
}

af_status af_stepper_create(MPI_Comm comm, const af_case *c, af_stepper **created,
                            af_error *error) {
  af_grid *grid = NULL;
  AF_TRY(af_grid_create(comm, c, &grid, error));
  af_stepper *stepper = malloc(sizeof *stepper);
  if (!stepper) {
    const af_status status = af_agree(comm, af_fail(error, AF_FAILED, "out of memory"), error);
    af_grid_destroy(grid);
    return status;
  }
  *stepper = (af_stepper){.c = c, .grid = grid, .clock.ranges = af_empty_ranges()};
  const af_status status = af_agree(comm, equip(stepper, error), error);
  if (status != AF_OK) {
    af_stepper_destroy(stepper);
    return status;
  }
  MPI_Allreduce(MPI_IN_PLACE, stepper->workspace->block.falling_rates, AF_AXES, MPI_DOUBLE, MPI_MAX,
                comm);
  MPI_Allreduce(MPI_IN_PLACE, stepper->workspace->smallest_size, AF_AXES, MPI_DOUBLE, MPI_MIN,
                comm);
  *created = stepper;
  return AF_OK;
}

void af_stepper_destroy(af_stepper *stepper) {
  if (!stepper) return;
  af_workspace *w = stepper->workspace;
  if (w) {
    af_tally_reduction_destroy(&w->reduction);
    for (int n = 0; n < AF_STEP_TIMES; n++)
      af_conditions_destroy(&w->conditions[n]);
    af_conditions_destroy(&w->background_sides);
    free(w->block.view.transport);
    af_block_destroy(&w->block);
    free(w->unwritten);
    free(w->background);
    free(w->drift);
    af_driver_destroy(w->driver);
    free(w->tables);
    free(w->paces);
    free(w->kernel_rows);
    free(w->arrays[0]);
    free(w->arrays[1]);
    free(w);
  }
  free(stepper->blends);
  free(stepper->lagged);
  af_grid_destroy(stepper->grid);
  free(stepper);
}
