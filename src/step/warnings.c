/* What a case describes and its grid is too coarse to show. */
#include <math.h>

#include "step/workspace.h"

#include "grid/mesh.h"
#include "grid/plenums.h"

#define LONGEST_CELL 1.2 /* along an orbit, in scale heights */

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

/* A face of a solid with an inner corner at one end and an outer one at the other. */
static bool is_riser(const af_block *view, af_cell cell, af_cell solid, int e) {
  int beside[2];
  for (int n = 0; n < 2; n++)
    beside[n] = af_is_frozen(view, AF_KIND_AVERAGE, af_moved(cell, e, 2 * n - 1)) +
                af_is_frozen(view, AF_KIND_AVERAGE, af_moved(solid, e, 2 * n - 1));
  return beside[0] * beside[1] == 0 && beside[0] + beside[1] == 2;
}

static bool has_staircase(const af_stepper *stepper) {
  const af_grid *grid = stepper->grid;
  const af_block *view = &stepper->workspace->block.view;
  bool found = false;
  const af_box cells = af_cell_box(grid, 0);
  AF_EACH_CELL(cell, cells) {
    for (int n = 0; n < 2 * grid->dimensions && !af_is_frozen(view, AF_KIND_AVERAGE, cell); n++) {
      const af_cell solid = af_moved(cell, n / 2, n % 2 * 2 - 1);
      const int index = grid->axis[n / 2].first + solid.at[n / 2];
      if (index < 0 || index >= grid->axis[n / 2].cells ||
          !af_is_frozen(view, AF_KIND_AVERAGE, solid))
        continue;
      for (int t = 0; t < grid->dimensions - 1; t++)
        found |= is_riser(view, cell, solid, af_tangent(n / 2, t));
    }
  }
  return on_any_rank(grid, found);
}

/* Collective. The largest tide across a cell, over what holds the gas up against it. In a disc that
 * is the square of the cell's length along the orbit, in scale heights. */
static double largest_tide(const af_stepper *stepper) {
  const af_grid *grid = stepper->grid;
  const af_block *view = &stepper->workspace->block.view;
  const af_physics *physics = &stepper->workspace->scheme.physics;
  const af_kind node = af_node_kind(grid->dimensions);
  double largest = 0;
  const af_box cells = af_cell_box(grid, 0);
  AF_EACH_CELL(cell, cells) {
    double values[AF_MAX_COMPONENTS];
    double primitive[AF_MAX_COMPONENTS];
    af_get(&grid->layout, stepper->state, node, cell, values);
    af_to_primitive(physics, values, primitive);
    const double heat =
        primitive[physics->equation->support] / primitive[physics->equation->carrier];
    for (int d = 0; d < grid->dimensions; d++) {
      const af_cell next = af_moved(cell, d, 1);
      const af_vector way =
          af_way(grid, af_lattice_place(grid, node, cell), af_lattice_place(grid, node, next));
      double tide = 0;
      for (int e = 0; e < grid->dimensions; e++)
        tide += way.of[e] * (view->gravity[af_index(&view->gravity_layout, node, e, cell)] -
                             view->gravity[af_index(&view->gravity_layout, node, e, next)]);
      largest = fmax(largest, tide / heat);
    }
  }
  MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE, MPI_MAX, grid->comm);
  return largest;
}

static void warn_of_tides(af_stepper *stepper) {
  if (!stepper->c->curved || !stepper->c->has_gravity_field || stepper->c->has_background) return;
  const double length = sqrt(largest_tide(stepper));
  if (length <= LONGEST_CELL) return;
  af_warn(&stepper->warnings,
          "some cells are %.2g scale heights long, so gas that orbits there may break up into "
          "noise; refine the grid along the orbits until that is under %g",
          length, LONGEST_CELL);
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

static bool overruns_exit(const af_stepper *stepper, af_side side) {
  const af_workspace *w = stepper->workspace;
  const af_grid *grid = stepper->grid;
  const af_kind kind = af_face_kind((int)side / 2);
  const af_box faces = af_layer_of(grid, side, kind, 0, af_owned_box(grid, kind));
  bool found = false;
  AF_EACH_CELL(face, faces) {
    if (!af_grid_touches(grid, side) || af_is_frozen(&w->block.view, kind, face) ||
        af_boundary_at(grid, &w->conditions[w->now], side, kind, face) != AF_EXIT)
      continue;
    double values[AF_MAX_COMPONENTS];
    af_get(&grid->layout, stepper->state, kind, face, values);
    const af_place place = af_grid_place(grid, kind, face, stepper->clock.time);
    found |= af_overruns_exit(grid, &w->scheme.physics, side, &place, values);
  }
  return on_any_rank(grid, found);
}

void af_stepper_find_exit_warnings(const af_stepper *stepper, af_warnings *warnings) {
  for (af_side side = 0; side < af_side_count(stepper->c); side++) {
    if (!af_case_side_may_be(stepper->c, side, AF_EXIT) || !overruns_exit(stepper, side)) continue;
    af_warn(warnings,
            "gas leaves the %s side faster than sound, and so ignores %s, which is high enough to "
            "drive a shock upstream. To find that shock, start from gas at rest",
            af_side_names[side], af_plenum_key(stepper->c, AF_FORMULA_EXIT).text);
  }
}

void af_stepper_find_warnings(af_stepper *stepper) {
  const af_case *c = stepper->c;
  af_warnings *warnings = &stepper->warnings;
  if (c->has_solid && !has_solid_cell(stepper))
    af_warn(warnings, "grid.solid is true at the centre of no cell, so there is no obstacle");
  if (c->has_solid && (c->viscosity == 0 || c->solid_wall != AF_NOSLIP) && has_staircase(stepper)) {
    af_warn(warnings,
            "grid.solid has a sloping or curved surface, which becomes a staircase. Gas cannot "
            "slip along that, so the drag and the flow near it are wrong on any grid%s",
            af_has_kernel(c->equation, AF_CURVED_GRID)
                ? ". Fit a curved grid to the body: see grid.x and grid.file"
                : "");
  }
  for (af_side side = 0; side < af_side_count(stepper->c); side++) {
    if (!misses_inflow(stepper, side)) continue;
    af_warn(warnings, "boundary.%s gives inflow at the middle of no cell's face",
            af_side_names[side]);
  }
  for (int n = 0; n < c->probe_count; n++) {
    if (!isnan(stepper->diagnostics.probes[n][0])) continue;
    af_warn(warnings, "probes.%s lies in a solid cell, and will give nan", c->probes[n].name);
  }
  warn_of_tides(stepper);
  af_stepper_find_field_warnings(stepper, warnings);
}
