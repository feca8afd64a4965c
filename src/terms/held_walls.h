/* Noslip walls that move or have a temperature, as the formulas of [wall] say. */
#ifndef AF_TERMS_HELD_WALLS_H
#define AF_TERMS_HELD_WALLS_H

#include "terms/interpreter.h"
#include "terms/tracers.h"

struct wall_rows {
  interpreter formulas;
};

OUT_OF_LINE void take_wall_rows(const sweep *s, allotment *room) {
  s->held_walls->formulas =
      take_interpreter(s, room, s->scheme.walls, s->stage.base_time + s->stage.output_time);
}

INLINE diffused wall_values(const sweep *s, af_kind kind, ptrdiff_t i) {
  const interpreter *formulas = &s->held_walls->formulas;
  run_on_vector(s, formulas, &(site){.kind = kind}, AF_ON_PLACE, i, splat(0));
  diffused given = {0};
  for (int n = 0; n < DIFFUSED; n++) {
    if (af_gives(s->scheme.walls, n)) given.of[n] = single_result(formulas, n);
  }
  return given;
}

/* The last word on a row. The tracers keep their fractions. */
OUT_OF_LINE void hold_at_walls(sweep *restrict s, af_kind kind) {
  EACH_VECTOR(i, kind == AF_KIND_AVERAGE ? 0 : whole_row(s, kind) & s->walls) {
    const state u = result_at(s, kind, i);
    const mask stuck = is_stuck(s, kind, i, HERE) & live(s, kind, i, HERE) & admissible(u);
    if (!any(stuck)) continue;
    const state held = held_state((spot){s, i, kind, HERE, true}, u, wall_values(s, kind, i));
    blame(s, AF_WALL_UNUSABLE, 0, kind, i,
          others(stuck) | (admissible(held) & is_finite(held.of[CARRIER])));
    set_result(s, kind, i, choose_state(stuck, held, u));
    for (int n = 0; n < s->scheme.physics.tracers; n++) {
      double *amounts = tracer_row(s, s->output[kind], n) + i;
      store(amounts,
            choose(stuck, held.of[CARRIER] * (load(amounts) / u.of[CARRIER]), load(amounts)));
    }
  }
}

#endif
