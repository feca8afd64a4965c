/* Inflow ghosts are written first and copies after, axis by axis, over the edges and corners too.
 * Copies along different axes commute, so a transposed case gets exactly transposed ghosts. */
#include "grid/ghosts.h"

#include <math.h>
#include <string.h>

#include "grid/inflow_edges.h"

/* One layer of ghosts of one kind. It is a stack of lines along the side's first tangent. */
typedef struct {
  const signed char *boundaries; /* at place 0 */
  bool is_uniform;               /* they are all alike */
  int from[2], to[2];            /* along the tangents */
  bool near;
  unsigned mirrored; /* these two as in af_equation; a curved side has no such component */
  int normal;
  ptrdiff_t start;                    /* the index of its first component at place 0 */
  ptrdiff_t inwards[AF_GHOSTS_GIVEN]; /* to the source, for each rule that copies */
} ghost_layer;

enum { MOST_LAYERS = 2 * AF_MAX_KINDS * (AF_GHOSTS + 1) };

/* The local index, along the normal, that the ghosts of a layer are copied from. */
static int source_of(const af_grid *grid, af_side side, af_kind kind, int layer,
                     af_ghost_rule rule) {
  const int count = grid->axis[side / 2].count;
  if (rule == AF_GHOSTS_WRAP)
    return (af_ghost_index(grid, side, kind, layer) % count + count) % count;
  const int mirrored = 1 - af_on_border(kind, (int)side / 2) - layer;
  return af_ghost_index(grid, side, kind, rule == AF_GHOSTS_MIRROR ? mirrored : 0);
}

static bool reaches(const af_grid *grid, af_box box, af_side side) {
  const int d = (int)side / 2;
  return !af_box_is_empty(box) &&
         (side % 2 == 0 ? box.from[d] < 0 : box.to[d] > grid->axis[d].count);
}

/* A ghost has its source within three cells, or across a periodic axis. Those from another rank may
 * always have changed. An open side is solved whole, or not at all. */
af_box af_with_ghosts(const af_grid *grid, af_box written) {
  if (grid->size > 1) return af_everywhere();
  af_box box = written;
  for (int d = 0; !af_box_is_empty(written) && d < grid->dimensions; d++) {
    box.from[d] -= AF_GHOSTS + 1;
    box.to[d] += AF_GHOSTS + 1;
  }
  const af_box near = box;
  for (af_side side = 0; side < af_side_count(grid->c); side++) {
    if (!reaches(grid, near, side)) continue;
    if (af_side_is_open(grid, side)) return af_everywhere();
    if (!grid->axis[side / 2].periodic) continue;
    box.from[side / 2] = -AF_FAR;
    box.to[side / 2] = AF_FAR;
  }
  return box;
}

/* What the copies along d must cover. They leave out what those of a later axis will overwrite. */
static af_box worth_copying(const af_grid *grid, const af_conditions *conditions, int d,
                            af_kind kind) {
  af_box box = af_read_box(grid, kind);
  for (af_side side = 2 * d + 2; side < af_side_count(grid->c); side++) {
    if (!conditions->kinds[side][0] || af_side_may_be_given(grid->c, side)) continue;
    if (side % 2 == 0) box.from[side / 2] = 0;
    if (side % 2 == 1) box.to[side / 2] = af_grid_owned(grid, kind, (int)side / 2);
  }
  return box;
}

/* An axis reverses all components but those along it. On a curved grid it is the only mirror: the
 * kernel replaces the ghosts of a wall. */
static unsigned reversed_by(const af_grid *grid, af_side side) {
  const af_equation *equation = grid->c->equation;
  const unsigned mirrored = equation->mirrored[grid->mesh ? AF_Y : side / 2];
  if (!equation->field || !af_case_side_may_be(grid->c, side, AF_AXIS)) return mirrored;
  return mirrored | equation->swirling | 1U << (unsigned)(equation->field->first + AF_Y);
}

static ghost_layer layer_of(const af_grid *grid, const af_conditions *conditions, af_side side,
                            af_kind kind, int layer, af_box box) {
  const int d = (int)side / 2;
  const ptrdiff_t step = af_step(&grid->layout, d);
  const int ghost = af_ghost_index(grid, side, kind, layer);
  ghost_layer found = {.boundaries = conditions->kinds[side][af_side_kind(kind, d)],
                       .is_uniform = !af_case_boundary_varies_in_space(grid->c, side),
                       .near = side % 2 == 0,
                       .mirrored = reversed_by(grid, side),
                       .normal = grid->mesh ? -1 : grid->c->equation->normal[d],
                       .start = af_index(&grid->layout, kind, 0, (af_cell){{0}}) + ghost * step};
  const af_box wanted = af_box_within(box, worth_copying(grid, conditions, d, kind));
  for (int n = 0; n < 2; n++) {
    found.from[n] = wanted.from[af_tangent(d, n)];
    found.to[n] = wanted.to[af_tangent(d, n)];
  }
  for (af_ghost_rule rule = 0; rule < AF_GHOSTS_GIVEN; rule++)
    found.inwards[rule] = (source_of(grid, side, kind, layer, rule) - ghost) * step;
  return found;
}

/* Layer by layer, because in a grid one cell thick the second mirrors the other side's first. */
static int list_layers(const af_grid *grid, const af_conditions *conditions, int d, af_box box,
                       ghost_layer layers[MOST_LAYERS]) {
  int count = 0;
  AF_EACH_KIND(kind, grid) {
    for (int layer = 0; layer <= af_ghost_depth(kind); layer++) {
      for (af_side side = 2 * d; side < (af_side)(2 * d + 2); side++) {
        /* Layer 0 is the far border itself, a copy only if periodic. */
        const bool is_ghost =
            layer > 0 || (side % 2 == 1 && af_on_border(kind, d) && grid->axis[d].periodic);
        if (is_ghost && conditions->kinds[side][0] && reaches(grid, box, side))
          layers[count++] = layer_of(grid, conditions, side, kind, layer, box);
      }
    }
  }
  return count;
}

/* Neighbours in a line that have one kind of boundary. */
typedef struct {
  double *first;
  int count;
  ptrdiff_t step;
} run;

static void copy_run(const af_layout *layout, run ghosts, ptrdiff_t inwards) {
  enum { ROWS_AHEAD = 4 }; /* the processor does not foresee steps so long */
  const ptrdiff_t stride = layout->stride;
  const ptrdiff_t end = layout->components * stride;
  if (ghosts.step == 1) {
    for (double *row = ghosts.first; row < ghosts.first + end; row += stride)
      memcpy(row, row + inwards, (size_t)ghosts.count * sizeof *row);
    return;
  }
  for (int n = 0; n < ghosts.count; n++) {
    double *ghost = ghosts.first + n * ghosts.step;
#pragma GCC unroll 4
    for (ptrdiff_t k = 0; k < end; k += stride) {
      __builtin_prefetch(ghost + k + ROWS_AHEAD * ghosts.step, 1);
      __builtin_prefetch(ghost + k + ROWS_AHEAD * ghosts.step + inwards);
      ghost[k] = ghost[k + inwards];
    }
  }
}

/* A mirror reverses some components of its ghosts, and a diode turns the flow outwards. */
static void turn_run(const af_layout *layout, const ghost_layer *layer, const af_boundary *boundary,
                     run ghosts) {
  const ptrdiff_t end = ghosts.count * ghosts.step;
  for (unsigned rest = boundary->ghosts == AF_GHOSTS_MIRROR ? layer->mirrored : 0; rest;
       rest &= rest - 1) {
    double *reversed = ghosts.first + __builtin_ctz(rest) * layout->stride;
    for (ptrdiff_t n = 0; n < end; n += ghosts.step)
      reversed[n] *= -1;
  }
  if (layer->normal < 0) return;
  double *flow = ghosts.first + layer->normal * layout->stride;
  for (ptrdiff_t n = 0; boundary->turns_outwards && n < end; n += ghosts.step)
    flow[n] = layer->near ? 0.0 - fabs(flow[n]) : fabs(flow[n]);
}

/* The places of one line from `from` up to `to`, as far as the layer has them. */
static void copy_line(const af_grid *grid, int d, const ghost_layer *layer, int line, int from,
                      int to, double *state) {
  if (line < layer->from[1] || line >= layer->to[1]) return;
  if (from < layer->from[0]) from = layer->from[0];
  if (to > layer->to[0]) to = layer->to[0];
  const af_layout *layout = &grid->layout;
  const af_cell first = af_moved((af_cell){{0}}, af_tangent(d, 1), line);
  const signed char *boundaries = layer->boundaries + af_place_across(grid, 2 * d, first);
  const ptrdiff_t step = af_step(layout, af_tangent(d, 0));
  double *start = state + layer->start + line * af_step(layout, af_tangent(d, 1));
  for (int end = layer->is_uniform ? to : from; from < to; from = end) {
    while (end < to && boundaries[end] == boundaries[from])
      end++;
    const af_boundary *boundary = &af_boundaries[boundaries[from]];
    if (boundary->ghosts == AF_GHOSTS_GIVEN) continue;
    const run ghosts = {start + from * step, end - from, step};
    copy_run(layout, ghosts, layer->inwards[boundary->ghosts]);
    turn_run(layout, layer, boundary, ghosts);
  }
}

/* The ghosts along x lie a row apart. They are taken a few rows at a time, so that each cache line
 * is fetched once. */
static void copy_along(const af_grid *grid, const af_conditions *conditions, int d, af_box box,
                       double *state) {
  enum { ROWS = 16 };
  ghost_layer layers[MOST_LAYERS];
  const int count = list_layers(grid, conditions, d, box, layers);
  if (count == 0) return;
  const af_box all = af_cell_box(grid, AF_GHOSTS);
  const int along = af_tangent(d, 0);
  const int across = af_tangent(d, 1);
  const int stretch = along == AF_X ? AF_FAR : ROWS;
  for (int line = all.from[across]; line < all.to[across]; line++) {
    for (int from = all.from[along]; from < all.to[along] && from < box.to[along];
         from += stretch) {
      for (int n = 0; from + stretch > box.from[along] && n < count; n++)
        copy_line(grid, d, &layers[n], line, from, from + stretch, state);
    }
  }
}

void af_write_inflow(const af_grid *grid, const af_conditions *conditions, double *state) {
  const af_layout *layout = &grid->layout;
  const double *value = conditions->inflow_values;
  for (size_t n = 0; n < conditions->inflow_count; n++) {
    for (int k = 0; k < layout->components; k++)
      state[conditions->inflow_indices[n] + k * layout->stride] = *value++;
  }
}

bool af_prepare_row_ends(const af_grid *grid, const af_conditions *conditions, double *state,
                         af_row_ends *ends) {
  /* With a field, no row is final until the whole sweep is. */
  if (grid->dimensions == 2 || grid->mesh || grid->c->equation->field ||
      af_boundary_kinds_vary(grid->c))
    return false;
  for (af_side side = AF_LEFT; side <= AF_RIGHT; side++) {
    if (af_side_is_open(grid, side)) return false;
  }
  ghost_layer layers[MOST_LAYERS];
  const int count = list_layers(grid, conditions, AF_X, af_everywhere(), layers);
  const af_layout *layout = &grid->layout;
  ends->grid = grid;
  ends->state = state;
  ends->count = 0;
  for (const ghost_layer *layer = layers; layer < layers + count; layer++) {
    if (!layer->is_uniform) return false;
    const af_ghost_rule rule = af_boundaries[layer->boundaries[0]].ghosts;
    for (int k = 0; k < layout->components; k++) {
      const int ghost = (int)(layer->start - layout->origin + k * layout->stride);
      ends->copies[ends->count++] =
          (struct af_ghost_copy){ghost, ghost + (int)layer->inwards[rule], layer->near,
                                 rule == AF_GHOSTS_MIRROR && layer->mirrored >> (unsigned)k & 1U};
    }
  }
  return count > 0;
}

void af_copy_row_ends(const void *ends, af_box written) {
  const af_row_ends *e = ends;
  const af_axis *axis = &e->grid->axis[AF_X];
  const bool near = written.from[AF_X] <= AF_GHOSTS;
  const bool far = written.to[AF_X] >= axis->count - AF_GHOSTS;
  const bool reached[2] = {far || (axis->periodic && near), near || (axis->periodic && far)};
  written.from[AF_X] = 0;
  written.to[AF_X] = near || far;
  AF_EACH_CELL(first, written) {
    double *row = e->state + af_index(&e->grid->layout, AF_KIND_AVERAGE, 0, first);
    for (const struct af_ghost_copy *c = e->copies; c < e->copies + e->count; c++) {
      if (reached[c->near]) row[c->to] = c->reversed ? -row[c->from] : row[c->from];
    }
  }
}

/* The ghosts along x of all but the block's rows of cells. */
static void copy_outer_row_ends(const af_grid *grid, const af_conditions *conditions, af_box box,
                                double *state) {
  for (int d = AF_Z; d > AF_X; d--) {
    af_box before = af_everywhere();
    af_box after = before;
    af_box between = before;
    before.to[d] = between.from[d] = 0;
    after.from[d] = between.to[d] = grid->axis[d].count;
    copy_along(grid, conditions, AF_X, af_box_within(box, before), state);
    copy_along(grid, conditions, AF_X, af_box_within(box, after), state);
    box = af_box_within(box, between);
  }
}

void af_copy_ghosts_in(const af_grid *grid, const af_conditions *conditions, af_box box,
                       bool has_row_ends, double *state) {
  const bool meets_inflows = af_box_is_everywhere(box);
  /* In a grid one cell thick, a wall mirrors the edges of the side opposite. */
  bool is_thin = false;
  for (int d = 0; d < grid->dimensions; d++)
    is_thin |= grid->axis[d].cells == 1;
  if (meets_inflows && is_thin) af_fill_inflow_edges(grid, conditions, state);
  if (has_row_ends) copy_outer_row_ends(grid, conditions, box, state);
  for (int d = has_row_ends ? AF_Y : AF_X; d < grid->dimensions; d++)
    copy_along(grid, conditions, d, box, state);
  if (meets_inflows) af_fill_inflow_edges(grid, conditions, state);
}

void af_copy_ghosts(const af_grid *grid, const af_conditions *conditions, double *state) {
  af_copy_ghosts_in(grid, conditions, af_everywhere(), false, state);
}
