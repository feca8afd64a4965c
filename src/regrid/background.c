#include "regrid/background.h"

#include <string.h>

#include "grid/curved_cells.h"

/* The cell's map as the grid's metrics had it. */
static af_cell_map map_of(const af_window *window, af_cell centre) {
  af_cell_map map = {.dimensions = window->dimensions,
                     .centre = af_window_position(window, centre)};
  const double jacobian = af_window_jacobian(window, centre, centre);
  af_box places = {.to[AF_Z] = 1};
  for (int d = 0; d < window->dimensions; d++) {
    places.from[d] = centre.at[d] - 1;
    places.to[d] = centre.at[d] + 2;
  }
  int n = 0;
  AF_EACH_CELL(place, places) {
    const af_vector position = af_window_position(window, place);
    for (int e = 0; e < AF_AXES; e++)
      map.offsets[e][n] = position.of[e] - map.centre.of[e];
    const double widening = window->axisymmetric ? position.of[AF_Y] / map.centre.of[AF_Y] : 1;
    map.weights[n++] = fmax(widening * af_window_jacobian(window, centre, place) / jacobian, 0);
  }
  return map;
}

/* The sizes that formulas see. A point takes those of a cell beside it. */
static void set_sizes(const af_window *window, af_cell cell, af_place *place) {
  af_cell centre = {{0}};
  for (int d = 0; d < window->dimensions; d++) {
    const bool is_last = cell.at[d] == window->cells.to[d] || cell.at[d] == window->axis[d].cells;
    centre.at[d] = 2 * (cell.at[d] - is_last) + 1;
  }
  af_vector tangents[AF_AXES] = {{{0}}};
  af_window_tangents(window, centre, centre, tangents);
  for (int e = 0; e < window->dimensions; e++) {
    double sections = 0;
    for (int d = 0; d < AF_AXES; d++)
      sections += fabs(af_cross(tangents[(d + 1) % AF_AXES], tangents[(d + 2) % AF_AXES]).of[e]);
    place->size[e] = fabs(af_window_jacobian(window, centre, centre)) / sections;
  }
}

static bool sample(const af_window *window, const af_grid *old, af_kind kind, af_cell cell,
                   double *values) {
  af_place place = af_window_place(window, kind, cell);
  af_bad_state bad;
  if (!window->curved)
    return af_sample(old, window->physics, AF_STATE_BACKGROUND, kind, &place, values, &bad);
  const af_cell lattice = af_lattice_place(old, kind, cell);
  memcpy(place.logical, place.at, sizeof place.at);
  memcpy(place.at, af_window_position(window, lattice).of, sizeof *place.at * window->dimensions);
  set_sizes(window, cell, &place);
  if (kind != AF_KIND_AVERAGE)
    return af_sample_point(old, window->physics, AF_STATE_BACKGROUND, &place, values, &bad);
  const af_cell_map map = map_of(window, lattice);
  return af_sample_mapped_cell(old, window->physics, AF_STATE_BACKGROUND, &place, &map, values,
                               &bad);
}

void af_window_sample_background(const af_window *window, const af_grid *grid) {
  af_grid old = *grid; /* as far as sampling looks at it */
  memcpy(old.axis, window->axis, sizeof old.axis);
  AF_EACH_KIND(kind, grid) {
    const af_box unknowns = af_window_unknowns(window, kind);
    AF_EACH_CELL(cell, unknowns) {
      double values[AF_MAX_COMPONENTS];
      const bool is_admissible = sample(window, &old, kind, cell, values);
      af_window_put(window, kind, cell,
                    is_admissible ? values : window->physics->equation->placeholder);
    }
  }
}
