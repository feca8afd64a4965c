/* A box of the old grid's cells, with their state. Beyond a periodic side it goes on with copies,
 * and at another side it ends. Cells go by their indices in the whole old grid. */
#ifndef AF_REGRID_WINDOW_H
#define AF_REGRID_WINDOW_H

#include "grid/sampling.h"
#include "grid/vectors.h"

/* A cell's cubic needs its neighbours' points; those may have been filled from the cells that they
 * touch, and these from theirs. */
enum { AF_WINDOW_MARGIN = 3 };

typedef struct {
  int dimensions;
  const af_axis *axis; /* of the old grid, as one block */
  const af_physics *physics;
  bool axisymmetric, curved;
  af_box cells;
  af_layout layout;
  double *state;
  bool *solid; /* by af_window_cell */
  /* These are NULL unless the grid is curved. Beyond a periodic side are the originals' positions.
   */
  af_layout position_layout;
  double *positions;
  double *volumes; /* by af_window_cell */
} af_window;

/* Gives a window its arrays, for these cells and a margin. Returns false if memory ran out; free it
 * either way. */
bool af_window_allocate(af_window *window, af_box cells);
void af_window_free(af_window *window);

/* The cell or the border of the old grid that an index stands for. */
static inline int af_window_original(const af_window *window, int d, int n) {
  const int cells = window->axis[d].cells;
  return window->axis[d].periodic ? (n % cells + cells) % cells : n;
}

/* Those of a kind that lie in or on its cells. */
static inline af_box af_window_unknowns(const af_window *window, af_kind kind) {
  af_box box = window->cells;
  for (int d = 0; d < AF_AXES; d++)
    box.to[d] += af_on_border(kind, d);
  return box;
}

static inline af_cell af_window_local(const af_window *window, af_cell cell) {
  for (int d = 0; d < AF_AXES; d++)
    cell.at[d] -= window->cells.from[d];
  return cell;
}

static inline ptrdiff_t af_window_cell(const af_window *window, af_cell cell) {
  const af_box *box = &window->cells;
  ptrdiff_t index = 0;
  for (int d = AF_AXES - 1; d >= 0; d--)
    index = index * (box->to[d] - box->from[d]) + cell.at[d] - box->from[d];
  return index;
}

static inline bool af_window_is_fluid(const af_window *window, af_cell cell) {
  return af_box_holds(window->cells, cell) && !window->solid[af_window_cell(window, cell)];
}

bool af_window_touches_fluid(const af_window *window, af_kind kind, af_cell unknown);

static inline double *af_window_at(const af_window *window, af_kind kind, int k, af_cell cell) {
  return window->state + af_index(&window->layout, kind, k, af_window_local(window, cell));
}

static inline void af_window_get(const af_window *window, af_kind kind, af_cell cell,
                                 double *values) {
  af_get(&window->layout, window->state, kind, af_window_local(window, cell), values);
}

static inline void af_window_put(const af_window *window, af_kind kind, af_cell cell,
                                 const double *values) {
  af_put(&window->layout, window->state, kind, af_window_local(window, cell), values);
}

static inline af_place af_window_place(const af_window *window, af_kind kind, af_cell cell) {
  return af_place_on(window->axis, kind, cell, 0);
}

static inline double *af_window_coordinate(const af_window *window, af_kind kind, int e,
                                           af_cell cell) {
  return window->positions +
         af_index(&window->position_layout, kind, e, af_window_local(window, cell));
}

/* Of a place that is counted in half cells. */
af_vector af_window_position(const af_window *window, af_cell place);

/* Of the parabolas through the places of the cell with that centre, at one of them. The
 * Jacobian has the sign of the grid's handedness. */
void af_window_tangents(const af_window *window, af_cell centre, af_cell place,
                        af_vector tangents[AF_AXES]);
double af_window_jacobian(const af_window *window, af_cell centre, af_cell place);

/* A finer grid may find gas where the old one had a solid. This gives the solid cells beside the
 * gas its mean, and the points inside a solid that of the cells which they touch. */
void af_window_fill_solids(const af_window *window);

#endif
