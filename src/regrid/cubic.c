/* Sums are grouped so that mirrored data give the same bits, as do those with x and y swapped. */
#include "regrid/cubic.h"

#include <math.h>
#include <string.h>

/* From the means of the first three powers of the position. */
static af_shapes shapes_of(double first, double second, double third) {
  return (af_shapes){.parabolas = {2 * second - first, 1 - 4 * second, 2 * second + first},
                     .cubic = third - 0.25 * first,
                     .lines = {0.5 - first, 0.5 + first}};
}

af_shapes af_shapes_at(double position) {
  return shapes_of(position, position * position, position * position * position);
}

/* Weights the means of the first so many powers by a linear factor, and returns its own mean. The
 * last power is used up. */
static double weigh(double *means, int count, double tilt) {
  const double weight = 1 + 2 * tilt * means[0];
  for (int n = 0; n < count - 1; n++)
    means[n] = (means[n] + 2 * tilt * means[n + 1]) / weight;
  return weight;
}

af_shapes af_shapes_over(double from, double to, af_tilt tilt) {
  const double c = 0.5 * (from + to);
  const double w = (to - from) * (to - from);
  double means[5] = {c, c * c + w / 12, c * (c * c + w / 4), (c * c) * (c * c + w / 2) + w * w / 80,
                     c * ((c * c) * (c * c + 5 * w / 6) + w * w / 16)};
  double weight = weigh(means, 5, tilt.of_radius);
  weight *= weigh(means, 4, tilt.of_jacobian);
  af_shapes shapes = shapes_of(means[0], means[1], means[2]);
  shapes.weight = weight;
  return shapes;
}

/* The parabolas through the nine values of one plane. */
static double plane_above(const double *values, double centre, const af_shapes *shapes,
                          double reference) {
  double t[3][3];
  for (int y = 0; y < 3; y++) {
    for (int x = 0; x < 3; x++) {
      const double value = (*values++ - reference) + (x == 1 && y == 1 ? centre : 0);
      t[y][x] = value * (shapes[AF_X].parabolas[x] * shapes[AF_Y].parabolas[y]);
    }
  }
  const double corners = (t[0][0] + t[2][2]) + (t[0][2] + t[2][0]);
  const double faces = (t[1][0] + t[1][2]) + (t[0][1] + t[2][1]);
  return (corners + faces) + t[1][1];
}

static double parabolas_above(int dimensions, const af_cubic *cubic, const af_shapes *shapes,
                              double reference) {
  if (dimensions == 2) return plane_above(cubic->values, cubic->centre, shapes, reference);
  double planes[3];
  for (ptrdiff_t z = 0; z < 3; z++) {
    planes[z] = shapes[AF_Z].parabolas[z] *
                plane_above(cubic->values + 9 * z, z == 1 ? cubic->centre : 0, shapes, reference);
  }
  return (planes[0] + planes[2]) + planes[1];
}

/* The cubic term along d, linear between the edges. */
static double bend_along(int dimensions, const af_cubic *cubic, const af_shapes *shapes, int d) {
  double terms[AF_PARALLEL_EDGES];
  memcpy(terms, cubic->cubics[d], sizeof terms);
  for (int n = 0; n < dimensions - 1; n++) {
    const double *lines = shapes[af_tangent(d, n)].lines;
    terms[0] = terms[0] * lines[0] + terms[1] * lines[1];
    terms[1] = terms[2] * lines[0] + terms[3] * lines[1];
  }
  return shapes[d].cubic * terms[0];
}

double af_cubic_above(const af_element *element, int k, const af_shapes shapes[AF_AXES],
                      double reference) {
  const int dimensions = element->dimensions;
  double bends = bend_along(dimensions, &element->of[k], shapes, AF_X);
  for (int d = AF_Y; d < dimensions; d++)
    bends += bend_along(dimensions, &element->of[k], shapes, d);
  return parabolas_above(dimensions, &element->of[k], shapes, reference) + bends;
}

/* An edge of a cell, and how far beyond each end the next midpoint lies, in cells; 0 if there is no
 * gas there. */
typedef struct {
  int points[3]; /* on the lattice */
  double reach[2];
  const double *beyond[2]; /* of the first component */
} line;

static line line_of(const af_window *window, af_cell cell, int d, int edge) {
  const double *sizes = window->axis[d].sizes;
  const af_kind kind = af_node_kind(window->dimensions) & ~af_face_kind(d);
  int places[AF_AXES] = {0};
  for (int n = 0; n < window->dimensions - 1; n++) {
    cell.at[af_tangent(d, n)] += edge >> n & 1;
    places[af_tangent(d, n)] = 2 * (edge >> n & 1);
  }
  line found = {0};
  for (places[d] = 0; places[d] < 3; places[d]++)
    found.points[places[d]] = af_lattice_point(places);
  for (int end = 0; end < 2; end++) {
    const af_cell next = af_moved(cell, d, 2 * end - 1);
    if (!af_window_touches_fluid(window, kind, next)) continue;
    found.reach[end] = 0.5 * sizes[af_window_original(window, d, next.at[d])] /
                       sizes[af_window_original(window, d, cell.at[d])];
    found.beyond[end] = af_window_at(window, kind, 0, next);
  }
  return found;
}

/* The mean of estimates that agree, as they do on smooth data; else zero. */
static double agreed(double a, double b) {
  if (!(a > 0 && b > 0) && !(a < 0 && b < 0)) return 0;
  return copysign(fmin(0.5 * fabs(a + b), 2 * fmin(fabs(a), fabs(b))), a);
}

/* By divided differences. */
static void fit_edge(const line *edge, ptrdiff_t offset, const double *lattice, double *cubic,
                     double *slack) {
  const double values[3] = {lattice[edge->points[0]], lattice[edge->points[1]],
                            lattice[edge->points[2]]};
  const double bend = 2 * ((values[0] - values[1]) + (values[2] - values[1]));
  double cubics[2] = {0, 0};
  double least = fabs(bend);
  for (int end = 0; end < 2; end++) {
    const double reach = edge->reach[end];
    const double at_end = end ? values[2] : values[0];
    const double slope =
        edge->beyond[end] ? (edge->beyond[end][offset] - at_end) / reach : at_end - values[1];
    /* The foot of a jump bends like an extremum, but does not turn back. */
    if (agreed(bend, slope) == 0) least = 0;
    if (reach == 0) continue;
    const double next = (slope - 2 * (at_end - values[1])) / (reach + 0.5);
    cubics[end] = (2 * end - 1) * (next - bend) / (reach + 1);
    least = fmin(least, fabs(agreed(bend, next)));
  }
  const int known = (edge->reach[0] > 0) + (edge->reach[1] > 0);
  *cubic = known == 2 ? agreed(cubics[0], cubics[1]) : cubics[0] + cubics[1];
  *slack = known > 0 ? 0.25 * least : 0;
}

static void gather_lattice(const af_window *window, af_element *element) {
  for (int point = 0; point < af_lattice_points(window->dimensions); point++) {
    af_kind kind = AF_KIND_AVERAGE;
    af_cell owner = element->cell;
    for (int d = 0; d < window->dimensions; d++) {
      if (af_lattice_place(point, d) != 1) kind |= af_face_kind(d);
      owner.at[d] += af_lattice_place(point, d) / 2;
    }
    const double *values = af_window_at(window, kind, 0, owner);
    for (int k = 0; k < window->layout.components; k++)
      element->of[k].values[point] = values[k * window->layout.stride];
  }
}

void af_element_build(const af_window *window, af_cell cell, af_element *element) {
  const int dimensions = window->dimensions;
  element->dimensions = dimensions;
  element->cell = cell;
  for (int d = 0; d < AF_AXES; d++)
    element->tilts[d] = af_tilt_of(window, cell, d);
  gather_lattice(window, element);
  af_shapes whole[AF_AXES] = {0};
  double centre_weight = 1;
  for (int d = 0; d < dimensions; d++) {
    whole[d] = af_shapes_over(-0.5, 0.5, element->tilts[d]);
    centre_weight *= whole[d].parabolas[1];
    for (int n = 0; n < af_parallel_edges(dimensions); n++) {
      const line edge = line_of(window, cell, d, n);
      for (int k = 0; k < window->layout.components; k++) {
        af_cubic *cubic = &element->of[k];
        fit_edge(&edge, k * window->layout.stride, cubic->values, &cubic->cubics[d][n],
                 &cubic->slacks[d][n]);
      }
    }
  }
  for (int k = 0; k < window->layout.components; k++) {
    const double average = element->of[k].values[af_lattice_middle(dimensions)];
    element->of[k].centre = 0;
    element->of[k].centre = -af_cubic_above(element, k, whole, average) / centre_weight;
  }
}
