/* Where the places of a curved grid's lattice lie, also beyond its sides, and where the grid meets
 * itself. Places are counted in half cells from the block's first node. All follows from their
 * global indices, so every rank finds the same bits. */
#ifndef AF_GRID_MESH_H
#define AF_GRID_MESH_H

#include "grid/grid.h"
#include "grid/vectors.h"

/* A side that meets itself, as in a C-grid: its first and last so many cells along a tangent. */
typedef struct {
  af_side side;
  int along, cells; /* there are no cells if there is no such side */
} af_cut;

/* Collective. Refuses a seam that does not close. Destroy the mesh whatever the status. */
af_status af_mesh_create(af_grid *grid, af_error *error);
void af_mesh_destroy(af_mesh *mesh);

/* Beyond a periodic side it is the position of the original. */
af_vector af_position(const af_grid *grid, af_cell place);

/* The way from one place to another, also across such a side. */
af_vector af_way(const af_grid *grid, af_cell from, af_cell to);

/* The way across the whole grid along a periodic direction; 0 if that closes on itself. */
af_vector af_period(const af_grid *grid, int d);

/* A position that does not start anew there. */
af_vector af_unwrapped_position(const af_grid *grid, af_cell place);

af_cut af_cut_of(const af_grid *grid);

/* These ask about the place on a side that lies across from this one. */
bool af_is_joined(const af_grid *grid, af_side side, af_cell place);
bool af_is_on_axis(const af_grid *grid, af_side side, af_cell place);

/* The position of a place on the cut's side, or if it is not joined that midway to its mirror
 * image. */
af_vector af_camber_position(const af_grid *grid, af_cell place);

/* A grid from a file may be saved by straight lines through a folded cell. The first returns
 * whether that changes anything, and the second is collective and makes it take effect. */
bool af_straighten(const af_grid *grid, af_cell cell);
void af_remake_mesh(const af_grid *grid);

static inline af_cell af_lattice_place(const af_grid *grid, af_kind kind, af_cell cell) {
  for (int d = 0; d < grid->dimensions; d++)
    cell.at[d] = 2 * cell.at[d] + !af_on_border(kind, d);
  return cell;
}

/* The unknown at a place, with the average for a centre. */
static inline af_kind af_kind_at(const af_grid *grid, af_cell place) {
  unsigned kind = 0;
  for (int d = 0; d < grid->dimensions; d++)
    kind |= (unsigned)(place.at[d] % 2 == 0) << (unsigned)d;
  return (af_kind)kind;
}

static inline af_cell af_owner_of(af_cell place) {
  for (int d = 0; d < AF_AXES; d++)
    place.at[d] = (place.at[d] - (place.at[d] % 2 != 0)) / 2;
  return place;
}

#endif
