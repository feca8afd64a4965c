/* The blocks along the side gather its first layers, as a list of slices across it. */
#include "grid/joins.h"

#include <stdlib.h>

#include "grid/mesh.h"

enum { REACH = 2 * AF_GHOSTS - 1 }; /* of the ghosts, in half cells */

struct af_join_plan {
  MPI_Comm comm; /* MPI_COMM_NULL if this block is not on the side */
  af_cut cut;
  af_box slice; /* its places: the depths, and along the other tangent those of the block */
  int slice_length, from, to; /* this block's slices, by their global place */
  int *counts, *starts;
  double *values;
};

static void plan_slices(const af_grid *grid, af_join_plan *join) {
  const af_axis *axis = &grid->axis[join->cut.along];
  join->from = axis->first == 0 ? -REACH : 2 * axis->first;
  join->to =
      2 * (axis->first + axis->count) + (axis->first + axis->count == axis->cells ? REACH + 1 : 0);
  join->slice = (af_box){.to = {1, 1, 1}};
  for (int d = 0; d < grid->dimensions; d++) {
    if (d == join->cut.along) continue;
    const bool is_normal = d == (int)join->cut.side / 2;
    join->slice.from[d] = is_normal ? 0 : -REACH;
    join->slice.to[d] = (is_normal ? 0 : 2 * grid->axis[d].count) + REACH + 1;
  }
  join->slice_length = (int)af_box_size(join->slice) * grid->layout.components;
}

af_status af_join_create(af_grid *grid, af_error *error) {
  const af_cut cut = af_cut_of(grid);
  if (cut.cells == 0) return AF_OK;
  const af_axis *axis = &grid->axis[cut.along];
  af_join_plan *join = grid->join = calloc(1, sizeof *join);
  if (join) {
    *join =
        (af_join_plan){MPI_COMM_NULL, cut, .counts = calloc(2 * (size_t)axis->ranks, sizeof(int))};
    plan_slices(grid, join);
    join->values =
        calloc((2 * (size_t)(axis->cells + REACH) + 1) * join->slice_length + 1, sizeof(double));
  }
  const bool complete = join && join->counts && join->values;
  const af_status status =
      af_agree(grid->comm, complete ? AF_OK : af_fail(error, AF_FAILED, "out of memory"), error);
  if (status != AF_OK || !complete) return status;
  const int line = grid->axis[AF_X + AF_Y + AF_Z - cut.along - (int)cut.side / 2].first;
  MPI_Comm_split(grid->comm, af_grid_touches(grid, cut.side) ? line : MPI_UNDEFINED, axis->first,
                 &join->comm);
  if (join->comm == MPI_COMM_NULL) return AF_OK;
  join->starts = join->counts + axis->ranks;
  const int count = (join->to - join->from) * join->slice_length;
  const int start = (join->from + REACH) * join->slice_length;
  MPI_Allgather(&count, 1, MPI_INT, join->counts, 1, MPI_INT, join->comm);
  MPI_Allgather(&start, 1, MPI_INT, join->starts, 1, MPI_INT, join->comm);
  return AF_OK;
}

void af_join_destroy(af_join_plan *join) {
  if (!join) return;
  if (join->comm != MPI_COMM_NULL) MPI_Comm_free(&join->comm);
  free(join->counts);
  free(join->values);
  free(join);
}

static bool is_joined(const af_grid *grid, int slice) {
  const af_cut *cut = &grid->join->cut;
  return slice <= 2 * cut->cells || slice >= 2 * (grid->axis[cut->along].cells - cut->cells);
}

static double *values_of(const af_join_plan *join, int slice) {
  return join->values + (ptrdiff_t)(slice + REACH) * join->slice_length;
}

/* The first component of the unknown at a place of a slice, or with way -1 of its ghost. */
static double *unknown_at(const af_grid *grid, int slice, af_cell place, int way, double *state) {
  const af_cut *cut = &grid->join->cut;
  const int d = (int)cut->side / 2;
  place.at[cut->along] = slice - 2 * grid->axis[cut->along].first;
  place.at[d] =
      cut->side % 2 == 0 ? way * place.at[d] : 2 * grid->axis[d].count - way * place.at[d];
  return state + af_index(&grid->layout, af_kind_at(grid, place), 0, af_owner_of(place));
}

void af_join_sides(const af_grid *grid, double *state) {
  const af_join_plan *join = grid->join;
  if (!join || join->comm == MPI_COMM_NULL) return;
  const af_layout *layout = &grid->layout;
  const af_axis *axis = &grid->axis[join->cut.along];
  for (int slice = join->from; slice < join->to; slice++) {
    double *value = values_of(join, slice);
    if (!is_joined(grid, slice)) continue;
    AF_EACH_CELL(place, join->slice) {
      const double *unknown = unknown_at(grid, slice, place, 1, state);
      for (int k = 0; k < layout->components; k++)
        *value++ = unknown[k * layout->stride];
    }
  }
  MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DOUBLE, join->values, join->counts, join->starts, MPI_DOUBLE,
                 join->comm);
  for (int slice = 2 * axis->first - REACH; slice <= 2 * (axis->first + axis->count) + REACH;
       slice++) {
    const double *own = values_of(join, slice);
    const double *other = values_of(join, 2 * axis->cells - slice);
    if (!is_joined(grid, slice)) continue;
    AF_EACH_CELL(place, join->slice) {
      double *ghost = unknown_at(grid, slice, place, -1, state);
      for (int k = 0; k < layout->components; k++, own++, other++)
        ghost[k * layout->stride] =
            place.at[join->cut.side / 2] == 0 ? 0.5 * (*own + *other) : *other;
    }
  }
}
