/* A side of the block as the passes along it see it: the unknowns at each depth, and the metrics.
 */
#ifndef AF_METHOD_SIDE_VIEW_H
#define AF_METHOD_SIDE_VIEW_H

#include "method/rules.h"
#include "method/stretches.h"

typedef struct {
  af_physics physics;
  const af_block *block;
  const af_open_side *data;
  double *state;
  af_side side;
  int d;          /* its normal */
  double inwards; /* 1 or -1 */
  bool axisymmetric;
} opening;

INLINE real kinds_along(const opening *o, stretch along) {
  const signed char *listed_kinds = o->data->kinds[along.side_kind] + along.place;
  double kinds[LANES];
  for (int lane = 0; lane < LANES; lane++)
    kinds[lane] = lane < along.count ? listed_kinds[lane] : AF_WALL;
  return load(kinds);
}

INLINE opening opening_of(const af_scheme *scheme, const af_block *block, af_side side,
                          const af_open_side *data, double *array) {
  opening o = {.physics = prepared(scheme->physics),
               .block = block,
               .data = data,
               .side = side,
               .d = (int)side / 2,
               .inwards = side % 2 == 0 ? 1 : -1,
               .axisymmetric = scheme->axisymmetric};
  o.state = array;
  o.physics.whole_states = true;
  o.physics.floor_kind = AF_FLOOR_RELATIVE;
  o.physics.floor = 0.1;
  return o;
}

/* The unknown `depth` half cells into the block: 0 is on the side, and ghosts are below that. */
INLINE af_kind kind_at_depth(const opening *o, int depth, stretch along) {
  return (af_kind)(corner_of_face(o->d, along.side_kind) | (depth % 2 ? 0 : af_face_kind(o->d)));
}

INLINE af_cell cell_at_depth(const opening *o, int depth, stretch along) {
  af_cell cell = along.first;
  cell.at[o->d] =
      ((o->side % 2 == 0 ? depth : 2 * o->block->cells[o->d] - depth) - (depth % 2 != 0)) / 2;
  return cell;
}

INLINE double *place_at_depth(const opening *o, int depth, stretch along) {
  return o->state + af_index(&o->block->layout, kind_at_depth(o, depth, along), 0,
                             cell_at_depth(o, depth, along));
}

INLINE ptrdiff_t step_along(const opening *o) {
  return af_step(&o->block->layout, af_tangent(o->d, 0));
}

INLINE state state_at_depth(const opening *o, int depth, stretch along) {
  return gathered(place_at_depth(o, depth, along), step_along(o), o->block->layout.stride,
                  along.count);
}

INLINE real metric_at_depth(const opening *o, int slot, int depth, stretch along) {
  const af_layout *layout = &o->block->metric_layout;
  return gathered_values(o->block->metrics +
                             af_index(layout, 0, slot, cell_at_depth(o, depth, along)),
                         af_step(layout, af_tangent(o->d, 0)), along.count);
}

INLINE bearing bearing_on_side(const opening *o, int slot, stretch along) {
  bearing n = axis_along(o->d);
  EACH_AXIS(e) {
    if (CURVED) n.of[e] = metric_at_depth(o, slot + e, 0, along);
  }
  return n;
}

/* At its points. */
INLINE bearing side_normal(const opening *o, stretch along) {
  return bearing_on_side(o, af_normal_slot(DIMENSIONS, kind_at_depth(o, 0, along), o->d, 0), along);
}

#endif
