#include "step/regrid.h"

#include <stdlib.h>

#include "base/error.h"
#include "regrid/totals.h"
#include "step/workspace.h"

/* A block is taken in bands, so that coarsening needs no room for the whole old state. */
enum { OLD_CELLS_IN_BAND = 1 << 19 };

typedef struct {
  af_stepper *stepper;
  af_axis old[2];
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
  af_add_old_totals(window, band, &r->totals);
  AF_TRY(transfer(window, band, r->stepper->state, error));
  if (!band->grid->c->has_background) return AF_OK;
  af_window_sample_background(window, band->grid);
  return transfer(window, band, r->stepper->scratch, error);
}

static af_status take_band(regridding *r, const af_band *band, af_error *error) {
  af_window window = {.axis = r->old,
                      .physics = &r->stepper->workspace->scheme.physics,
                      .axisymmetric = band->grid->axisymmetric};
  int from[2];
  int to[2];
  af_band_footprint(band, r->old, from, to);
  const af_status status = af_window_allocate(&window, from, to)
                               ? take_window(r, &window, band, error)
                               : af_fail(error, AF_BAD_INPUT, "out of memory");
  af_window_free(&window);
  return status;
}

static af_status take_block(regridding *r, const af_case *old, af_error *error) {
  const af_grid *grid = r->stepper->grid;
  double old_in_row = grid->axis[AF_X].count;
  for (int d = 0; d < 2; d++) {
    r->old[d] = (af_axis){.cells = old->cells[d], .periodic = old->periodic[d]};
    AF_TRY(af_set_coordinates(&r->old[d], old, d, error));
    old_in_row *= (double)old->cells[d] / grid->axis[d].cells;
  }
  const int all = grid->axis[AF_Y].count;
  const int rows =
      old_in_row * all > OLD_CELLS_IN_BAND ? (int)(OLD_CELLS_IN_BAND / old_in_row) + 1 : all;
  for (int from = 0; from < all; from += rows) {
    const af_band band = {grid, &r->stepper->clock.ranges, from,
                          from + rows < all ? from + rows : all};
    AF_TRY(take_band(r, &band, error));
  }
  return AF_OK;
}

af_status af_stepper_regrid(af_stepper *stepper, const af_case *old, af_window_reader *read,
                            void *context, af_error *error) {
  regridding r = {.stepper = stepper, .read = read, .context = context};
  const af_status status = take_block(&r, old, error);
  for (int d = 0; d < 2; d++) {
    if (r.old[d].edges) free(r.old[d].edges - AF_GHOSTS);
  }
  const af_grid *grid = stepper->grid;
  AF_TRY(af_agree(grid->comm, status, error));
  if (grid->c->has_background) AF_TRY(af_correct_transfer(stepper, error));
  if (!grid->c->has_solid && !grid->c->has_background) return AF_OK;
  af_restore_totals(grid, &stepper->workspace->block.view, &stepper->clock.ranges, &r.totals,
                    stepper->state, stepper->scratch, &stepper->warnings);
  return AF_OK;
}
