#include "grid/curved_flags.h"

#include <string.h>

#include "grid/mesh.h"

/* A wall has a corner where it turns by this many times more than in the middles of the two faces
 * beside, and by the least angle. */
#define CORNER_RATIO 3
#define LEAST_CORNER 0.01
enum { MIRRORED_PLACES = 3 }; /* on each side of a corner */

typedef struct {
  const af_grid *grid;
  const af_conditions *conditions;
  af_block_data *block;
  af_side side;
} marker;

static const af_boundary *boundary_at(const marker *m, af_kind kind, af_cell cell) {
  return &af_boundaries[af_boundary_at(m->grid, m->conditions, m->side, kind, cell)];
}

static double turn_at(const af_grid *grid, af_cell place, int e) {
  return af_angle(af_way(grid, af_moved(place, e, -1), place),
                  af_way(grid, place, af_moved(place, e, 1)));
}

/* Whether the cut ends at a place, coming from that way along e. */
static bool ends_cut(const marker *m, af_cell place, int e, int way) {
  return af_is_joined(m->grid, m->side, place) &&
         !af_is_joined(m->grid, m->side, af_moved(place, e, way));
}

static bool is_corner(const marker *m, af_cell place, int e) {
  if (place.at[e] % 2 != 0) return false;
  if (af_is_joined(m->grid, m->side, place))
    return ends_cut(m, place, e, -1) || ends_cut(m, place, e, 1);
  const double beside =
      fmax(turn_at(m->grid, af_moved(place, e, -1), e), turn_at(m->grid, af_moved(place, e, 1), e));
  return turn_at(m->grid, place, e) > LEAST_CORNER + CORNER_RATIO * beside;
}

static void mark_ghost_cells(const marker *m) {
  for (int layer = 1; layer <= AF_GHOSTS; layer++) {
    const af_box ghosts =
        af_layer_of(m->grid, m->side, AF_KIND_AVERAGE, layer, af_cell_box(m->grid, AF_GHOSTS));
    AF_EACH_CELL(cell, ghosts) {
      if (boundary_at(m, AF_KIND_AVERAGE, cell)->is_wall)
        af_set_flag(m->block, cell, af_frozen_flag(AF_KIND_AVERAGE));
    }
  }
}

/* The last cell of a wake is judged as its ghost is, which has a wall's ghost beside it. */
static void mark_cell(const marker *m, af_cell cell, bool is_inside) {
  const af_block *view = &m->block->view;
  const af_cell centre = af_lattice_place(m->grid, AF_KIND_AVERAGE, cell);
  for (int n = 0; n < 2 * m->grid->dimensions; n++) {
    const int way = n % 2 * 2 - 1;
    if (af_is_frozen(view, AF_KIND_AVERAGE, af_moved(cell, n / 2, way)) ||
        (is_inside && ends_cut(m, af_moved(centre, n / 2, way), n / 2, way)))
      af_set_flag(m->block, cell, af_blocked_flag(AF_KIND_AVERAGE, n / 2, n % 2));
  }
  const af_box touched = af_cells_touching(af_node_kind(m->grid->dimensions), cell);
  AF_EACH_CELL(other, touched) {
    if (af_is_frozen(view, AF_KIND_AVERAGE, other)) af_set_flag(m->block, cell, af_corner_flag());
  }
}

static void mark_cells(const marker *m) {
  for (int layer = 0; layer <= 1; layer++) {
    const af_box cells =
        af_layer_of(m->grid, m->side, AF_KIND_AVERAGE, layer, af_cell_box(m->grid, 1));
    AF_EACH_CELL(cell, cells) {
      mark_cell(m, cell, layer == 0);
    }
  }
}

static bool holds_gas(const af_case *c, int boundary) {
  return boundary >= 0 && af_boundaries[boundary].sticks && af_held_by_walls(c) != 0;
}

/* Both copies of a joined point must find the same gradients, so their lines end at the trailing
 * edge. That is on the wall too. */
static void mark_joined(const marker *m, af_kind kind, af_cell cell, af_cell place) {
  const int e = af_cut_of(m->grid).along;
  af_set_flag(m->block, cell, af_joined_flag(kind));
  for (int side = 0; side < 2; side++) {
    const int way = 2 * side - 1;
    if (ends_cut(m, af_moved(place, e, af_on_border(kind, e) ? 0 : way), e, way))
      af_set_flag(m->block, cell, af_blocked_flag(kind, e, side));
  }
  if (!is_corner(m, place, e)) return;
  const af_place edge = af_grid_place(m->grid, kind, cell, m->conditions->time);
  if (holds_gas(m->grid->c, af_case_boundary(m->grid->c, m->side, &edge)))
    af_set_flag(m->block, cell, af_stuck_flag(kind, (int)m->side / 2));
}

static void mark_point(const marker *m, af_kind kind, af_cell cell) {
  const int d = (int)m->side / 2;
  const int far = (int)m->side % 2;
  const af_cell place = af_lattice_place(m->grid, kind, cell);
  const af_boundary_kind boundary = af_boundary_at(m->grid, m->conditions, m->side, kind, cell);
  if (boundary == AF_JOINED) mark_joined(m, kind, cell, place);
  bool is_bent = m->grid->axis[d].cells == 1;
  for (int n = 0; n < m->grid->dimensions - 1; n++) {
    const int e = af_tangent(d, n);
    for (int steps = -MIRRORED_PLACES; af_boundaries[boundary].is_wall && steps <= MIRRORED_PLACES;
         steps++)
      is_bent |= is_corner(m, af_moved(place, e, steps), e);
    if (!af_on_border(kind, e)) continue;
    const af_kind face = kind & ~af_face_kind(e);
    const bool meets_wall =
        boundary_at(m, face, cell)->is_wall || boundary_at(m, face, af_moved(cell, e, -1))->is_wall;
    if (meets_wall && is_corner(m, place, e)) af_set_flag(m->block, cell, af_bridged_flag(kind, e));
  }
  if (!af_boundaries[boundary].is_wall) return;
  af_set_flag(m->block, cell, af_blocked_flag(kind, d, far));
  if (is_bent) af_set_flag(m->block, cell, af_mirror_flag(kind));
  if (holds_gas(m->grid->c, boundary)) af_set_flag(m->block, cell, af_stuck_flag(kind, d));
  const af_kind inner = kind & ~af_face_kind(d); /* its line crosses the wall too */
  if (inner != AF_KIND_AVERAGE)
    af_set_flag(m->block, af_moved(cell, d, -far), af_blocked_flag(inner, d, far));
}

static void mark_points(const marker *m) {
  AF_EACH_KIND(kind, m->grid) {
    const af_box points = af_layer_of(m->grid, m->side, kind, 0, af_read_box(m->grid, kind));
    if (!af_on_border(kind, (int)m->side / 2)) continue;
    AF_EACH_CELL(cell, points) {
      mark_point(m, kind, cell);
    }
  }
}

void af_mark_curved_sides(const af_grid *grid, const af_conditions *conditions,
                          af_block_data *block) {
  memset(block->flags, 0, sizeof *block->flags * (size_t)block->view.flag_layout.length);
  memset(block->flagged, 0, (size_t)block->view.cell_layout.length / AF_MAX_LANES);
  static void (*const passes[])(const marker *) = {mark_ghost_cells, mark_cells, mark_points};
  for (size_t n = 0; n < sizeof passes / sizeof *passes; n++) {
    for (af_side side = 0; side < af_side_count(grid->c); side++) {
      if (conditions->kinds[side][0] && !grid->axis[side / 2].periodic)
        passes[n](&(marker){grid, conditions, block, side});
    }
  }
}
