/* The weights of differences along a line of the lattice, on a uniform or a stretched grid. */
#ifndef AF_TERMS_RULERS_H
#define AF_TERMS_RULERS_H

#include "method/weights.h"
#include "terms/spots.h"

/* The size of the cell before (side 0) or after a point on its line, or of its image in a wall. */
INLINE real size_beside(spot at, int d, int side) {
  const offset cell = at.cell;
  const bool across = af_on_border(at.kind, d);
  const real own = size_at(at.s, d, at.i, moved(cell, d, across ? side - 1 : 2 * side - 1));
  if (!is_walled(at)) return own;
  return choose(wall_beside(at, d, side),
                size_at(at.s, d, at.i, moved(cell, d, across ? -side : 0)), own);
}

/* On a stretched grid: the weights of method/weights.h for a unit of time, along and across a
 * border. Those in x serve a strip, and the others the row at hand and the next. */
struct ruler_rows {
  double *of_strip[2];
  weights of_rows[DIMENSIONS][2][2];
  int measured[DIMENSIONS]; /* the index of the row that they were found for */
};

INLINE weights measured_weights(spot at, int d) {
  return weights_for(1, size_beside(at, d, 0), size_at(at.s, d, at.i, at.cell),
                     size_beside(at, d, 1), af_on_border(at.kind, d));
}

OUT_OF_LINE void take_ruler_rows(const sweep *s, allotment *room) {
  for (int across = 0; across < 2; across++)
    s->rulers->of_strip[across] = take_rows(room, WEIGHTS);
  EACH_ROW_AXIS(d) s->rulers->measured[d] = -AF_FAR;
}

OUT_OF_LINE void keep_strip_rulers(const sweep *restrict s) {
  for (ptrdiff_t i = 0; i <= s->cells; i += LANES) {
    for (int across = 0; across < 2; across++) {
      const weights w =
          measured_weights((spot){s, i, across ? NODE : AF_KIND_AVERAGE, HERE, false}, AF_X);
      for (int n = 0; n < WEIGHTS; n++)
        set_slot(s->rulers->of_strip[across] + i, n, w.of[n]);
    }
  }
}

OUT_OF_LINE void keep_row_rulers(const sweep *restrict s) {
  EACH_ROW_AXIS(d) {
    const int steps = index_along(s, d, HERE) - s->rulers->measured[d];
    weights(*rows)[2] = s->rulers->of_rows[d];
    for (int across = 0; steps != 0 && across < 2; across++) {
      spot at = {s, 0, across ? NODE : AF_KIND_AVERAGE, HERE, false};
      rows[0][across] = steps == 1 ? rows[1][across] : measured_weights(at, d);
      at.cell = moved(HERE, d, 1);
      rows[1][across] = measured_weights(at, d);
    }
    s->rulers->measured[d] += steps;
  }
}

/* What the differences along a line are weighted by. */
typedef struct {
  bool stretched;
  weights w; /* on a uniform grid, only near and before: 1 / 6 dx and 1 / 4 dx */
} ruler;

/* Unless the grid is stretched. A curved one's lines are even in their indices, and chain_rule.h
 * turns the differences along them. */
INLINE real even_inverse_size(spot at, int d) {
  return CURVED ? inverse_size_at(at.s, at.kind, d, at.i, at.cell) : splat(at.s->inverse_size[d]);
}

INLINE ruler ruler_of(spot at, int d) {
  ruler r = {.stretched = is_stretched(at)};
  const bool across = af_on_border(at.kind, d);
  if (!r.stretched) {
    r.w.of[WEIGHT_NEAR] = (1.0 / 6) * even_inverse_size(at, d);
    r.w.of[WEIGHT_BEFORE] = 0.25 * even_inverse_size(at, d);
  } else if (is_walled(at)) {
    r.w = measured_weights(at, d);
  } else if (d != AF_X) {
    r.w = at.s->rulers->of_rows[d][part_of(at.cell, d)][across];
  } else {
    UNROLLED for (int n = 0; n < WEIGHTS; n++) r.w.of[n] =
        slot_at(at.s->rulers->of_strip[across] + at.i, n);
  }
  return r;
}

/* Scaling the weights, not the result, shortens the chain of operations that wait for each other.
 */
INLINE ruler scaled_ruler(ruler r, real constant, real factor) {
  UNROLLED for (int n = 0; n < WEIGHTS; n++) r.w.of[n] = (constant * r.w.of[n]) * factor;
  return r;
}

/* One over the distances from a point to its two neighbours on a line, and between those. */
typedef struct {
  real near[2], span;
} closeness;

INLINE closeness closeness_of(spot at, int d) {
  if (!is_stretched(at)) {
    const real inverse = even_inverse_size(at, d);
    return (closeness){{2 * inverse, 2 * inverse}, inverse};
  }
  real sizes[2];
  UNROLLED for (int side = 0; side < 2; side++) {
    sizes[side] =
        af_on_border(at.kind, d) ? size_beside(at, d, side) : size_at(at.s, d, at.i, at.cell);
  }
  const real unit = 1 / ((sizes[0] * sizes[1]) * (sizes[0] + sizes[1]));
  const real shared = 2 * unit * (sizes[0] + sizes[1]);
  return (closeness){{shared * sizes[1], shared * sizes[0]}, 2 * unit * (sizes[0] * sizes[1])};
}

#endif
