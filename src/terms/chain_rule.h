/* Derivatives on a curved grid: from differences along its lines to those along x, y and z. */
#ifndef AF_TERMS_CHAIN_RULE_H
#define AF_TERMS_CHAIN_RULE_H

#include "terms/rules.h"

/* A variable round a point. Each slope is the difference along a line over the size there, so the
 * gradient is the sum of the slopes times the normals. */
typedef struct {
  trace lines[DIMENSIONS];
  real slopes[DIMENSIONS];
} cross;

/* The slope along line d with which the gradient has no part across a wall. */
INLINE real level_slope(spot at, int d, const real slopes[DIMENSIONS]) {
  real parts[TANGENTS];
  EACH_TANGENT(n)
  parts[n] = part_along(normal_of_spot(at, d), normal_of_spot(at, af_tangent(d, n)).of) *
             slopes[af_tangent(d, n)];
  return -sum_of(parts, TANGENTS);
}

/* What a wall does not hold has no slope across it. A vector has one, but is damped as if not. */
INLINE cross cross_of(spot at, const field *values, int n, wall_rule rule) {
  cross c;
  EACH_AXIS(d) {
    c.lines[d] = trace_of(at, values, n, d, rule);
    c.slopes[d] = slope_of(c.lines[d], ruler_of(at, d));
  }
  const cross seen = c;
  EACH_AXIS(d) {
    if (!af_on_border(at.kind, d) || !is_walled(at)) continue;
    const mask loose =
        wall_on_either_side(at, d) & others(is_held_by_wall(at.s, rule, n, at.kind, at.i, at.cell));
    if (!any(loose)) continue;
    const real level = level_slope(at, d, seen.slopes);
    const real rise = level / even_inverse_size(at, d);
    const real *f = seen.lines[d].at;
    if (!rule.is_vector) c.slopes[d] = choose(loose, level, c.slopes[d]);
    c.lines[d].at[1] = choose(loose & wall_beside(at, d, 0), f[3] - rise, f[1]);
    c.lines[d].at[3] = choose(loose & wall_beside(at, d, 1), f[1] + rise, f[3]);
  }
  return c;
}

INLINE real gradient_part(spot at, const real slopes[DIMENSIONS], int e) {
  real parts[DIMENSIONS];
  EACH_AXIS(d) parts[d] = normal_of_spot(at, d).of[e];
  return dot_of(parts, slopes, DIMENSIONS);
}

/* Of all that diffuses. */
INLINE derivatives with_gradients(spot at, derivatives along_lines) {
  derivatives found = along_lines;
  UNROLLED for (int n = 0; CURVED && n < DIFFUSED; n++) {
    real slopes[DIMENSIONS];
    EACH_AXIS(d) slopes[d] = along_lines.slope[d].of[n];
    EACH_AXIS(e) found.slope[e].of[n] = gradient_part(at, slopes, e);
  }
  return found;
}

/* Four times the second difference about a place along two lines, or twice along one, of an
 * expression in PLACE. */
#define AT_PLACE(place, expression) \
  ({                                \
    const offset PLACE = (place);   \
    expression;                     \
  })
#define SECOND_DIFFERENCE(place, a, b, f)                                                         \
  ((a) == (b)                                                                                     \
       ? 4 * add_multiple(AT_PLACE(moved(place, a, -1), f) + AT_PLACE(moved(place, a, 1), f), -2, \
                          AT_PLACE(place, f))                                                     \
       : (AT_PLACE(moved(moved(place, a, -1), b, -1), f) +                                        \
          AT_PLACE(moved(moved(place, a, 1), b, 1), f)) -                                         \
             (AT_PLACE(moved(moved(place, a, 1), b, -1), f) +                                     \
              AT_PLACE(moved(moved(place, a, -1), b, 1), f)))

/* The second derivative along lines a and b, without what their own bending adds. Beyond a wall
 * there is nothing to find a mixed one from. */
INLINE real straightened_bend(spot at, const field *values, int n, const cross *c, int a, int b) {
  const offset place = place_of(at);
  real turns[DIMENSIONS];
  EACH_AXIS(e)
  turns[e] = SECOND_DIFFERENCE(place, a, b, coordinate_at(at.s, e, at.i, PLACE)) *
             gradient_part(at, c->slopes, e);
  const real *f = c->lines[a].at;
  const real bend = a == b ? 4 * add_multiple(f[1] + f[3], -2, f[MIDDLE])
                           : SECOND_DIFFERENCE(place, a, b, field_at(at.s, values, n, at.i, PLACE));
  real found =
      (even_inverse_size(at, a) * even_inverse_size(at, b)) * (bend - sum_over_axes(turns));
  EACH_AXIS(d) {
    if (a != b && (d == a || d == b) && af_on_border(at.kind, d) && is_walled(at))
      found = zero_where(wall_beside(at, d, 0) | wall_beside(at, d, 1), found);
  }
  return found;
}

/* bends[e][f] gets the second derivative along those two coordinates. */
INLINE void find_bends(spot at, const field *values, int n, const cross *c,
                       real bends[DIMENSIONS][DIMENSIONS]) {
  real along_lines[DIMENSIONS][DIMENSIONS];
  EACH_AXIS(a) EACH_AXIS(b) {
    if (a <= b) along_lines[a][b] = along_lines[b][a] = straightened_bend(at, values, n, c, a, b);
  }
  EACH_AXIS(e) {
    real half_turned[DIMENSIONS];
    EACH_AXIS(a) half_turned[a] = gradient_part(at, along_lines[a], e);
    EACH_AXIS(f) {
      if (f >= e) bends[e][f] = bends[f][e] = gradient_part(at, half_turned, f);
    }
  }
}

INLINE void find_curved_derivatives(spot at, const field *values, derivatives *found) {
  found->where = whereabouts_of(at);
  UNROLLED for (int n = 0; n < DIFFUSED; n++) {
    const cross c = cross_of(at, values, n, wall_rule_of(n, AF_X));
    real bends[DIMENSIONS][DIMENSIONS];
    find_bends(at, values, n, &c, bends);
    found->value.of[n] = c.lines[AF_X].at[MIDDLE];
    EACH_AXIS(e) {
      found->slope[e].of[n] = gradient_part(at, c.slopes, e);
      EACH_AXIS(f) found->bend[e][f].of[n] = bends[e][f];
    }
  }
}

#endif
