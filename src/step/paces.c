/* Local time steps, on the way to a steady state. */
#include "grid/mesh.h"
#include "grid/sides.h"
#include "step/workspace.h"

/* A ghost beyond a side has no step of its own, unless it is a cell of the domain. */
static void copy_beyond(const af_stepper *stepper, af_side side) {
  const af_grid *grid = stepper->grid;
  const af_workspace *w = stepper->workspace;
  const af_layout *layout = &w->block.view.cell_layout;
  const ptrdiff_t inwards = (side % 2 == 0 ? 1 : -1) * af_step(layout, (int)side / 2);
  const af_box ghosts = af_layer_of(grid, side, AF_KIND_AVERAGE, 1, af_cell_box(grid, 1));
  AF_EACH_CELL(cell, ghosts) {
    double *pace = w->paces + af_index(layout, 0, 0, cell);
    if (!af_is_joined(grid, side, af_lattice_place(grid, AF_KIND_AVERAGE, cell)))
      *pace = pace[inwards];
  }
}

void af_set_paces(const af_stepper *stepper, double rate) {
  const af_workspace *w = stepper->workspace;
  const af_grid *grid = stepper->grid;
  if (!w->paces) return;
  w->kernel->pace(&w->scheme, &w->block.view, stepper->state, rate, stepper->scratch, w->paces,
                  w->kernel_rows);
  for (af_side side = 0; side < af_side_count(stepper->c); side++) {
    if (af_grid_touches(grid, side) && !grid->axis[side / 2].periodic) copy_beyond(stepper, side);
  }
}
