/* The ghosts beyond a curved wall.
 *
 * A mirror would flatten the slope that turning gas has at such a wall, and cost two orders. So the
 * state goes on along each line of the grid, on the cubic through the first four places. That needs
 * smooth flow. Where it is rough, or the wall has a corner, the ghosts are mirror images. */
#ifndef AF_METHOD_WALL_GHOSTS_H
#define AF_METHOD_WALL_GHOSTS_H

#include "method/side_view.h"

#define SMOOTH_WALL 0.02 /* the relative third difference from which the mirror takes over */
enum { WALL_DEPTH = 5 }; /* the places of a line that are read */

INLINE mask flagged_on_side(const opening *o, stretch along, af_flag flags) {
  const af_layout *layout = &o->block->flag_layout;
  const uint16_t *first =
      o->block->flags + af_index(layout, af_flag_kind(flags), 0, cell_at_depth(o, 0, along));
  double found[LANES] = {0};
  for (int lane = 0; lane < along.count; lane++)
    found[lane] = first[lane * af_step(layout, af_tangent(o->d, 0))] & (uint16_t)flags;
  return below(splat(0), load(found));
}

/* The weighted rim_sum of the cells at an odd depth, less a state. */
OUT_OF_LINE state rim_above(const opening *o, int depth, stretch faces, state level) {
  const af_layout *layout = &o->block->layout;
  const double *averages = place_at_depth(o, depth, faces);
  real excess[COMPONENTS][CELL_POINTS];
  UNROLLED for (int n = 0; n < CELL_POINTS; n++) {
    if (n == CELL_POINTS / 2) continue;
    const real weight = metric_at_depth(o, af_weight_slot(DIMENSIONS, n), depth, faces);
    const state u = gathered(averages + shift_to(layout, cell_point(n)), step_along(o),
                             layout->stride, faces.count);
    EACH_COMPONENT(k) excess[k][n] = weight * (u.of[k] - level.of[k]);
  }
  state rim;
  EACH_COMPONENT(k) rim.of[k] = rim_sum(excess[k], false, 0);
  return rim;
}

/* With the centre in place of an average. */
INLINE state lattice_at_depth(const opening *o, int depth, stretch along) {
  const state u = state_at_depth(o, depth, along);
  if (kind_at_depth(o, depth, along) != AF_KIND_AVERAGE) return u;
  const state centre = minus(u, times(splat(1.0 / CENTRE_WEIGHT), rim_above(o, depth, along, u)));
  return limit_point(&o->physics, (candidates){centre, u}).value;
}

/* Writes the average in place of a centre. The rim must be there. */
INLINE void set_ghosts(const opening *o, int depth, stretch along, mask lanes, state u) {
  if (kind_at_depth(o, depth, along) == AF_KIND_AVERAGE)
    u = plus(u, times(metric_at_depth(o, af_share_slot(DIMENSIONS), depth, along),
                      rim_above(o, depth, along, u)));
  scatter(place_at_depth(o, depth, along), step_along(o), o->block->layout.stride, lanes, u);
}

OUT_OF_LINE void continue_stretch(const opening *o, stretch along, mask walls) {
  state inside[WALL_DEPTH];
  for (int depth = 0; depth < WALL_DEPTH; depth++)
    inside[depth] = lattice_at_depth(o, depth, along);
  const state first = minus(inside[0], inside[1]);
  const state second = minus(first, minus(inside[1], inside[2]));
  const state third =
      minus(minus(inside[0], inside[3]), times(splat(3), minus(inside[1], inside[2])));
  const state fourth =
      plus(plus_multiple(plus(inside[0], inside[4]), -4, plus(inside[1], inside[3])),
           times(splat(6), inside[2]));
  const real excess = relative_size(&o->physics, third, inside[0]) * (1 / SMOOTH_WALL);
  const mask bent = flagged_on_side(o, along, af_mirror_flag(kind_at_depth(o, 0, along)));
  const real trust = zero_where(bent, clamp(2 - excess, splat(0), splat(1)));
  const bearing normal = side_normal(o, along);
  for (int steps = 2; steps > 0; steps--) {
    state cubic =
        plus(plus(inside[0], times(splat(steps), first)),
             plus(times(splat(2 * steps - 1), second), times(splat(steps * steps), third)));
    /* On the cubic itself, gas that comes to rest against the wall is unstable. */
    if (steps == 2) cubic = plus(cubic, fourth);
    const state image = reflected_in(inside[steps], normal);
    const candidates ghost = {
        choose_state(below(splat(0), trust), blend(image, trust, cubic), image), image};
    set_ghosts(o, -steps, along, walls, limit_point(&o->physics, ghost).value);
  }
}

/* The copies beyond a diode have yet to be turned outwards. */
INLINE void turn_ghosts_outwards(const opening *o, int side_kind) {
  EACH_STRETCH(along, o->block, o->d, side_kind) {
    const mask diode = equal(kinds_along(o, along), splat(AF_DIODE));
    for (int depth = side_kind ? -2 : -3; any(diode) && depth < 0; depth++) {
      const state turned =
          moving_outwards(state_at_depth(o, depth, along), side_normal(o, along), o->inwards);
      scatter(place_at_depth(o, depth, along), step_along(o), o->block->layout.stride, diode,
              turned);
    }
  }
}

/* The faces come last, since their cells need the other ghosts. */
INLINE void continue_walls(const opening *o) {
  for (int side_kind = FACE_CORNERS - 1; side_kind >= 0; side_kind--) {
    af_box places = places_of(o->block, o->d, side_kind);
    EACH_TANGENT(n) {
      if (af_on_border((af_kind)side_kind, n)) continue;
      places.from[af_tangent(o->d, n)]++;
      places.to[af_tangent(o->d, n)]--;
    }
    EACH_STRETCH_IN(along, o->block, o->d, side_kind, places) {
      const real kinds = kinds_along(o, along);
      const mask walls = first_lanes(along.count) &
                         (equal(kinds, splat(AF_WALL)) | equal(kinds, splat(AF_NOSLIP)));
      if (any(walls)) continue_stretch(o, along, walls);
    }
    if (o->data->given[0]) turn_ghosts_outwards(o, side_kind);
  }
}

#endif
