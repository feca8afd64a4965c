/* The points on a curved wall. Their ghosts do not stop the flow across it, so this does. */
#ifndef AF_METHOD_WALL_POINTS_H
#define AF_METHOD_WALL_POINTS_H

#include "method/rules.h"

/* A point on a corner has no normal, and its lines are bent. It follows its neighbours. */
INLINE state bridged(surroundings at, state u) {
  state sum = {0};
  real count = splat(0);
  for (int d = 0; d < DIMENSIONS; d++) {
    const mask lanes = has_flag(at.s, at.i, HERE, af_bridged_flag(at.kind, d));
    if (!any(lanes)) continue;
    const offset point = position_of(at.kind);
    const state both = plus(state_at(lattice_at(at.s, at.i, moved(point, d, -1))),
                            state_at(lattice_at(at.s, at.i, moved(point, d, 1))));
    sum = choose_state(lanes, plus(sum, both), sum);
    count += zero_where(others(lanes), splat(2));
  }
  const mask lanes = below(splat(0), count);
  return any(lanes) ? choose_state(lanes, times(1 / count, sum), u) : u;
}

/* Where two walls meet, the second stops only what the first has left. */
INLINE state stopped_by_walls(surroundings at, state u) {
  bearing earlier[DIMENSIONS] = {0};
  EACH_AXIS(d) {
    const mask wall = on_wall(at, d);
    if (!af_on_border(at.kind, d) || !any(wall)) continue;

    bearing n = normal_at(at.s, at.kind, d, at.i, HERE);
    UNROLLED for (int before = 0; before < d; before++)
        add_along(n.of, earlier[before], -part_along(earlier[before], n.of));
    const real left = dot_of(n.of, n.of, DIMENSIONS);
    const mask stops = wall & below(splat(0.01), left);
    EACH_AXIS(e) earlier[d].of[e] = zero_where(others(stops), n.of[e] / root(left));
    u = choose_state(stops, stopped_by_wall(u, earlier[d]), u);
  }
  return u;
}

/* After the limiters, so that the points are admissible. A tracer follows the carrier. */
OUT_OF_LINE void hold_wall_points(const sweep *restrict s, af_kind kind) {
  EACH_VECTOR(i, active_in(s, kind) & s->walls) {
    const surroundings at = {s, i, HERE, kind, true};
    set_result(s, kind, i, bridged(at, stopped_by_walls(at, result_at(s, kind, i))));
  }
}

#endif
