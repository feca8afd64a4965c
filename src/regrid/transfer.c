/* Where a cell of the old grid and one of the new overlap, they have a part in common, which is a
 * cell of the finer of the two along each direction. A new average is the mean of its parts. */
#include "regrid/transfer.h"

#include <math.h>
#include <stdlib.h>

#include "base/exact_sum.h"
#include "regrid/limiting.h"

typedef struct {
  const af_window *window;
  const af_grid *grid;
  const af_ranges *ranges;
  int splits[AF_AXES], joins[AF_AXES]; /* parts to an old cell, and to a new one */
  af_element element;                  /* the latest that was needed */
  double *shares;    /* of each component of each cell of the window, if they are split */
  af_shapes *shapes; /* room for those of the parts of a cell */
} transfer;

static int old_cell_of(const af_axis *old, const af_axis *new, int cell) {
  return (int)((int64_t)cell * old->cells / new->cells);
}

af_box af_band_footprint(const af_band *band, const af_axis old[AF_AXES]) {
  af_box box;
  for (int d = 0; d < AF_AXES; d++) {
    const af_axis *axis = &band->grid->axis[d];
    const int64_t end = axis->first + band->cells.to[d];
    box.from[d] = old_cell_of(&old[d], axis, axis->first + band->cells.from[d]);
    box.to[d] = (int)((end * old[d].cells - 1) / axis->cells) + 1;
  }
  return box;
}

static const af_element *element_at(transfer *t, af_cell cell) {
  if (memcmp(&t->element.cell, &cell, sizeof cell) != 0)
    af_element_build(t->window, cell, &t->element);
  return &t->element;
}

/* Where in an old cell the new grid has a place, which is counted in half cells. Whole numbers
 * keep a uniform grid exactly symmetric. */
static double position_in(const transfer *t, int d, int cell, int64_t halves) {
  const af_axis *old = &t->window->axis[d];
  const af_axis *new = &t->grid->axis[d];
  const int64_t from_centre = halves * old->cells - (2 * (int64_t)cell + 1) * new->cells;
  const bool is_shared =
      (halves % 2 == 0 && llabs(from_centre) == new->cells) || old->cells == new->cells;
  if (!t->grid->c->stretched[d] || is_shared) return 0.5 * (double)from_centre / new->cells;
  const double place = 0.5 * (new->edges[halves / 2] + new->edges[(halves + 1) / 2]);
  return 0.5 * ((place - old->edges[cell]) - (old->edges[cell + 1] - place)) / old->sizes[cell];
}

/* The old cell that holds such a place. One on a border may go to either. */
static int cell_holding(const transfer *t, int d, int64_t halves) {
  const af_axis *old = &t->window->axis[d];
  const af_axis *new = &t->grid->axis[d];
  int cell = old_cell_of(old, new, (int)(halves / 2 < new->cells ? halves / 2 : new->cells - 1));
  while (position_in(t, d, cell, halves) > 0.5)
    cell++;
  return cell;
}

/* Of the part with this index along d. */
static af_shapes shapes_of(const transfer *t, int d, int part, af_tilt tilt) {
  const int cell = part / t->splits[d];
  const bool whole = t->splits[d] == 1;
  return af_shapes_over(whole ? -0.5 : position_in(t, d, cell, 2 * (int64_t)part),
                        whole ? 0.5 : position_in(t, d, cell, 2 * (int64_t)part + 2), tilt);
}

static double *shares_at(const transfer *t, af_cell cell) {
  return t->shares + af_window_cell(t->window, cell) * t->window->layout.components;
}

static void find_shares(transfer *t, af_cell cell) {
  const af_element *element = element_at(t, cell);
  af_parts parts;
  af_shapes *shapes = t->shapes;
  for (int d = 0; d < AF_AXES; d++) {
    parts.count[d] = t->splits[d];
    parts.shapes[d] = shapes;
    for (int n = 0; n < t->splits[d]; n++)
      *shapes++ = shapes_of(t, d, cell.at[d] * t->splits[d] + n, element->tilts[d]);
  }
  const af_shares shares = af_shares_of(t->window->physics, t->ranges, element, &parts);
  memcpy(shares_at(t, cell), shares.of, sizeof(double) * t->window->layout.components);
}

static af_cell cell_of_part(const transfer *t, af_cell part) {
  for (int d = 0; d < AF_AXES; d++)
    part.at[d] /= t->splits[d];
  return part;
}

static void part_mean(transfer *t, af_cell part, double *values) {
  const af_cell cell = cell_of_part(t, part);
  if (!t->shares) {
    af_window_get(t->window, AF_KIND_AVERAGE, cell, values);
    return;
  }
  const af_element *element = element_at(t, cell);
  af_shapes shapes[AF_AXES];
  for (int d = 0; d < AF_AXES; d++)
    shapes[d] = shapes_of(t, d, part.at[d], element->tilts[d]);
  af_part_mean(t->window->physics, &t->ranges->groups, element, shapes, shares_at(t, cell), values);
}

static const af_axis *finer_axis(const transfer *t, int d) {
  return t->splits[d] > 1 ? &t->grid->axis[d] : &t->window->axis[d];
}

static double curved_volume_of(const transfer *t, af_cell part) {
  const af_cell cell = cell_of_part(t, part);
  double volume = t->window->volumes[af_window_cell(t->window, cell)];
  for (int d = 0; d < t->grid->dimensions; d++) {
    if (t->splits[d] == 1) continue;
    const af_tilt tilt = af_tilt_of(t->window, cell, d);
    volume *= shapes_of(t, d, part.at[d], tilt).weight / af_shapes_over(-0.5, 0.5, tilt).weight;
  }
  return volume;
}

/* But for a factor that all parts share. */
static double volume_of(const transfer *t, af_cell part) {
  if (t->window->curved) return curved_volume_of(t, part);
  double volume = 1;
  for (int d = 0; d < t->grid->dimensions; d++)
    volume *= finer_axis(t, d)->sizes[part.at[d]];
  const double *radii = finer_axis(t, AF_Y)->edges + part.at[AF_Y];
  return volume * (t->grid->axisymmetric ? radii[0] + radii[1] : 1);
}

static af_box parts_of(const transfer *t, af_cell new_cell) {
  af_box parts;
  for (int d = 0; d < AF_AXES; d++) {
    parts.from[d] = new_cell.at[d] * t->joins[d];
    parts.to[d] = parts.from[d] + t->joins[d];
  }
  return parts;
}

/* Of the parts of a new cell that were gas, or else of all. Returns whether there were any. */
static bool mean_of_parts(transfer *t, af_box parts, bool only_gas, double *mean) {
  const int components = t->window->layout.components;
  af_exact_sum sums[AF_MAX_COMPONENTS + 1];
  memset(sums, 0, (components + 1) * sizeof *sums);
  bool found = false;
  bool varies[AF_MAX_COMPONENTS] = {false};
  AF_EACH_CELL(part, parts) {
    if (only_gas && !af_window_is_fluid(t->window, cell_of_part(t, part))) continue;
    double values[AF_MAX_COMPONENTS] = {0};
    part_mean(t, part, values);
    const double volume = volume_of(t, part);
    af_sum_add(&sums[components], volume);
    for (int k = 0; k < components; k++) {
      af_sum_add(&sums[k], volume * values[k]);
      varies[k] |= found && values[k] != mean[k];
      mean[k] = values[k] + 0.0;
    }
    found = true;
  }
  const double volume = af_sum_value(&sums[components]);
  for (int k = 0; k < components; k++) {
    if (varies[k]) mean[k] = af_sum_value(&sums[k]) / volume;
  }
  return found;
}

static void average_of(transfer *t, af_cell index, double *values) {
  const af_box parts = parts_of(t, index);
  if (af_box_size(parts) == 1) {
    part_mean(t, index, values);
  } else if (!mean_of_parts(t, parts, true, values)) {
    mean_of_parts(t, parts, false, values);
  }
}

static void point_of(transfer *t, af_kind kind, af_cell index, double *values) {
  af_cell cell = {{0}};
  double position[AF_AXES] = {0};
  for (int d = 0; d < t->grid->dimensions; d++) {
    const int64_t halves = 2 * (int64_t)index.at[d] + !af_on_border(kind, d);
    cell.at[d] = cell_holding(t, d, halves);
    position[d] = position_in(t, d, cell.at[d], halves);
  }
  af_point_value(t->window->physics, t->ranges, element_at(t, cell), position, values);
}

/* Round-off must not take a scalar law past a bound that it kept. */
static void confine(const transfer *t, double *values) {
  const af_physics *physics = t->window->physics;
  const double *range = t->ranges->of[0];
  const double excess = fmax(range[0] - values[0], values[0] - range[1]);
  if (physics->tracers > 0 || excess <= 1e-15 * fmax(-range[0], range[1]))
    af_confine(physics, t->ranges, values);
}

/* A cell at a time, since its unknowns mostly come from one old cell. */
static void fill_band(transfer *t, const af_band *band, double *state) {
  const af_grid *grid = band->grid;
  af_box owned[AF_MAX_KINDS];
  for (af_kind kind = 0; (int)kind < af_kinds(grid->dimensions); kind++)
    owned[kind] = af_owned_box(grid, kind);
  af_box owners = band->cells; /* and those of the points on the block's far borders */
  for (int d = 0; d < grid->dimensions; d++)
    owners.to[d] += owners.to[d] == grid->axis[d].count;
  AF_EACH_CELL(cell, owners) {
    af_cell index = cell;
    for (int d = 0; d < grid->dimensions; d++)
      index.at[d] += grid->axis[d].first;
    for (af_kind kind = 0; (int)kind < af_kinds(grid->dimensions); kind++) {
      if (!af_box_holds(owned[kind], cell)) continue;
      double values[AF_MAX_COMPONENTS] = {0};
      kind == AF_KIND_AVERAGE ? average_of(t, index, values) : point_of(t, kind, index, values);
      confine(t, values);
      af_put(&grid->layout, state, kind, cell, values);
    }
  }
}

bool af_transfer(const af_window *window, const af_band *band, double *state) {
  transfer t = {
      .window = window, .grid = band->grid, .ranges = band->ranges, .element.cell.at = {-1}};
  size_t shapes = 0;
  for (int d = 0; d < AF_AXES; d++) {
    const int old = window->axis[d].cells;
    const int new = band->grid->axis[d].cells;
    t.splits[d] = new > old ? new / old : 1;
    t.joins[d] = old > new ? old / new : 1;
    shapes += t.splits[d];
  }
  const size_t split_cells = shapes > AF_AXES ? af_box_size(window->cells) : 0;
  if (split_cells > 0) t.shares = calloc(split_cells * window->layout.components, sizeof *t.shares);
  t.shapes = calloc(shapes, sizeof *t.shapes);
  const bool ready = t.shapes && (t.shares || split_cells == 0);
  const af_box split = ready && t.shares ? af_band_footprint(band, window->axis) : (af_box){0};
  AF_EACH_CELL(cell, split) {
    find_shares(&t, cell);
  }
  if (ready) fill_band(&t, band, state);
  free(t.shares);
  free(t.shapes);
  return ready;
}
