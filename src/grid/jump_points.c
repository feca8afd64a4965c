#include "grid/jump_points.h"

#include "grid/sampling.h"

static bool is_fluid(const af_grid *grid, int i, int j) {
  return af_nearest_inside(&grid->axis[AF_X], false, i) == i &&
         af_nearest_inside(&grid->axis[AF_Y], false, j) == j && !af_grid_is_solid(grid, i, j);
}

static void average_point(const af_grid *grid, const af_physics *physics, af_kind kind, int i,
                          int j, double *state) {
  double q[4][AF_MAX_COMPONENTS] = {{0}};
  int count = 0;
  bool cut = false;
  for (int n = 0; n < 4; n++) {
    /* Across an edge, the lower quarter is the upper one of the cell before. */
    const int before = (int)kind & ~n;
    const int cell[2] = {i - before % 2, j - before / 2};
    if (!is_fluid(grid, cell[AF_X], cell[AF_Y])) continue;
    const af_place centre = af_grid_place(grid, AF_KIND_AVERAGE, cell[AF_X], cell[AF_Y], 0);
    const af_quarter found = af_sample_quarter(grid, physics, &centre, n ^ (int)kind, q[n]);
    if (found == AF_QUARTER_INADMISSIBLE) return;
    cut |= found == AF_QUARTER_CUT;
    count++;
  }
  if (!cut) return;
  double mean[AF_MAX_COMPONENTS];
  for (int k = 0; k < grid->layout.components; k++)
    mean[k] = ((q[0][k] + q[3][k]) + (q[1][k] + q[2][k])) / count;
  af_put(&grid->layout, state, kind, i, j, mean);
}

static bool is_owned(const af_grid *grid, af_kind kind, int i, int j) {
  return i >= 0 && j >= 0 && i < af_grid_owned(grid, kind, AF_X) &&
         j < af_grid_owned(grid, kind, AF_Y);
}

static void average_points_of(const af_grid *grid, const af_physics *physics, int i, int j,
                              double *state) {
  for (af_kind kind = AF_KIND_FACE_X; kind < AF_KINDS; kind++) {
    for (int n = 0; n < 4; n++) {
      if ((n & (int)kind) == n && is_owned(grid, kind, i + n % 2, j + n / 2))
        average_point(grid, physics, kind, i + n % 2, j + n / 2, state);
    }
  }
}

void af_average_points_at_jumps(const af_grid *grid, const af_physics *physics, double *state) {
  for (int j = -1; j < grid->axis[AF_Y].count; j++) {
    for (int i = -1; i < grid->axis[AF_X].count; i++) {
      const af_place centre = af_grid_place(grid, AF_KIND_AVERAGE, i, j, 0);
      if (af_initial_cell_is_divided(grid, &centre)) average_points_of(grid, physics, i, j, state);
    }
  }
}
