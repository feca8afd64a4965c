/* What a case describes and its grid is too coarse to show. */
#include <math.h>

#include "step/workspace.h"

static bool on_any_rank(const af_grid *grid, int found) {
  MPI_Allreduce(MPI_IN_PLACE, &found, 1, MPI_INT, MPI_LOR, grid->comm);
  return found;
}

static bool has_solid_cell(const af_stepper *stepper) {
  const af_grid *grid = stepper->grid;
  bool found = false;
  const af_box cells = af_cell_box(grid, 0);
  AF_EACH_CELL(cell, cells) {
    found |= af_is_frozen(&stepper->workspace->block.view, AF_KIND_AVERAGE, cell);
  }
  return on_any_rank(grid, found);
}

static bool misses_inflow(const af_stepper *stepper, af_side side) {
  const af_case *c = stepper->c;
  if (!af_case_side_may_be(c, side, AF_INFLOW) || !af_case_boundary_varies_in_space(c, side) ||
      af_case_boundary_varies_in_time(c, side))
    return false;
  const af_workspace *w = stepper->workspace;
  const af_grid *grid = stepper->grid;
  const af_box faces = af_layer_of(grid, side, AF_KIND_AVERAGE, 0, af_cell_box(grid, 0));
  bool found = false;
  AF_EACH_CELL(face, faces) {
    found |= af_grid_touches(grid, side) &&
             af_boundary_at(grid, &w->conditions[w->now], side, AF_KIND_AVERAGE, face) == AF_INFLOW;
  }
  return !on_any_rank(stepper->grid, found);
}

void af_stepper_find_warnings(af_stepper *stepper) {
  const af_case *c = stepper->c;
  af_warnings *warnings = &stepper->warnings;
  if (c->has_solid && !has_solid_cell(stepper))
    af_warn(warnings, "grid.solid is true at the centre of no cell, so there is no obstacle");
  for (af_side side = 0; side < af_side_count(stepper->c); side++) {
    if (!misses_inflow(stepper, side)) continue;
    af_warn(warnings, "boundary.%s gives inflow at the middle of no cell's face",
            af_side_names[side]);
  }
  for (int n = 0; n < c->probe_count; n++) {
    if (!isnan(stepper->diagnostics.probes[n][0])) continue;
    af_warn(warnings, "probes.%s lies in a solid cell, and will give nan", c->probes[n].name);
  }
  af_stepper_find_field_warnings(stepper, warnings);
}
