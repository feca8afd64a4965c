#include "grid/divergence.h"

#include <limits.h>
#include <math.h>

#include "base/error.h"
#include "grid/geometry.h"
#include "grid/projection.h"

/* A divergence counts above both of these shares: of the field's derivatives in the cell, and of
 * its largest value over the length of the domain. */
#define SHARE_OF_SLOPES 0.1
#define SHARE_OF_INTERPOLATED_SLOPES 0.4
#define SHARE_OF_FIELD 0.01

enum { PIECE = 256 }; /* of a row */

/* Each times the cell's width. The means are found anew from the points, as a frame's reader would.
 */
static af_field_sums sum_piece(const af_grid *grid, const double *state, af_cell first, int count) {
  const af_place centre = af_grid_place(grid, AF_KIND_AVERAGE, first, 0);
  const double *widths = grid->axis[AF_X].sizes + grid->axis[AF_X].first + first.at[AF_X];
  double near[PIECE + 1];
  double far[PIECE];
  double across[PIECE] = {0};
  double shortest = INFINITY;
  for (int d = AF_Y; d < grid->dimensions; d++) {
    af_row_of_means(grid, state, d, first, count, near);
    af_row_of_means(grid, state, d, af_moved(first, d, 1), count, far);
    const double tilt = 0.5 * af_widening(grid, &centre, d);
    const double inverse = 1 / centre.size[d];
    for (int i = 0; i < count; i++)
      across[i] += inverse * ((far[i] - near[i]) + tilt * (far[i] + near[i]));
    shortest = fmin(shortest, centre.size[d]);
  }
  af_row_of_means(grid, state, AF_X, first, count + 1, near);
  const ptrdiff_t stride = grid->layout.stride;
  const double *b = state + af_index(&grid->layout, 0, grid->c->equation->field->first, first);
  af_field_sums sums = {0};
  for (int i = 0; i < count; i++, b++) {
    const double square = (b[0] * b[0] + b[stride] * b[stride]) + b[2 * stride] * b[2 * stride];
    sums.half_square += 0.5 * widths[i] * square;
    sums.strength += widths[i] * sqrt(square);
    sums.error += (widths[i] < shortest ? widths[i] : shortest) *
                  fabs((near[i + 1] - near[i]) + widths[i] * across[i]);
  }
  return sums;
}

af_field_sums af_sum_field(const af_grid *grid, const double *state) {
  af_field_sums sums = {0};
  af_box rows = af_cell_box(grid, 0);
  const int length = rows.to[AF_X];
  rows.to[AF_X] = 1;
  AF_EACH_CELL(row, rows) {
    const af_place centre = af_grid_place(grid, AF_KIND_AVERAGE, row, 0);
    const double section = af_face_area(grid, &centre, AF_X) * af_whole_turn(grid);
    for (int i = 0; i < length; i += PIECE) {
      const af_field_sums piece =
          sum_piece(grid, state, af_moved(row, AF_X, i), length - i < PIECE ? length - i : PIECE);
      sums.half_square += section * piece.half_square;
      sums.strength += section * piece.strength;
      sums.error += section * piece.error;
    }
  }
  return sums;
}

static double strongest(const af_grid *grid, const af_face_means *means) {
  double most = 0;
  for (int d = 0; d < grid->dimensions; d++) {
    const af_box faces = af_owned_box(grid, af_face_kind(d));
    AF_EACH_CELL(cell, faces) {
      most = fmax(most, fabs(*af_in_sheet(&means->of[d], cell)));
    }
  }
  MPI_Allreduce(MPI_IN_PLACE, &most, 1, MPI_DOUBLE, MPI_MAX, grid->comm);
  return most;
}

/* The sum of the sizes of all derivatives in a cell. */
static double slopes_in(const af_grid *grid, const af_face_means *means, af_cell cell) {
  const af_place centre = af_grid_place(grid, AF_KIND_AVERAGE, cell, 0);
  double sum = 0;
  for (int d = 0; d < grid->dimensions; d++) {
    const double *near = af_in_sheet(&means->of[d], cell);
    const double *far = af_in_sheet(&means->of[d], af_moved(cell, d, 1));
    for (int e = 0; e < grid->dimensions; e++) {
      const ptrdiff_t step = af_step(means->of[d].layout, e);
      const double rise =
          e == d ? *far - *near : 0.25 * ((near[step] - near[-step]) + (far[step] - far[-step]));
      sum += fabs(rise) / centre.size[e];
    }
  }
  return sum;
}

static long long number_of(const af_grid *grid, af_cell cell) {
  long long number = 0;
  for (int d = AF_Z; d >= AF_X; d--)
    number = number * grid->axis[d].cells + grid->axis[d].first + cell.at[d];
  return number;
}

void af_find_divergence(const af_grid *grid, const af_face_means *means, bool interpolated,
                        const char *subject, const char *advice, af_warnings *warnings) {
  af_error warning;
  const af_case *c = grid->c;
  const double field = strongest(grid, means);
  const double share = interpolated ? SHARE_OF_INTERPOLATED_SLOPES : SHARE_OF_SLOPES;
  double length = 0;
  for (int d = 0; d < grid->dimensions; d++)
    length = fmax(length, c->upper[d] - c->lower[d]);
  double worst = SHARE_OF_FIELD * field / length;
  long long found = LLONG_MAX; /* the first of equals, so that the ranks do not matter */
  const af_box cells = af_cell_box(grid, 0);
  AF_EACH_CELL(cell, cells) {
    const double divergence = af_divergence_of(grid, means, cell);
    if (!(fabs(divergence) > worst && fabs(divergence) > share * slopes_in(grid, means, cell)))
      continue;
    worst = fabs(divergence);
    found = number_of(grid, cell);
    const af_place centre = af_grid_place(grid, AF_KIND_AVERAGE, cell, 0);
    af_describe(&warning,
                "%s: the %s %s is far from free of divergence, most of all at %s: there that is "
                "%.3g, and the field is at most %.3g. The nearest field without any takes its "
                "place; %s",
                c->source, subject, c->equation->field->name, af_place_in_words(c, &centre).text,
                divergence, field, advice);
  }
  double overall = worst;
  MPI_Allreduce(MPI_IN_PLACE, &overall, 1, MPI_DOUBLE, MPI_MAX, grid->comm);
  if (worst < overall) found = LLONG_MAX;
  long long first = found;
  MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_LONG_LONG, MPI_MIN, grid->comm);
  const bool speaks = first != LLONG_MAX && found == first;
  if (af_agree(grid->comm, speaks ? AF_BAD_INPUT : AF_OK, &warning) != AF_OK)
    af_warn(warnings, "%s", warning.message);
}
