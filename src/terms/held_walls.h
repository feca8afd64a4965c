/* Noslip walls that move or have a temperature, as the formulas of [wall] say. */
#ifndef AF_TERMS_HELD_WALLS_H
#define AF_TERMS_HELD_WALLS_H

#include "terms/interpreter.h"
#include "terms/tracers.h"

struct wall_rows {
  double *values; /* a slot for each variable that diffuses */
  program_room room;
};

OUT_OF_LINE void take_wall_rows(const sweep *s, allotment *room) {
  s->held_walls->room = take_program_room(room, s->scheme.walls, DIFFUSED);
  s->held_walls->values = take_rows(room, DIFFUSED);
}

INLINE diffused wall_values(const sweep *s, af_kind kind, ptrdiff_t i) {
  const struct wall_rows *rows = s->held_walls;
  const site at = {.kind = kind, .is_of_output = true};
  diffused given = {0};
  for (int n = 0; n < DIFFUSED; n++) {
    if (s->scheme.walls[n].length == 0) continue;
    run_program(s, &s->scheme.walls[n], &at, rows->room, i, i + LANES,
                rows->values + (ptrdiff_t)n * PITCH);
    given.of[n] = slot_at(rows->values + i, n);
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
