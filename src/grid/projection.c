/* The means lose the gradient of a potential whose Laplacian is their divergence.
 *
 * Chebyshev's iteration finds that. It needs no sums over the grid, so neither the ranks nor a
 * mirror change a bit, and its work is a small share of that of a wave crossing the grid. */
#include "grid/projection.h"

#include <math.h>
#include <stdlib.h>

#include "base/exact_sum.h"
#include "grid/geometry.h"
#include "grid/sides.h"

#define ROUND_OFF 2e-14 /* of the undivided divergence over the field */
#define CYCLE_LENGTH 3  /* times the root of the condition number: it gains a factor of 200 */

enum { DIVERGENCE, POTENTIAL, DIRECTION };

/* By how much the area of a cell's far face exceeds its mean one, relatively. */
static double tilt_of(const af_grid *grid, int d, int n) {
  if (!grid->axisymmetric || d != AF_Y) return 0;
  const af_place centre = af_grid_place(grid, AF_KIND_AVERAGE, (af_cell){{0, n, 0}}, 0);
  return 0.5 * af_widening(grid, &centre, d);
}

static double size_of(const af_grid *grid, int d, int n) {
  return grid->axis[d].sizes[grid->axis[d].first + n];
}

double af_divergence_of(const af_grid *grid, const af_face_means *means, af_cell cell) {
  double sum = 0;
  for (int d = 0; d < grid->dimensions; d++) {
    const double near = *af_in_sheet(&means->of[d], cell);
    const double far = *af_in_sheet(&means->of[d], af_moved(cell, d, 1));
    sum +=
        ((far - near) + tilt_of(grid, d, cell.at[d]) * (far + near)) / size_of(grid, d, cell.at[d]);
  }
  return sum;
}

/* One over the distance between the centres beside a border, or 0 if nothing may pass it. */
static double closeness(const af_grid *grid, int d, int n) {
  const af_axis *axis = &grid->axis[d];
  const bool is_end = axis->first + n == 0 || axis->first + n == axis->cells;
  if (axis->cells == 1 || (is_end && !axis->periodic)) return 0;
  return 2 / (size_of(grid, d, n - 1) + size_of(grid, d, n));
}

typedef struct {
  const af_grid *grid;
  const af_face_means *means;
  const af_sheet *room;
  double *weights[AF_AXES][2]; /* in the Laplacian, of the cells before and after each */
  double spectrum[2];          /* bounds on its eigenvalues, but for 0 */
} projection;

static void set_weights(projection *p, double *memory) {
  const af_grid *grid = p->grid;
  double largest[AF_AXES] = {0};
  p->spectrum[0] = INFINITY;
  for (int d = 0; d < grid->dimensions; d++) {
    const af_axis *axis = &grid->axis[d];
    for (int side = 0; side < 2; side++, memory += axis->count) {
      p->weights[d][side] = memory;
      for (int n = 0; n < axis->count; n++)
        memory[n] = (1 + (2 * side - 1) * tilt_of(grid, d, n)) * closeness(grid, d, n + side) /
                    size_of(grid, d, n);
    }
    for (int n = 0; n < axis->count; n++)
      largest[d] = fmax(largest[d], p->weights[d][0][n] + p->weights[d][1][n]);
    const double length = axis->edges[axis->cells] - axis->edges[0];
    if (axis->cells > 1)
      p->spectrum[0] = fmin(p->spectrum[0], (axis->periodic ? 32 : 8) / (length * length));
  }
  MPI_Allreduce(MPI_IN_PLACE, largest, AF_AXES, MPI_DOUBLE, MPI_MAX, grid->comm);
  p->spectrum[1] = 2.25 * ((largest[AF_X] + largest[AF_Y]) + largest[AF_Z]);
}

/* Collective. Keeps each cell's divergence, and returns how large they are beside the field. */
static double measure(const projection *p) {
  const af_grid *grid = p->grid;
  af_exact_sum error = {0};
  af_exact_sum field = {0};
  const af_box cells = af_cell_box(grid, 0);
  AF_EACH_CELL(cell, cells) {
    const double divergence = af_divergence_of(grid, p->means, cell);
    *af_in_sheet(&p->room[DIVERGENCE], cell) = divergence;
    *af_in_sheet(&p->room[POTENTIAL], cell) = *af_in_sheet(&p->room[DIRECTION], cell) = 0;
    double shortest = INFINITY;
    for (int d = 0; d < grid->dimensions; d++) {
      shortest = fmin(shortest, size_of(grid, d, cell.at[d]));
      af_sum_add(&field, fabs(*af_in_sheet(&p->means->of[d], cell)));
    }
    af_sum_add(&error, 0.5 * shortest * fabs(divergence));
  }
  return 2 * af_sum_over_ranks(grid->comm, &error) / af_sum_over_ranks(grid->comm, &field);
}

/* The faces of a side, unless it is periodic or another block's. */
static af_box faces_on(const af_grid *grid, af_side side) {
  const af_kind kind = af_face_kind((int)side / 2);
  const bool is_ours = !grid->axis[side / 2].periodic && af_grid_touches(grid, side);
  return is_ours ? af_layer_of(grid, side, kind, 0, af_owned_box(grid, kind)) : (af_box){0};
}

/* Collective. As much must leave the domain as enters it. A face with no field keeps none. */
static void balance_sides(const projection *p) {
  const af_grid *grid = p->grid;
  af_exact_sum net = {0};
  af_exact_sum gross = {0};
  for (af_side side = 0; side < af_side_count(grid->c); side++) {
    const int d = (int)side / 2;
    const af_box faces = faces_on(grid, side);
    AF_EACH_CELL(cell, faces) {
      const af_place middle = af_grid_place(grid, af_face_kind(d), cell, 0);
      const double flux = af_face_area(grid, &middle, d) * *af_in_sheet(&p->means->of[d], cell);
      af_sum_add(&net, side % 2 ? flux : -flux);
      af_sum_add(&gross, fabs(flux));
    }
  }
  const double excess = af_sum_over_ranks(grid->comm, &net) / af_sum_over_ranks(grid->comm, &gross);
  for (af_side side = 0; isfinite(excess) && side < af_side_count(grid->c); side++) {
    const af_box faces = faces_on(grid, side);
    AF_EACH_CELL(cell, faces) {
      double *mean = af_in_sheet(&p->means->of[side / 2], cell);
      *mean -= (side % 2 ? excess : -excess) * fabs(*mean);
    }
  }
  af_share_sheets(grid, p->means->of, grid->dimensions);
}

/* direction = memory * direction + gain * (Laplacian of the potential - divergence) */
static void turn_row(const projection *p, af_cell first, double memory, double gain) {
  const double *restrict u = af_in_sheet(&p->room[POTENTIAL], first);
  const double *restrict divergence = af_in_sheet(&p->room[DIVERGENCE], first);
  double *restrict direction = af_in_sheet(&p->room[DIRECTION], first);
  double w[AF_AXES][2] = {{0}};
  ptrdiff_t steps[AF_AXES] = {0};
  for (int d = AF_Y; d < p->grid->dimensions; d++) {
    steps[d] = af_step(p->room->layout, d);
    for (int side = 0; side < 2; side++)
      w[d][side] = p->weights[d][side][first.at[d]];
  }
  double *const *along = p->weights[AF_X];
  for (int i = 0; i < p->grid->axis[AF_X].count; i++) {
    // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): every grid has an x
    const double x = along[0][i] * (u[i - 1] - u[i]) + along[1][i] * (u[i + 1] - u[i]);
    const double y =
        w[AF_Y][0] * (u[i - steps[AF_Y]] - u[i]) + w[AF_Y][1] * (u[i + steps[AF_Y]] - u[i]);
    const double z =
        w[AF_Z][0] * (u[i - steps[AF_Z]] - u[i]) + w[AF_Z][1] * (u[i + steps[AF_Z]] - u[i]);
    direction[i] = memory * direction[i] + gain * (((x + y) + z) - divergence[i]);
  }
}

static void iterate(const projection *p, double memory, double gain) {
  af_box rows = af_cell_box(p->grid, 0);
  rows.to[AF_X] = 1;
  AF_EACH_CELL(first, rows) {
    turn_row(p, first, memory, gain);
  }
  AF_EACH_CELL(first, rows) {
    double *restrict u = af_in_sheet(&p->room[POTENTIAL], first);
    const double *restrict direction = af_in_sheet(&p->room[DIRECTION], first);
    for (int i = 0; i < p->grid->axis[AF_X].count; i++)
      u[i] += direction[i];
  }
  af_share_sheets(p->grid, &p->room[POTENTIAL], 1);
}

static void find_potential(const projection *p) {
  const double middle = 0.5 * (p->spectrum[1] + p->spectrum[0]);
  const double half_width = 0.5 * (p->spectrum[1] - p->spectrum[0]);
  const long count = (long)(CYCLE_LENGTH * sqrt(p->spectrum[1] / p->spectrum[0]));
  af_share_sheets(p->grid, &p->room[POTENTIAL], 1);
  iterate(p, 0, 1 / middle);
  double ratio = half_width / middle;
  for (long n = 0; n < count; n++) {
    const double unit = 1 / (2 * middle - ratio * half_width);
    iterate(p, ratio * half_width * unit, 2 * unit);
    ratio = half_width * unit;
  }
}

static void take_gradient(const projection *p) {
  const af_grid *grid = p->grid;
  const af_sheet *potential = &p->room[POTENTIAL];
  const af_box cells = af_cell_box(grid, 0);
  for (int d = 0; d < grid->dimensions; d++) {
    AF_EACH_CELL(cell, cells) {
      const double rise =
          *af_in_sheet(potential, cell) - *af_in_sheet(potential, af_moved(cell, d, -1));
      *af_in_sheet(&p->means->of[d], cell) -= closeness(grid, d, cell.at[d]) * rise;
    }
  }
  af_share_sheets(grid, p->means->of, grid->dimensions);
}

/* Each cycle starts from what is really left, so round-off does not pile up. */
static void remove_divergence(const projection *p) {
  if (!(measure(p) > ROUND_OFF)) return;
  balance_sides(p);
  double before = INFINITY;
  double left = measure(p);
  while (left > ROUND_OFF && left < 0.5 * before) {
    if (!isfinite(p->spectrum[0])) return; /* there is only one cell */
    find_potential(p);
    take_gradient(p);
    before = left;
    left = measure(p);
  }
}

bool af_project(const af_grid *grid, const af_face_means *means,
                const af_sheet room[AF_PROJECTION_SHEETS]) {
  const af_axis *axis = grid->axis;
  double *memory =
      malloc(2 * sizeof *memory * ((size_t)axis[AF_X].count + axis[AF_Y].count + axis[AF_Z].count));
  int has_room = memory != NULL;
  MPI_Allreduce(MPI_IN_PLACE, &has_room, 1, MPI_INT, MPI_LAND, grid->comm);
  if (memory && has_room) {
    projection p = {grid, means, room, .spectrum = {0}};
    set_weights(&p, memory);
    remove_divergence(&p);
  }
  free(memory);
  return has_room;
}
