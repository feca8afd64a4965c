#include "regrid/window.h"

#include <stdlib.h>

#include "grid/mesh.h"
#include "regrid/mixture.h"

static af_box widened(af_box box, int dimensions, int layers) {
  for (int d = 0; d < dimensions; d++) {
    box.from[d] -= layers;
    box.to[d] += layers;
  }
  return box;
}

bool af_window_allocate(af_window *window, af_box cells) {
  af_box box = widened(cells, window->dimensions, AF_WINDOW_MARGIN);
  int count[AF_AXES];
  for (int d = 0; d < AF_AXES; d++) {
    const af_axis *axis = &window->axis[d];
    if (!axis->periodic && box.from[d] < 0) box.from[d] = 0;
    if (!axis->periodic && box.to[d] > axis->cells) box.to[d] = axis->cells;
    count[d] = box.to[d] - box.from[d];
  }
  const int components = window->physics->equation->components + window->physics->tracers;
  window->cells = box;
  window->layout = af_layout_of(window->dimensions, components, count);
  window->state = calloc(window->layout.length, sizeof *window->state);
  const size_t cell_count = (size_t)count[AF_X] * count[AF_Y] * count[AF_Z];
  window->solid = calloc(cell_count, sizeof *window->solid);
  if (!window->curved) return window->state && window->solid;
  window->position_layout = af_layout_of(window->dimensions, window->dimensions, count);
  window->positions = calloc(window->position_layout.length, sizeof *window->positions);
  window->volumes = calloc(cell_count, sizeof *window->volumes);
  return window->state && window->solid && window->positions && window->volumes;
}

void af_window_free(af_window *window) {
  free(window->state);
  free(window->solid);
  free(window->positions);
  free(window->volumes);
}

af_vector af_window_position(const af_window *window, af_cell place) {
  af_kind kind = AF_KIND_AVERAGE;
  for (int d = 0; d < window->dimensions; d++) {
    if (place.at[d] % 2 == 0) kind |= af_face_kind(d);
  }
  af_vector position = {{0}};
  for (int e = 0; e < window->dimensions; e++)
    position.of[e] = *af_window_coordinate(window, kind, e, af_owner_of(place));
  return position;
}

void af_window_tangents(const af_window *window, af_cell centre, af_cell place,
                        af_vector tangents[AF_AXES]) {
  tangents[AF_Z] = (af_vector){{0, 0, 1}};
  for (int d = 0; d < window->dimensions; d++) {
    const int steps = place.at[d] - centre.at[d];
    const af_cell middle = af_moved(place, d, -steps);
    const af_vector own = af_window_position(window, middle);
    const af_vector first = af_minus(own, af_window_position(window, af_moved(middle, d, -1)));
    const af_vector second = af_minus(af_window_position(window, af_moved(middle, d, 1)), own);
    tangents[d] = af_plus(af_times(1 - 2 * steps, first), af_times(1 + 2 * steps, second));
  }
}

double af_window_jacobian(const af_window *window, af_cell centre, af_cell place) {
  af_vector tangents[AF_AXES] = {{{0}}};
  af_window_tangents(window, centre, place, tangents);
  return af_dot(tangents[AF_X], af_cross(tangents[AF_Y], tangents[AF_Z]));
}

bool af_window_touches_fluid(const af_window *window, af_kind kind, af_cell unknown) {
  const af_box touched = af_cells_touching(kind, unknown);
  AF_EACH_CELL(cell, touched) {
    if (af_window_is_fluid(window, cell)) return true;
  }
  return false;
}

/* An average takes from the gas around it, and a point from the cells that it touches. */
static void fill(const af_window *window, af_kind kind, af_cell unknown) {
  const bool is_point = kind != AF_KIND_AVERAGE;
  const af_box donors = widened(af_cells_touching(kind, unknown), window->dimensions, !is_point);
  af_mixture mixture;
  af_mixture_clear(&mixture, window->layout.components);
  AF_EACH_CELL(cell, donors) {
    if (is_point ? af_box_holds(window->cells, cell) : af_window_is_fluid(window, cell))
      af_window_get(window, AF_KIND_AVERAGE, cell, af_mixture_add(&mixture, 1));
  }
  double mean[AF_MAX_COMPONENTS];
  if (af_mixture_mean(&mixture, mean)) af_window_put(window, kind, unknown, mean);
}

void af_window_fill_solids(const af_window *window) {
  for (af_kind kind = 0; (int)kind < af_kinds(window->dimensions); kind++) {
    const af_box unknowns = af_window_unknowns(window, kind);
    AF_EACH_CELL(unknown, unknowns) {
      if (!af_window_touches_fluid(window, kind, unknown)) fill(window, kind, unknown);
    }
  }
}
