/* The four or eight Gauss points of a cell, numbered as its corners are. */
#ifndef AF_TERMS_GAUSS_H
#define AF_TERMS_GAUSS_H

#include "terms/interpreter.h"

#define GAUSS_POINT 0.28867513459481287 /* sqrt(1 / 12), in cells */

enum { GAUSS_POINTS = KINDS };

INLINE site at_gauss_point(site centre, int n) {
  EACH_AXIS(d) centre.shift[d] = af_on_border((af_kind)n, d) ? GAUSS_POINT : -GAUSS_POINT;
  return centre;
}

/* The volume that Gauss point n of a curved cell stands for, over that of its centre. */
INLINE real gauss_weight(const sweep *s, ptrdiff_t i, int n) {
  real f[CELL_POINTS];
  UNROLLED for (int m = 0; m < CELL_POINTS; m++) f[m] =
      metric_at(s, af_weight_slot(DIMENSIONS, m), i, HERE);
  return within_cell(f, at_gauss_point((site){0}, n).shift);
}

/* GAUSS_POINTS times the mean over a cell, of values in successive slots of a row. A ring is
 * `tilted`. */
INLINE real gauss_sum(const sweep *s, ptrdiff_t i, const double *values, bool tilted) {
  real f[GAUSS_POINTS];
  UNROLLED for (int n = 0; n < GAUSS_POINTS; n++) f[n] = slot_at(values + i, n);
  if (CURVED) {
    for (int n = 0; n < GAUSS_POINTS; n++)
      f[n] *= gauss_weight(s, i, n);
    return (CELL_WEIGHT * mean_share(s, i)) * corner_sum(f, GAUSS_POINTS);
  }
  const real sum = corner_sum(f, GAUSS_POINTS);
  if (!tilted) return sum;
  return sum + (2 * GAUSS_POINT * s->ring.tilt) * ((f[2] + f[3]) - (f[0] + f[1]));
}

/* A place's weight at a Gauss point has a factor for each axis: 2/3 if the place is in the middle,
 * and else one for the near border and one for the far one. Places are summed by how many borders
 * and far borders they lie on, in the order seen from the Gauss point, so that a mirror image has
 * the same bits. The centre is left out. */
INLINE real rim_at_gauss_point(const real f[CELL_POINTS], int n) {
  real sums[DIMENSIONS + 1][DIMENSIONS + 1];
  double weight[DIMENSIONS + 1][DIMENSIONS + 1];
  UNROLLED for (int borders = 0; borders <= DIMENSIONS; borders++) {
    UNROLLED for (int far = 0; far <= borders; far++) {
      sums[borders][far] = splat(-0.0); /* adding it changes no bit */
      weight[borders][far] = 1;
      UNROLLED for (int m = 0; m < borders; m++) weight[borders][far] *=
          1.0 / 6 + (m < far ? -GAUSS_POINT : GAUSS_POINT);
    }
  }
  UNROLLED for (int m = 0; m < CELL_POINTS; m++) {
    offset place = cell_point(m);
    int borders = 0;
    int far = 0;
    EACH_AXIS(d) {
      const int seen = part_of(place, d);
      borders += seen != 1;
      far += seen == 2;
      if (af_on_border((af_kind)n, d)) place = moved(place, d, 2 - 2 * seen);
    }
    sums[borders][far] += f[cell_point_number(place)];
  }
  real total = splat(-0.0);
  double middles = 1;
  UNROLLED for (int borders = DIMENSIONS; borders > 0; borders--) {
    real part =
        weight[borders][0] * sums[borders][0] + weight[borders][borders] * sums[borders][borders];
    UNROLLED for (int far = 1; far < borders; far++) part +=
        weight[borders][far] * sums[borders][far];
    total += middles * part;
    middles *= 2.0 / 3;
  }
  return total;
}

/* Component k of the input, by the parabolas of cell i in a row of averages. In a curved cell those
 * are of the variable times the weight. */
INLINE void find_gauss_values(const sweep *s, const double *row, ptrdiff_t i, int k,
                              real values[GAUSS_POINTS]) {
  const double *average = row + i;
  const real mean = load(average + k * s->block.layout.stride);
  real excess[CELL_POINTS];
  UNROLLED for (int n = 0; n < CELL_POINTS; n++) excess[n] =
      in_array(&s->block.layout, average, k, cell_point(n)) - mean;
  UNROLLED for (int n = 0; CURVED && n < CELL_POINTS; n++) excess[n] *=
      metric_at(s, af_weight_slot(DIMENSIONS, n), i, HERE);
  const real centre = (-1.0 / CELL_WEIGHT) * rim_sum(excess, is_axisymmetric(s), s->ring.tilt);
  UNROLLED for (int n = 0; n < GAUSS_POINTS; n++) values[n] =
      mean + (rim_at_gauss_point(excess, n) + centre) / (CURVED ? gauss_weight(s, i, n) : splat(1));
}

#endif
