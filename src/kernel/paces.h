/* Local time steps, on the way to a steady state. Each cell takes the longest that its unknowns
 * allow, and each point the shortest of the cells that it touches. */
#ifndef AF_KERNEL_PACES_H
#define AF_KERNEL_PACES_H

#include "kernel/diagnostics.h"

#define MOST_PACE 1e12 /* where nothing moves */

/* Of all kinds in the row at hand. */
OUT_OF_LINE void keep_steps(const sweep *restrict s) {
  if (depth_in_tile(s) < 0) return;
  EACH_VECTOR(i, whole_row(s, NODE)) {
    real cells[KINDS];
    UNROLLED for (unsigned n = 0; n < KINDS; n++) cells[n] = cell_step(s, i, stepped_back(HERE, n));
    UNROLLED for (unsigned kind = 0; kind < KINDS; kind++) {
      real step = cells[0];
      UNROLLED for (unsigned n = 1; n < KINDS; n++) {
        if (is_distinct((af_kind)kind, n)) step = smaller(step, cells[n]);
      }
      set_slot(s->steps + i, (int)kind, step);
    }
  }
}

/* The rows of the block's cells and of a layer of ghosts, for a kind with their borders. */
INLINE af_box paced_rows(const sweep *s, af_kind kind) {
  af_box rows = {.to = {1, 1, 1}};
  EACH_ROW_AXIS(d) {
    rows.from[d] = -1;
    rows.to[d] = s->block.cells[d] + 1 + af_on_border(kind, d);
  }
  return rows;
}

/* `rates` is laid out as the state is, and uses the first component. */
INLINE void find_paces(sweep *s, const double *values, double rate, double *rates, double *paces) {
  const bool diffuses = s->scheme.diffusive_weight > 0;
  const int cells = s->block.cells[AF_X];
  for (af_kind kind = 0; kind <= NODE; kind++) {
    const af_box rows = paced_rows(s, kind);
    EACH_ROW(s, rows) {
      const ptrdiff_t row = index_of(s, kind, 0, HERE);
      for (ptrdiff_t i = -LANES; i <= cells + 1; i += LANES) {
        const evaluated e = evaluate(&s->scheme.physics, read_state(s, values + row + i));
        store(rates + row + i, rate_of(s, kind, i, e, false, diffuses,
                                       diffusivity_at(s, kind, i, values + row + i, e, true)));
      }
    }
  }
  const af_box rows = paced_rows(s, AF_KIND_AVERAGE);
  EACH_ROW(s, rows) {
    for (ptrdiff_t i = -LANES; i <= cells; i += LANES) {
      const double *average = rates + index_of(s, AF_KIND_AVERAGE, i, HERE);
      real largest = splat(rate / MOST_PACE);
      UNROLLED for (int n = 0; n < CELL_POINTS; n++) largest =
          larger(in_array(&s->block.layout, average, 0, cell_point(n)), largest);
      store(paces + cell_index(s, i, HERE), rate / largest);
    }
  }
}

#endif
