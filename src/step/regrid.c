#include "step/regrid.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "regrid/background.h"
#include "regrid/nesting.h"
#include "regrid/totals.h"
#include "step/workspace.h"

/* A block is taken in bands, so that coarsening needs no room for the whole old state. */
enum { OLD_UNKNOWNS_IN_BAND = 1 << 21 };

typedef struct {
  af_stepper *stepper;
  af_axis old[AF_AXES];
  af_window_reader *read;
  void *context;
  af_totals totals;
} regridding;

static af_status transfer(const af_window *window, const af_band *band, double *state,
                          af_error *error) {
  if (band->grid->c->has_solid) af_window_fill_solids(window);
  return af_transfer(window, band, state) ? AF_OK : af_fail(error, AF_BAD_INPUT, "out of memory");
}

/* What the same transfer makes of the background goes to the scratch array. */
static af_status take_window(regridding *r, const af_window *window, const af_band *band,
                             af_error *error) {
  AF_TRY(r->read(window, r->context, error));
  if (band->grid->c->grid_file) AF_TRY(af_check_nesting(window, band, error));
  af_add_old_totals(window, band, &r->totals);
  AF_TRY(transfer(window, band, r->stepper->state, error));
  if (!band->grid->c->has_background) return AF_OK;
  af_window_sample_background(window, band->grid);
  return transfer(window, band, r->stepper->scratch, error);
}

static af_status take_band(regridding *r, const af_band *band, af_error *error) {
  af_window window = {.dimensions = band->grid->dimensions,
                      .axis = r->old,
                      .physics = &r->stepper->workspace->scheme.physics,
                      .axisymmetric = band->grid->axisymmetric,
                      .curved = band->grid->c->curved};
  const af_status status = af_window_allocate(&window, af_band_footprint(band, r->old))
                               ? take_window(r, &window, band, error)
                               : af_fail(error, AF_BAD_INPUT, "out of memory");
  af_window_free(&window);
  return status;
}

static af_status take_block(regridding *r, const af_case *old, af_error *error) {
  const af_grid *grid = r->stepper->grid;
  double old_unknowns = af_kinds(grid->dimensions);
  for (int d = 0; d < AF_AXES; d++) {
    r->old[d] = (af_axis){.cells = old->cells[d], .periodic = old->periodic[d]};
    AF_TRY(af_set_coordinates(&r->old[d], old, d, error));
    old_unknowns *= (double)grid->axis[d].count * old->cells[d] / grid->axis[d].cells;
  }
  const int last = grid->dimensions - 1;
  const int all = grid->axis[last].count;
  const int layers = (int)(all * fmin(1, OLD_UNKNOWNS_IN_BAND / old_unknowns)) + 1;
  af_band band = {grid, &r->stepper->clock.ranges, af_cell_box(grid, 0)};
  for (int from = 0; from < all; from += layers) {
    band.cells.from[last] = from;
    band.cells.to[last] = from + layers < all ? from + layers : all;
    AF_TRY(take_band(r, &band, error));
  }
  return AF_OK;
}

af_status af_stepper_regrid(af_stepper *stepper, const af_case *old, af_window_reader *read,
                            void *context, af_error *error) {
  regridding r = {.stepper = stepper, .read = read, .context = context};
  const af_status status = take_block(&r, old, error);
  for (int d = 0; d < AF_AXES; d++) {
    if (r.old[d].edges) free(r.old[d].edges - AF_GHOSTS);
  }
  const af_grid *grid = stepper->grid;
  AF_TRY(af_agree(grid->comm, status, error));
  if (grid->c->has_background) AF_TRY(af_correct_transfer(stepper, error));
  /* Two curved grids differ in volume, and uniform gas is to stay as it is. */
  if (grid->c->curved || (!grid->c->has_solid && !grid->c->has_background)) return AF_OK;
  af_restore_totals(grid, &stepper->workspace->block.view, &stepper->clock.ranges, &r.totals,
                    stepper->state, stepper->scratch, &stepper->warnings);
  return AF_OK;
}
