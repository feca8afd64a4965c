/* The lines of the lattice through a point, with mirror images in place of what lies beyond a
 * wall. On a curved grid the ghosts serve instead: see wall_ghosts.h. */
#ifndef AF_METHOD_LINES_H
#define AF_METHOD_LINES_H

#include "method/rules.h"

/* The point is at[MIDDLE], and the line reaches a cell to each side. Along a border the paper's
 * reaches only half a cell, and the outer samples repeat. */
enum { MIDDLE = 2, LINE = 5 };
typedef struct {
  const double *at[LINE];
  mask wall[2]; /* before and after the point */
} line;

INLINE line straight_line(const sweep *s, af_kind kind, ptrdiff_t i, int d) {
  line l = {.wall = {first_lanes(0), first_lanes(0)}};
  UNROLLED for (int n = -2; n <= 2; n++) {
    const int steps = ORDER == 4 || af_on_border(kind, d) || n % 2 != 0 ? n : n / 2;
    l.at[MIDDLE + n] = lattice_at(s, i, moved(position_of(kind), d, steps));
  }
  return l;
}

/* Replaces what lies beyond a wall, which is at the point itself if the line runs across a border,
 * and else half a cell away. */
INLINE line reflected(const sweep *s, af_kind kind, ptrdiff_t i, int d, line l) {
  const bool across = af_on_border(kind, d);
  UNROLLED for (int side = 0; side < 2; side++) {
    l.wall[side] = blocked(s, i, HERE, kind, d, side);
    if (!any(l.wall[side])) continue;
    const int inwards = side == 0 ? 1 : -1;
    const int wall = across ? MIDDLE : MIDDLE - inwards;
    const surroundings at = {s, i, HERE, kind, true};
    UNROLLED for (int n = 1; n <= 1 + across; n++) {
      const sample image = wall_image(at, d, side, l.at[wall], l.at[wall + inwards * n], n);
      const int beyond = wall - inwards * n;
      l.at[beyond] =
          with_image(s, (ORDER == 3 ? d * LINE : 0) + beyond, l.at[beyond], d, l.wall[side], image);
    }
  }
  return l;
}

/* Whether the lines of a vector may differ from the straight ones. */
INLINE bool needs_images(const sweep *s, ptrdiff_t i) {
  return s->makes_images && near_wall(s, i, HERE);
}

INLINE line line_through(const sweep *s, af_kind kind, ptrdiff_t i, int d, bool images) {
  const line l = straight_line(s, kind, i, d);
  return !CURVED && images && (ORDER == 4 || af_on_border(kind, d)) ? reflected(s, kind, i, d, l)
                                                                    : l;
}

/* From one of the block's arrays, for the cell before (side 0) or after the point on its line. */
INLINE real beside_point(const sweep *s, const double *const arrays[AF_AXES], af_kind kind,
                         ptrdiff_t i, int d, const line *l, int side) {
  const offset cell = HERE;
  const bool across = af_on_border(kind, d);
  const real own = along(s, arrays, d, i, moved(cell, d, across ? side - 1 : 2 * side - 1));
  const real image = along(s, arrays, d, i, moved(cell, d, across ? -side : 0));
  return choose(l->wall[side], image, own);
}

/* F(-2) - F(2) + weight (F(1) - F(-1)) */
INLINE real central_difference(const line *l, int d, int k, double weight) {
  const double *const *a = l->at;
  return add_multiple(flux_at(a[0], d, k) - flux_at(a[4], d, k), weight,
                      flux_at(a[3], d, k) - flux_at(a[1], d, k));
}

INLINE real fourth_difference(const line *l, int k) {
  const double *const *a = l->at;
  return add_multiple(slot_at(a[0], k) + slot_at(a[4], k), -4,
                      slot_at(a[1], k) + slot_at(a[3], k)) +
         6 * slot_at(a[MIDDLE], k);
}

/* The slope at `own` of the parabola through it and the next two values, times the cell size. */
INLINE state outward_slope(state own, state next, state last) {
  return plus_multiple(minus(own, last), 4, minus(next, own));
}

#endif
