#include "grid/block.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/error.h"
#include "grid/flags.h"
#include "grid/gravity.h"
#include "grid/memory.h"
#include "grid/sides.h"

static size_t cache_bytes(void) {
#ifdef _SC_LEVEL2_CACHE_SIZE
  const long bytes = sysconf(_SC_LEVEL2_CACHE_SIZE);
  if (bytes > 0) return (size_t)bytes;
#endif
  return 1 << 20;
}

static bool set_sizes(const af_grid *grid, int d, af_block_data *block) {
  const af_axis *axis = &grid->axis[d];
  const int padding = 2 * AF_MAX_LANES;
  const int length = axis->count + 2 * padding;
  block->sizes[d] = malloc(8 * sizeof(double) * (size_t)length);
  if (!block->sizes[d]) return false;
  double *sizes = block->sizes[d] + padding;
  for (int n = -padding; n < axis->count + padding; n++) {
    const bool known = n >= -AF_GHOSTS && n < axis->count + AF_GHOSTS;
    sizes[n] = axis->sizes[axis->first + (known ? n : 0)];
    sizes[length + n] = 1 / sizes[n];
  }
  for (int table = 0; table < 3; table++) {
    double *places = sizes + (ptrdiff_t)(2 + 2 * table) * length;
    for (int n = -padding; n < axis->count + padding; n++) {
      const int known = n >= -1 && n <= axis->count ? n : 0;
      af_axis_locate(axis, table > 0, known, &places[n], &places[length + n]);
      if (table == 1) places[n] = axis->edges[axis->first + known];
    }
    block->view.places[d][table] = places;
    block->view.spans[d][table] = places + length;
  }
  block->view.sizes[d] = sizes;
  block->view.inverse_sizes[d] = sizes + length;
  return true;
}

static af_status set_kappa(const af_grid *grid, int d, af_block_data *block, af_error *error) {
  block->kappa[d] = calloc((size_t)block->view.cell_layout.length, sizeof(double));
  if (!block->kappa[d]) return af_fail(error, AF_FAILED, "out of memory");
  block->view.kappa[d] = block->kappa[d];
  af_box faces = af_cell_box(grid, 0);
  faces.to[d]++;
  AF_EACH_CELL(cell, faces) {
    const af_place face = af_grid_place(grid, af_face_kind(d), cell, 0);
    const double kappa = af_case_value(grid->c, AF_FORMULA_KAPPA_X + d, &face);
    if (!(kappa >= 0 && isfinite(kappa))) {
      return af_fail(error, AF_BAD_INPUT,
                     "%s: scheme.kappa_%c is %g at %s; it must be finite and not negative",
                     grid->c->source, 'x' + d, kappa, af_place_in_words(grid->c, &face).text);
    }
    block->kappa[d][af_index(&block->view.cell_layout, 0, 0, cell)] = kappa;
  }
  return AF_OK;
}

static af_status set_temperature(const af_grid *grid, af_block_data *block, af_error *error) {
  const af_layout *layout = &block->view.flag_layout;
  block->view.temperature = block->temperature =
      af_allocate(sizeof(double) * (size_t)(layout->length + AF_MAX_LANES));
  if (!block->temperature) return af_fail(error, AF_FAILED, "out of memory");
  AF_EACH_KIND(kind, grid) {
    const af_box cells = af_owned_box(grid, kind);
    AF_EACH_CELL(cell, cells) {
      const af_place place = af_grid_place(grid, kind, cell, 0);
      const double sound = af_is_frozen(&block->view, kind, cell)
                               ? 1
                               : af_case_value(grid->c, AF_FORMULA_SOUND_SPEED, &place);
      if (!(sound > 0 && isfinite(sound))) {
        return af_fail(error, AF_BAD_INPUT,
                       "%s: problem.sound_speed is %g at %s; it must be finite and positive",
                       grid->c->source, sound, af_place_in_words(grid->c, &place).text);
      }
      block->temperature[af_index(layout, kind, 0, cell)] = sound * sound;
    }
  }
  return AF_OK;
}

/* The faces have fluxes where the other kinds have states. */
static bool make_side_arrays(const af_grid *grid, af_side side, af_block_data *block) {
  af_block *view = &block->view;
  const af_side_arrays arrays = af_arrays_on(grid, side);
  const ptrdiff_t length = arrays.length * view->side_stride;
  block->sides[side] = calloc((size_t)(2 * length * arrays.count), sizeof(double));
  if (!block->sides[side]) return false;
  view->side_fluxes[side] = block->sides[side] + arrays.origin * view->side_stride;
  for (int n = 0; n < arrays.count; n++) {
    if (n > 0) view->side_states[side][n] = view->side_fluxes[side] + n * length;
    view->side_values[side][n] = view->side_fluxes[side] + (arrays.count + n) * length;
  }
  return true;
}

static bool make_arrays(const af_grid *grid, af_block_data *block) {
  af_block *view = &block->view;
  view->flags = block->flags =
      calloc((size_t)view->flag_layout.length + AF_MAX_LANES, sizeof *block->flags);
  view->flagged = block->flagged = calloc((size_t)view->cell_layout.length / AF_MAX_LANES, 1);
  bool complete = block->flags && block->flagged;
  if (af_memo_count(grid->c) > 0) {
    view->memo_layout = af_layout_of_kinds(grid->dimensions, af_memo_kinds(grid->c),
                                           af_memo_count(grid->c), view->cells);
    view->memos = af_allocate(sizeof(double) * (size_t)(view->memo_layout.length + AF_MAX_LANES));
    complete = complete && view->memos;
  }
  for (int d = 0; d < grid->dimensions; d++)
    complete = complete && set_sizes(grid, d, block);
  for (af_side side = 0; side < af_side_count(grid->c); side++)
    complete = complete && (!af_side_is_open(grid, side) || make_side_arrays(grid, side, block));
  return complete;
}

static bool echoes(const af_grid *grid, af_side side) {
  const af_axis *axis = &grid->axis[side / 2];
  return af_grid_touches(grid, side) && !axis->periodic && axis->count > AF_GHOSTS &&
         !af_side_may_be_given(grid->c, side) && !af_case_boundary_varies_in_time(grid->c, side);
}

af_status af_block_create(const af_grid *grid, af_block_data *block, af_error *error) {
  const af_box cells = af_cell_box(grid, 0);
  *block = (af_block_data){
      .view = {.layout = grid->layout,
               .cache_bytes = cache_bytes(),
               .radii = grid->axis[AF_Y].edges + grid->axis[AF_Y].first,
               .metrics = grid->metrics,
               .metric_layout = grid->metric_layout,
               .has_solids = grid->c->has_solid || grid->mesh,
               .side_stride = af_side_stride(grid->c),
               .flag_layout = af_layout_of(grid->dimensions, 1, cells.to),
               .cell_layout = af_layout_of_kinds(grid->dimensions, 1, 1, cells.to)}};
  for (int d = 0; d < AF_AXES; d++) {
    block->view.cells[d] = cells.to[d];
    block->view.points[d] = af_grid_owned(grid, af_node_kind(grid->dimensions), d);
  }
  for (af_side side = 0; side < af_side_count(grid->c); side++)
    block->view.echoes[side] = echoes(grid, side);
  if (!make_arrays(grid, block)) return af_fail(error, AF_FAILED, "out of memory");
  if (grid->c->has_solid) AF_TRY(af_mark_solids(grid, block, error));
  for (int d = 0; d < grid->dimensions; d++) {
    if (grid->c->has_kappa_formula[d]) AF_TRY(set_kappa(grid, d, block, error));
  }
  if (af_case_formula_varies(grid->c, AF_FORMULA_SOUND_SPEED))
    AF_TRY(set_temperature(grid, block, error));
  return grid->c->has_gravity_field ? af_set_gravity(grid, block, error) : AF_OK;
}

void af_block_destroy(af_block_data *block) {
  for (int d = 0; d < AF_AXES; d++) {
    free(block->sizes[d]);
    free(block->kappa[d]);
  }
  for (af_side side = 0; side < AF_MAX_SIDES; side++)
    free(block->sides[side]);
  free(block->gravity);
  free(block->temperature);
  free(block->view.memos);
  free(block->flags);
  free(block->flagged);
}
