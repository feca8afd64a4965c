#include "grid/jump_points.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "case/jumps.h"
#include "grid/sampling.h"

/* A corner of a cell touches several points, so the latest ones are kept. Each has one slot. */
enum { SLOT_BITS = 14 };

typedef struct {
  uint64_t key; /* 0 for none */
  af_corner found;
  double values[AF_MAX_COMPONENTS];
} corner;

typedef struct {
  const af_grid *grid;
  const af_block *block;
  const af_physics *physics;
  /* In cell_layout, a bit for each kind: whether the cell is divided, or a point touches one that
   * is. */
  uint8_t *marks;
  corner *slots;
} search;

static ptrdiff_t index_of(const search *s, af_cell cell) {
  return af_index(&s->block->cell_layout, 0, 0, cell);
}

static const corner *corner_of(const search *s, af_cell cell, int n) {
  const uint64_t key = (uint64_t)index_of(s, cell) * AF_MAX_KINDS + (uint64_t)n;
  corner *slot = &s->slots[key * 0x9e3779b97f4a7c15U >> (64U - SLOT_BITS)];
  if (slot->key == key) return slot;
  const af_place centre = af_grid_place(s->grid, AF_KIND_AVERAGE, cell, 0);
  slot->key = key;
  slot->found = af_sample_corner(s->grid, s->physics, &centre, s->marks[index_of(s, cell)] & 1U, n,
                                 slot->values);
  return slot;
}

/* A point on a side or a solid that has no flow through it gets none from the corners, which lie
 * on one side only. */
static void keep_closed(const af_equation *equation, af_kind kind, const double *evaluated,
                        double *mean) {
  for (int d = 0; d < equation->dimensions; d++) {
    const int k = equation->normal[d];
    if (af_on_border(kind, d) && fabs(evaluated[k]) < 1e-9 * fabs(mean[k])) mean[k] = evaluated[k];
  }
}

static void average_point(const search *s, af_kind kind, af_cell cell, double *state) {
  const af_grid *grid = s->grid;
  const int corners = af_kinds(grid->dimensions);
  double q[AF_MAX_KINDS][AF_MAX_COMPONENTS] = {{0}};
  int count = 0;
  bool cut = false;
  for (int n = 0; n < corners; n++) {
    /* Across a border, the lower corner is the upper one of the cell before. */
    const af_cell holder = af_moved_along(cell, kind & ~(unsigned)n, -1);
    if (!af_is_fluid(grid, s->block, holder)) continue;
    const corner *part = corner_of(s, holder, n ^ (int)kind);
    if (part->found == AF_CORNER_INADMISSIBLE) return;
    memcpy(q[n], part->values, sizeof q[n]);
    cut |= part->found == AF_CORNER_CUT;
    count++;
  }
  if (!cut) return;
  double evaluated[AF_MAX_COMPONENTS];
  double mean[AF_MAX_COMPONENTS];
  af_get(&grid->layout, state, kind, cell, evaluated);
  for (int k = 0; k < grid->layout.components; k++)
    mean[k] = af_corner_sum(grid->dimensions, &q[0][k], AF_MAX_COMPONENTS) / count;
  if (count < corners) keep_closed(s->physics->equation, kind, evaluated, mean);
  af_put(&grid->layout, state, kind, cell, mean);
}

static void mark_divided_cells(const search *s) {
  const af_grid *grid = s->grid;
  af_box cells = af_cell_box(grid, 0);
  for (int d = 0; d < grid->dimensions; d++)
    cells.from[d] = -1;
  AF_EACH_CELL(cell, cells) {
    const af_place centre = af_grid_place(grid, AF_KIND_AVERAGE, cell, 0);
    if (!af_is_fluid(grid, s->block, cell) || !af_initial_cell_is_divided(grid, &centre)) continue;
    AF_EACH_KIND(kind, grid) {
      AF_EACH_KIND(beyond, grid) {
        s->marks[index_of(s, af_moved_along(cell, beyond & kind, 1))] |= (uint8_t)(1U << kind);
      }
    }
  }
}

static void average_marked_points(const search *s, double *state) {
  const af_grid *grid = s->grid;
  const af_box cells = af_owned_box(grid, af_node_kind(grid->dimensions));
  AF_EACH_CELL(cell, cells) {
    for (unsigned rest = s->marks[index_of(s, cell)] & ~1U; rest; rest &= rest - 1) {
      const af_kind kind = (af_kind)__builtin_ctz(rest);
      if (af_box_holds(af_owned_box(grid, kind), cell)) average_point(s, kind, cell, state);
    }
  }
}

bool af_average_points_at_jumps(const af_grid *grid, const af_block *block,
                                const af_physics *physics, double *state) {
  /* A mean would give a field divergence, and a bounded variable gains nothing by it. */
  if (physics->equation->field || physics->equation->is_bounded || grid->mesh) return true;
  if (!af_case_has_jumps(grid->c, AF_STATE_INITIAL)) return true;
  const search s = {grid, block, physics, calloc((size_t)block->cell_layout.length, 1),
                    calloc((size_t)1 << SLOT_BITS, sizeof(corner))};
  const bool has_room = s.marks && s.slots;
  if (has_room) {
    mark_divided_cells(&s);
    average_marked_points(&s, state);
  }
  free(s.marks);
  free(s.slots);
  return has_room;
}
