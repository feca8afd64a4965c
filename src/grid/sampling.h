/* From a case's formulas to the value of one unknown. */
#ifndef AF_GRID_SAMPLING_H
#define AF_GRID_SAMPLING_H

#include "grid/grid.h"

#include "physics/physics.h"
#include <string.h>

/* A state that is not admissible, and where it was met. */
typedef struct {
  af_place place;
  double primitive[AF_MAX_COMPONENTS];
} af_bad_state;

/* Returns whether a primitive state is admissible; if not, fills `bad`. */
static inline bool af_convert(const af_physics *physics, const af_place *place,
                              const double *primitive, double *conserved, af_bad_state *bad) {
  af_to_conserved(physics, primitive, conserved);
  if (af_flaw(physics, primitive) == AF_NO_FLAW) return true;
  bad->place = *place;
  memcpy(bad->primitive, primitive,
         sizeof *primitive * (physics->equation->components + physics->tracers));
  return false;
}

static inline bool af_sample_point(const af_grid *grid, const af_physics *physics,
                                   af_state_source source, const af_place *place, double *conserved,
                                   af_bad_state *bad) {
  double primitive[AF_MAX_COMPONENTS];
  af_case_state(grid->c, source, place, primitive);
  return af_convert(physics, place, primitive, conserved, bad);
}

/* The conserved state of the unknown at `place`: a point by evaluation, an average by Gauss's rule
 * of three points each way, on smaller parts of the cell where the formulas jump. Returns whether
 * the formulas were admissible there; if not, fills `bad`. */
bool af_sample(const af_grid *grid, const af_physics *physics, af_state_source source, af_kind kind,
               const af_place *place, double *conserved, af_bad_state *bad);

/* The same for a point on a side, but as its limit from outside: a formula may jump at the side,
 * or just beyond it by a margin against round-off. */
bool af_sample_from_outside(const af_grid *grid, const af_physics *physics, af_state_source source,
                            af_side side, const af_place *place, double *conserved,
                            af_bad_state *bad);

/* The mean over a face normal to d of the field's own formula along d, without any potential. */
double af_sample_normal_field(const af_grid *grid, af_state_source source, int d,
                              const af_place *middle);

/* Whether the initial average of this cell is taken on smaller parts, for a variable's sake. */
bool af_initial_cell_is_divided(const af_grid *grid, const af_place *centre);

/* The initial average over the part of a cell at its corner n: a quarter, or in 3D an eighth. Bit d
 * of n is set for the upper half along d. It is cut if a jump passes through it, and not merely
 * along its border; that is looked for only if it may be. */
typedef enum { AF_CORNER_WHOLE, AF_CORNER_CUT, AF_CORNER_INADMISSIBLE } af_corner;
af_corner af_sample_corner(const af_grid *grid, const af_physics *physics, const af_place *centre,
                           bool may_be_cut, int n, double *conserved);

/* The sum of a value for each corner, `stride` apart, grouped so that mirrors change no bit. */
static inline double af_corner_sum(int dimensions, const double *v, ptrdiff_t stride) {
  const double back = (v[0] + v[3 * stride]) + (v[stride] + v[2 * stride]);
  if (dimensions == 2) return back;
  return back + ((v[4 * stride] + v[7 * stride]) + (v[5 * stride] + v[6 * stride]));
}

/* The Gauss means of the primitive variables over a cell, admissible or not. A curved cell gives
 * those at its centre. */
void af_sample_primitive_means(const af_grid *grid, af_state_source source, const af_place *centre,
                               double *means);

/* For messages. */
af_state_text af_state_name(af_state_source source);

/* Says what is wrong, where and when, with the state that `subject` names, and yields `status`. */
af_status af_report_bad_state(const af_grid *grid, const af_physics *physics, const char *subject,
                              const af_bad_state *bad, af_status status, af_error *error);

/* Moving one unknown in and out of a state array. */
static inline void af_get(const af_layout *layout, const double *state, af_kind kind, af_cell cell,
                          double *values) {
  const double *from = state + af_index(layout, kind, 0, cell);
  for (int k = 0; k < layout->components; k++)
    values[k] = from[k * layout->stride];
}

static inline void af_put(const af_layout *layout, double *state, af_kind kind, af_cell cell,
                          const double *values) {
  double *to = state + af_index(layout, kind, 0, cell);
  for (int k = 0; k < layout->components; k++)
    to[k * layout->stride] = values[k];
}

#endif
