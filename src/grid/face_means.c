#include "grid/face_means.h"

#include "case/jumps.h"
#include "grid/geometry.h"
#include "grid/sampling.h"
#include "grid/sides.h"

/* ---- From formulas */

/* The mean of the potential along an edge, times the radius in a ring. It lies along e, on the near
 * borders of a cell. Those of a periodic side are not wrapped, since a potential need not be. */
static double potential_on(const af_grid *grid, af_state_source source, int e, af_cell cell) {
  const af_kind kind = af_node_kind(grid->dimensions) & ~af_face_kind(e);
  af_part edge = {af_grid_place(grid, kind, cell, 0), {1, 1, 1}};
  for (int d = 0; d < grid->dimensions; d++) {
    if (d != e) edge.centre.at[d] = grid->axis[d].edges[grid->axis[d].first + cell.at[d]];
  }
  const double middle = af_case_potential(grid->c, source, e, &edge.centre);
  if (grid->dimensions == 2) return middle * af_volume_factor(grid, &edge.centre);
  double ends[2];
  for (int n = 0; n < 2; n++) {
    af_place place = edge.centre;
    place.at[e] = af_gauss_position(&edge, e, 2 * n);
    ends[n] = af_case_potential(grid->c, source, e, &place) - middle;
  }
  return middle + AF_GAUSS_OUTER_WEIGHT * (ends[0] + ends[1]);
}

/* By Stokes's theorem, so that it has no divergence whatever the error along the edges. */
static double mean_of_curl(const af_grid *grid, af_state_source source, int d, af_cell cell,
                           const af_place *middle) {
  double mean = 0;
  for (int n = 0; n < (grid->dimensions == 3 ? 2 : 1); n++) {
    const int across = af_tangent(d, n);
    const int e = AF_AXES - d - across;
    if (!af_case_has_potential(grid->c, source, e)) continue;
    const double rise = potential_on(grid, source, e, af_moved(cell, across, 1)) -
                        potential_on(grid, source, e, cell);
    mean += (across == (d + 1) % AF_AXES ? rise : -rise) / middle->size[across];
  }
  return mean / af_volume_factor(grid, middle);
}

void af_means_from_formulas(const af_grid *grid, af_state_source source,
                            const af_face_means *means) {
  for (int d = 0; d < grid->dimensions; d++) {
    const af_box faces = af_owned_box(grid, af_face_kind(d));
    AF_EACH_CELL(cell, faces) {
      const af_place middle = af_grid_place(grid, af_face_kind(d), cell, 0);
      *af_in_sheet(&means->of[d], cell) = af_leaves_axis(grid, &middle, d)
                                              ? 0
                                              : af_sample_normal_field(grid, source, d, &middle) +
                                                    mean_of_curl(grid, source, d, cell, &middle);
    }
  }
}

/* ---- From points */

void af_row_of_means(const af_grid *grid, const double *state, int d, af_cell first, int count,
                     double *means) {
  const af_layout *layout = &grid->layout;
  const int k = grid->c->equation->field->first + d;
  const af_kind face = af_face_kind(d);
  const double *middle = state + af_index(layout, face, k, first);
  const double *node = state + af_index(layout, af_node_kind(grid->dimensions), k, first);
  const ptrdiff_t a = af_step(layout, af_tangent(d, 0));
  if (grid->dimensions == 2) {
    const af_place place = af_grid_place(grid, face, first, 0);
    const double tilt = 0.5 * af_widening(grid, &place, af_tangent(d, 0));
    for (int i = 0; i < count; i++) {
      const double ends = (node[i] - middle[i]) + (node[i + a] - middle[i]);
      means[i] = middle[i] + (1.0 / 6) * (ends + tilt * (node[i + a] - node[i]));
    }
    return;
  }
  const ptrdiff_t b = af_step(layout, af_tangent(d, 1));
  const double *one = state + af_index(layout, face | af_face_kind(af_tangent(d, 0)), k, first);
  const double *other = state + af_index(layout, face | af_face_kind(af_tangent(d, 1)), k, first);
  for (int i = 0; i < count; i++) {
    const double corners = (node[i] + node[i + a + b]) + (node[i + a] + node[i + b]);
    const double edges = (one[i] + one[i + a]) + (other[i] + other[i + b]);
    means[i] = middle[i] + (1.0 / 36) * ((corners - 4 * middle[i]) + 4 * (edges - 4 * middle[i]));
  }
}

void af_means_from_points(const af_grid *grid, const double *state, const af_face_means *means) {
  for (int d = 0; d < grid->dimensions; d++) {
    af_box rows = af_owned_box(grid, af_face_kind(d));
    const int count = rows.to[AF_X];
    rows.to[AF_X] = 1;
    AF_EACH_CELL(first, rows) {
      af_row_of_means(grid, state, d, first, count, af_in_sheet(&means->of[d], first));
    }
  }
}

/* ---- From averages */

/* Up to three cells in a line, as far as they lie in the domain. In a ring the values are times the
 * radius. */
typedef struct {
  int count;
  double values[3], sizes[3];
} cells_in_line;

static cells_in_line line_from(const af_grid *grid, const double *state, int d, af_cell cell,
                               int way) {
  cells_in_line line = {0};
  for (; line.count < 3 && af_nearest_inside(&grid->axis[d], false, cell.at[d]) == cell.at[d];
       line.count++, cell.at[d] += way) {
    const af_place centre = af_grid_place(grid, AF_KIND_AVERAGE, cell, 0);
    line.sizes[line.count] = centre.size[d];
    line.values[line.count] =
        state[af_index(&grid->layout, 0, grid->c->equation->field->first + d, cell)] *
        (d == AF_Y ? af_volume_factor(grid, &centre) : 1);
  }
  return line;
}

/* The parabola with those averages, at the start of the first cell or at its end. */
static double parabola_at(cells_in_line line, bool at_end) {
  const double *a = line.values;
  const double *h = line.sizes;
  const double slope = line.count > 1 ? (a[1] - a[0]) / (h[0] + h[1]) : 0;
  const double bend =
      line.count > 2 ? ((a[2] - a[1]) / (h[1] + h[2]) - slope) / ((h[0] + h[2]) + h[1]) : 0;
  return a[0] + h[0] * (at_end ? slope - h[1] * bend : (h[0] + h[1]) * bend - slope);
}

static double interpolated_mean(const af_grid *grid, const double *state, int d, af_cell after) {
  const af_cell before = af_moved(after, d, -1);
  const cells_in_line onwards = line_from(grid, state, d, before, 1);
  const cells_in_line back = line_from(grid, state, d, after, -1);
  if (onwards.count == 0) return parabola_at(line_from(grid, state, d, after, 1), false);
  if (back.count == 0) return parabola_at(line_from(grid, state, d, before, -1), false);
  if (onwards.count != back.count)
    return parabola_at(onwards.count > back.count ? onwards : back, true);
  return 0.5 * (parabola_at(onwards, true) + parabola_at(back, true));
}

void af_means_from_averages(const af_grid *grid, const double *state, const af_face_means *means) {
  for (int d = 0; d < grid->dimensions; d++) {
    const af_box faces = af_owned_box(grid, af_face_kind(d));
    AF_EACH_CELL(cell, faces) {
      const af_place middle = af_grid_place(grid, af_face_kind(d), cell, 0);
      const double radius = d == AF_Y ? af_volume_factor(grid, &middle) : 1;
      *af_in_sheet(&means->of[d], cell) =
          af_leaves_axis(grid, &middle, d) ? 0 : interpolated_mean(grid, state, d, cell) / radius;
    }
  }
}

static void follow_means(const af_grid *grid, const af_physics *physics, const af_sheet *means,
                         af_kind kind, af_cell cell, double *state) {
  const af_kind across = kind & ~means->kind;
  double around[AF_MAX_KINDS] = {0};
  AF_EACH_KIND(n, grid) {
    around[n] = *af_in_sheet(means, af_moved_along(cell, n & across, -1));
  }
  double values[AF_MAX_COMPONENTS];
  af_get(&grid->layout, state, kind, cell, values);
  physics->equation->field->set(values, __builtin_ctz(means->kind),
                                af_corner_sum(grid->dimensions, around, 1) /
                                    af_kinds(grid->dimensions));
  af_put(&grid->layout, state, kind, cell, values);
}

void af_follow_means_on_sides(const af_grid *grid, const af_physics *physics,
                              const af_face_means *means, double *state) {
  for (af_side side = 0; side < af_side_count(grid->c); side++) {
    const int d = (int)side / 2;
    if (grid->axis[d].periodic || !af_grid_touches(grid, side)) continue;
    AF_EACH_KIND(kind, grid) {
      if (!af_on_border(kind, d)) continue;
      const af_box points = af_layer_of(grid, side, kind, 0, af_owned_box(grid, kind));
      AF_EACH_CELL(cell, points) {
        follow_means(grid, physics, &means->of[d], kind, cell, state);
      }
    }
  }
}
