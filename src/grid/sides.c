#include "grid/sides.h"

static bool opens(const af_case *c, int kind) {
  return af_boundaries[kind].open_from_order > 0 && c->order >= af_boundaries[kind].open_from_order;
}

bool af_side_may_be_given(const af_case *c, af_side side) {
  bool found = false;
  for (int kind = 0; kind < AF_BOUNDARY_KINDS; kind++)
    found |= af_boundaries[kind].ghosts == AF_GHOSTS_GIVEN && af_case_side_may_be(c, side, kind);
  return found;
}

bool af_side_may_open(const af_case *c, af_side side) {
  bool found = false;
  for (int kind = 0; kind < AF_BOUNDARY_KINDS; kind++)
    found |= opens(c, kind) && af_case_side_may_be(c, side, kind);
  return found;
}

bool af_side_is_open(const af_grid *grid, af_side side) {
  return af_grid_touches(grid, side) && af_side_may_open(grid->c, side);
}

bool af_side_is_fed(const af_grid *grid, af_side side) {
  return af_grid_touches(grid, side) && opens(grid->c, AF_INFLOW) &&
         af_side_may_be_given(grid->c, side);
}

bool af_boundary_kinds_vary(const af_case *c) {
  bool varies = false;
  for (af_side side = 0; side < af_side_count(c); side++)
    varies |= af_case_boundary_varies_in_time(c, side);
  return varies;
}

bool af_conditions_vary(const af_case *c) {
  return af_boundary_kinds_vary(c) || af_case_state_varies_in_time(c, AF_STATE_INFLOW) ||
         af_case_plenums_vary_in_time(c);
}

int af_side_stride(const af_case *c) {
  return c->components + 1;
}

af_side_arrays af_arrays_on(const af_grid *grid, af_side side) {
  const af_box ghosts = af_cell_box(grid, AF_GHOSTS);
  return (af_side_arrays){
      .count = af_kinds(grid->dimensions - 1),
      .length = af_side_length(grid->dimensions, af_cell_box(grid, 0).to, (int)side / 2),
      .origin = -af_place_across(grid, side, af_first_cell(ghosts))};
}

af_box af_side_box(const af_grid *grid, af_side side, af_kind kind) {
  const bool is_face = kind == af_face_kind((int)side / 2);
  return af_layer_of(grid, side, kind, 0, af_read_box(grid, is_face ? AF_KIND_AVERAGE : kind));
}
