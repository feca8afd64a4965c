/* The kernel's view of this rank's block: cell sizes, walls and solids, and the sensor's strength.
 */
#ifndef AF_GRID_BLOCK_H
#define AF_GRID_BLOCK_H

#include "grid/conditions.h"
#include "sweep/stage.h"

typedef struct {
  af_block view;
  /* What the view points into. */
  double *sizes[AF_AXES], *kappa[AF_AXES], *sides[AF_MAX_SIDES], *gravity, *temperature;
  uint16_t *flags;
  uint8_t *flagged;
  double falling_rates[AF_AXES]; /* of a gravity field: the largest root of it over the cell size */
} af_block_data;

/* Not collective. Refuses a formula of grid.solid, kappa or gravity that gives nothing usable.
 * Destroy the block whatever the status. */
af_status af_block_create(const af_grid *grid, af_block_data *block, af_error *error);
void af_block_destroy(af_block_data *block);

/* Pages that are never written take no memory. */
static inline void af_set_flag(af_block_data *block, af_cell cell, af_flag flag) {
  block->flags[af_index(&block->view.flag_layout, af_flag_kind(flag), 0, cell)] |= (uint16_t)flag;
  block->flagged[af_index(&block->view.cell_layout, 0, 0, cell) / AF_MAX_LANES] = 1;
}

/* Whether the unknown with these local indices touches no fluid. */
static inline bool af_is_frozen(const af_block *block, af_kind kind, af_cell cell) {
  return block->flags[af_index(&block->flag_layout, kind, 0, cell)] & af_frozen_flag(kind);
}

/* Whether a cell, which may be a ghost, lies in the domain and in no solid. */
static inline bool af_is_fluid(const af_grid *grid, const af_block *block, af_cell cell) {
  for (int d = 0; d < grid->dimensions; d++) {
    if (af_nearest_inside(&grid->axis[d], false, cell.at[d]) != cell.at[d]) return false;
  }
  return !af_is_frozen(block, AF_KIND_AVERAGE, cell);
}

#endif
