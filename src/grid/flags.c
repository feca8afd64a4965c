#include "grid/flags.h"

#include <math.h>

#include "base/error.h"
#include "grid/curved_flags.h"

static uint16_t *flags_of(af_block_data *block, af_flag flag, af_cell cell) {
  return block->flags + af_index(&block->view.flag_layout, af_flag_kind(flag), 0, cell);
}

static uint8_t *group_of(af_block_data *block, af_cell cell) {
  return block->flagged + af_index(&block->view.cell_layout, 0, 0, cell) / AF_MAX_LANES;
}

static bool is_solid(const af_block *block, af_cell cell) {
  return af_is_frozen(block, AF_KIND_AVERAGE, cell);
}

static bool all_solid(const af_block *block, af_box box) {
  AF_EACH_CELL(cell, box) {
    if (!is_solid(block, cell)) return false;
  }
  return true;
}

static bool any_solid(const af_block *block, af_box box) {
  AF_EACH_CELL(cell, box) {
    if (is_solid(block, cell)) return true;
  }
  return false;
}

/* So many cells along x from this one on, and all that touch them. */
static af_box surroundings(const af_block *block, af_cell cell, int length) {
  af_box box = af_cells_touching(af_node_kind(block->layout.dimensions), cell);
  for (int d = 0; d < block->layout.dimensions; d++)
    box.to[d] += d == AF_X ? length : 1;
  return box;
}

/* Of the cells that an unknown touches, those on one side of it along d; or the next ones, if it
 * lies on no border there. */
static af_box cells_beside(af_kind kind, af_cell cell, int d, int side) {
  af_box box = af_cells_touching(kind, cell);
  box.from[d] = side == 0 ? cell.at[d] - 1 : cell.at[d] + !af_on_border(kind, d);
  box.to[d] = box.from[d] + 1;
  return box;
}

/* In the plane of d and e, solids meet at a corner of the cell, and one of them ends at the next
 * corner. */
static bool is_in_stair(const af_block *block, af_cell cell, int d, int e) {
  bool found = false;
  for (int n = 0; n < 4; n++) {
    const int along_d = n % 2 * 2 - 1;
    const int along_e = n / 2 * 2 - 1;
    const af_cell one = af_moved(cell, d, along_d);
    const af_cell other = af_moved(cell, e, along_e);
    found |= is_solid(block, one) && is_solid(block, other) &&
             !(is_solid(block, af_moved(one, e, -along_e)) &&
               is_solid(block, af_moved(other, d, -along_d)));
  }
  return found && !is_solid(block, cell);
}

static void flag_unknown(const af_case *c, af_block_data *data, af_kind kind, af_cell cell) {
  const af_block *block = &data->view;
  const af_box touched = af_cells_touching(kind, cell);
  const bool sticky = af_boundaries[c->solid_wall].sticks && af_held_by_walls(c) != 0;
  if (all_solid(block, touched)) af_set_flag(data, cell, af_frozen_flag(kind));
  if (sticky && kind != AF_KIND_AVERAGE && any_solid(block, touched))
    af_set_flag(data, cell, af_stuck_flag(kind, AF_SOLID));
  for (int n = 0; n < 2 * c->dimensions; n++) {
    if (all_solid(block, cells_beside(kind, cell, n / 2, n % 2)))
      af_set_flag(data, cell, af_blocked_flag(kind, n / 2, n % 2));
  }
}

static void flag_from_solids(const af_grid *grid, af_block_data *data, af_cell cell) {
  const af_block *block = &data->view;
  if (!any_solid(block, surroundings(block, cell, 1))) return;
  if (any_solid(block, af_cells_touching(af_node_kind(grid->dimensions), cell)))
    af_set_flag(data, cell, af_corner_flag());
  for (int e = AF_Y; e < grid->dimensions; e++) {
    for (int d = 0; d < e; d++) {
      if (is_in_stair(block, cell, d, e)) af_set_flag(data, cell, af_stair_flag());
    }
  }
  AF_EACH_KIND(kind, grid) {
    flag_unknown(grid->c, data, kind, cell);
  }
}

static void mark_buried(const af_grid *grid, af_block_data *block) {
  af_box groups = af_cell_box(grid, 0);
  groups.to[AF_X] /= AF_MAX_LANES;
  AF_EACH_CELL(group, groups) {
    af_cell first = group;
    first.at[AF_X] *= AF_MAX_LANES;
    if (all_solid(&block->view, surroundings(&block->view, first, AF_MAX_LANES)))
      *group_of(block, first) = AF_BURIED;
  }
}

af_status af_mark_solids(const af_grid *grid, af_block_data *block, af_error *error) {
  const af_box own = af_cell_box(grid, 0);
  const af_box all = af_cell_box(grid, AF_GHOSTS);
  AF_EACH_CELL(cell, all) {
    if (!af_grid_is_solid(grid, cell)) continue;
    af_set_flag(block, cell, af_frozen_flag(AF_KIND_AVERAGE));
    if (!af_box_holds(own, cell)) continue;
    const af_place centre = af_grid_place(grid, AF_KIND_AVERAGE, cell, 0);
    if (!isnan(af_case_value(grid->c, AF_FORMULA_SOLID, &centre))) continue;
    return af_fail(error, AF_BAD_INPUT, "%s: grid.solid is not a number at %s", grid->c->source,
                   af_place_in_words(grid->c, &centre).text);
  }
  const af_box flagged = af_cell_box(grid, 1);
  AF_EACH_CELL(cell, flagged) {
    flag_from_solids(grid, block, cell);
  }
  mark_buried(grid, block);
  return AF_OK;
}

static void mark_wall(af_block_data *block, af_cell cell, af_flag flag, bool is_wall) {
  uint16_t *flags = flags_of(block, flag, cell);
  if (is_wall) {
    af_set_flag(block, cell, flag);
  } else if (*flags & flag) {
    *flags &= (uint16_t)~flag;
  }
}

/* The cells on both sides of the domain's wall, ghosts along it included. */
static void mark_cells_beside(const af_grid *grid, const af_conditions *conditions, af_side side,
                              af_block_data *block) {
  const int d = (int)side / 2;
  const af_box faces = af_layer_of(grid, side, af_face_kind(d), 0, af_cell_box(grid, 1));
  AF_EACH_CELL(face, faces) {
    const bool is_wall =
        af_boundaries[af_boundary_at(grid, conditions, side, AF_KIND_AVERAGE, face)].is_wall;
    mark_wall(block, af_moved(face, d, -1), af_blocked_flag(AF_KIND_AVERAGE, d, 1), is_wall);
    mark_wall(block, face, af_blocked_flag(AF_KIND_AVERAGE, d, 0), is_wall);
  }
}

static void mark_points_on(const af_grid *grid, const af_conditions *conditions, af_side side,
                           af_kind kind, af_block_data *block) {
  const int d = (int)side / 2;
  const int far = (int)side % 2;
  const af_kind inner = kind & ~af_face_kind(d);
  af_box points = af_cell_box(grid, 0);
  for (int n = 0; n < AF_AXES; n++)
    points.to[n] += af_on_border(kind, n);
  points = af_layer_of(grid, side, kind, 0, points);
  AF_EACH_CELL(cell, points) {
    const af_boundary *boundary =
        &af_boundaries[af_boundary_at(grid, conditions, side, kind, cell)];
    const bool is_mirror = boundary->ghosts == AF_GHOSTS_MIRROR;
    mark_wall(block, cell, af_blocked_flag(kind, d, far), is_mirror);
    mark_wall(block, cell, af_stuck_flag(kind, d),
              boundary->sticks && af_held_by_walls(grid->c) != 0);
    /* The line through the point half a cell inside crosses the wall too. */
    if (inner != AF_KIND_AVERAGE)
      mark_wall(block, af_moved(cell, d, -far), af_blocked_flag(inner, d, far), is_mirror);
  }
}

void af_mark_walls(const af_grid *grid, const af_conditions *conditions, af_block_data *block) {
  if (grid->mesh) {
    af_mark_curved_sides(grid, conditions, block);
    return;
  }
  for (af_side side = 0; side < af_side_count(grid->c); side++) {
    const int d = (int)side / 2;
    if (!conditions->kinds[side][0] || grid->axis[d].periodic) continue;
    if (grid->c->order == 4 &&
        (grid->c->has_gravity[d] || grid->c->equation->field || grid->c->walls.given))
      mark_cells_beside(grid, conditions, side, block);
    AF_EACH_KIND(kind, grid) {
      if (af_on_border(kind, d)) mark_points_on(grid, conditions, side, kind, block);
    }
  }
}
