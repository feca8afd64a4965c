/* What the method asks of the grid: the sizes of a cell, its volume, the areas of its faces, and
 * the weights with which the places of the lattice give its means. */
#ifndef AF_SWEEP_GEOMETRY_H
#define AF_SWEEP_GEOMETRY_H

#include "sweep/rows.h"

INLINE bool is_axisymmetric(const sweep *s) {
  return DIMENSIONS == 2 && s->scheme.axisymmetric;
}

/* It would pass 1 only in a ghost row that straddles the axis. */
INLINE double tilt_of_row(const af_block *block, int j) {
  const double radius = 0.5 * (block->radii[j] + block->radii[j + 1]);
  return fmin(1, fmax(-1, 0.5 * block->sizes[AF_Y][j] / radius));
}

INLINE ring ring_of_row(const sweep *s) {
  const double *radii = s->block.radii + s->j;
  const double radius = 0.5 * (radii[0] + radii[1]);
  return (ring){.radius = radius,
                .tilt = tilt_of_row(&s->block, s->j),
                .inverse_radius = {1 / radius, 1 / radii[0]},
                .ratio = s->flux_dt / radius,
                .on_axis = radii[0] <= 0};
}

/* ---- A curved grid's metrics */

INLINE real metric_at(const sweep *s, int slot, ptrdiff_t i, offset cell) {
  const af_layout *layout = &s->block.metric_layout;
  return load(column(s->block.metrics + af_index(layout, 0, 0, cell_of(s, 0, cell)), i) +
              slot * layout->stride);
}

/* They are more rows than the processor follows by itself, so each pass fetches its own for the
 * next row. The vectors that share a cache line take turns. */
INLINE void prefetch_metrics(const sweep *s, int slot, int count, ptrdiff_t i, offset cell) {
  if (!CURVED) return;
  enum { TURNS = AF_MAX_LANES / LANES };
  const af_layout *layout = &s->block.metric_layout;
  const double *row =
      s->block.metrics + af_index(layout, 0, slot, cell_of(s, 0, cell)) + layout->row_stride;
  const double *place = row + i + (ptrdiff_t)((size_t)i / LANES % TURNS) * layout->stride;
  UNROLLED for (int n = 0; n < count; n += TURNS)
      __builtin_prefetch(place + n * layout->stride, 0, 2);
}

INLINE bearing bearing_at(const sweep *s, int d, int slot, ptrdiff_t i, offset cell) {
  bearing n = axis_along(d);
  EACH_AXIS(e) {
    if (CURVED) n.of[e] = metric_at(s, slot + e, i, cell);
  }
  return n;
}

/* Across the borders along d, at an unknown of a nearby cell. */
INLINE bearing normal_at(const sweep *s, af_kind kind, int d, ptrdiff_t i, offset cell) {
  return bearing_at(s, d, af_normal_slot(DIMENSIONS, kind, d, 0), i, cell);
}

/* What the flux at place n of a cell's near face is taken along. */
INLINE bearing normal_on_face(const sweep *s, int d, int n, ptrdiff_t i, offset cell) {
  return bearing_at(s, d, af_face_normal_slot(DIMENSIONS, d, n, 0), i, cell);
}

INLINE bearing face_normal(const sweep *s, int d, ptrdiff_t i, offset cell) {
  return normal_on_face(s, d, FACE_POINTS, i, cell);
}

INLINE real area_at(const sweep *s, int d, ptrdiff_t i, offset cell) {
  return metric_at(s, af_area_slot(DIMENSIONS, d), i, cell);
}

INLINE real inverse_volume_at(const sweep *s, ptrdiff_t i, offset cell) {
  return metric_at(s, af_inverse_volume_slot(DIMENSIONS), i, cell);
}

INLINE real coordinate_at(const sweep *s, int e, ptrdiff_t i, offset place) {
  return metric_at(s, af_position_slot(DIMENSIONS, kind_at(place), e), i, owner_of(place));
}

/* ---- The stage's length, which on the way to a steady state may differ from place to place */

INLINE real step_at(const sweep *s, af_kind kind, ptrdiff_t i) {
  return CURVED ? slot_at(s->steps + i, (int)kind) : splat(s->stage.dt);
}

/* That by which the fluxes count. */
INLINE real flux_step_at(const sweep *s, af_kind kind, ptrdiff_t i) {
  return CURVED ? choose(s->rates_only, splat(1), step_at(s, kind, i)) : splat(s->flux_dt);
}

/* That of any nearby cell. */
INLINE real cell_step(const sweep *s, ptrdiff_t i, offset cell) {
  if (!CURVED || !s->block.paces) return splat(s->stage.dt);
  return s->stage.dt *
         load(s->block.paces + af_index(&s->block.cell_layout, 0, 0, cell_of(s, i, cell)));
}

/* ---- Sizes */

/* From one of the block's arrays along direction d, for a cell near the one at hand. */
INLINE real along(const sweep *s, const double *const arrays[AF_AXES], int d, ptrdiff_t i,
                  offset cell) {
  return d == AF_X ? load(arrays[AF_X] + s->first + i + cell.x)
                   : splat(arrays[d][index_along(s, d, cell)]);
}

/* Of a curved cell they are its volume over the mean area of two faces. */
INLINE real inverse_size_at(const sweep *s, af_kind kind, int d, ptrdiff_t i, offset cell) {
  return CURVED ? metric_at(s, af_inverse_size_slot(DIMENSIONS, kind, d), i, cell)
                : along(s, s->block.inverse_sizes, d, i, cell);
}

INLINE real size_at(const sweep *s, int d, ptrdiff_t i, offset cell) {
  return CURVED ? 1 / inverse_size_at(s, AF_KIND_AVERAGE, d, i, cell)
                : along(s, s->block.sizes, d, i, cell);
}

/* The area of a cell's near (side 0) or far face over its volume, but for the widening of a ring on
 * a straight grid. */
INLINE real openness(const sweep *s, int d, int side, ptrdiff_t i, offset cell) {
  return CURVED ? area_at(s, d, i, moved(cell, d, side)) * inverse_volume_at(s, i, cell)
                : along(s, s->block.inverse_sizes, d, i, cell);
}

/* dt / 6 dx */
INLINE real sixth_ratio_at(const sweep *s, int d, ptrdiff_t i) {
  return (1.0 / 6) * (s->flux_dt * along(s, s->block.inverse_sizes, d, i, HERE));
}

/* The volume of the cell at hand is its extent times its girth, and times 2 pi for a ring. */
INLINE double girth_of_row(const sweep *s) {
  return !CURVED && is_axisymmetric(s) ? s->ring.radius : 1;
}

INLINE real extent_at(const sweep *s, ptrdiff_t i) {
  if (CURVED) return 1 / inverse_volume_at(s, i, HERE);
  real extent = size_at(s, AF_X, i, HERE);
  EACH_ROW_AXIS(d) extent *= size_at(s, d, i, HERE);
  return extent;
}

INLINE double uniform_extent(const sweep *s) {
  double extent = 1;
  EACH_AXIS(d) extent *= s->block.sizes[d][0];
  return extent;
}

/* Of the near (side 0) or the far face normal to d, of the cell in column i. */
INLINE double face_area(const sweep *s, ptrdiff_t i, int d, int side) {
  if (CURVED)
    return area_at(s, d, i, moved(HERE, d, side))[0] * (is_axisymmetric(s) ? 2 * M_PI : 1);
  const af_cell cell = cell_of(s, i, HERE);
  double area = 1;
  EACH_TANGENT(n) area *= s->block.sizes[af_tangent(d, n)][cell.at[af_tangent(d, n)]];
  if (!is_axisymmetric(s)) return area;
  return area * (2 * M_PI * (d == AF_X ? s->ring.radius : s->block.radii[s->j + side]));
}

/* ---- Means, by Simpson's rule. Uniform data must give exactly uniform results. */

/* Six times the mean along a line. */
INLINE real simpson_sum(real first, real middle, real last) {
  return add_multiple(first + last, 4, middle);
}

/* Six times the mean over a face. One that is `tilted` lies along the radius of a ring. */
INLINE real face_sum(const real f[FACE_POINTS], bool tilted, real tilt) {
#if AF_DIMENSIONS == 2
  const real sum = simpson_sum(f[0], f[1], f[2]);
  return tilted && !CURVED ? sum + tilt * (f[2] - f[0]) : sum;
#else
  (void)tilted, (void)tilt;
  const real rim = add_multiple((f[0] + f[8]) + (f[2] + f[6]), 4, (f[1] + f[7]) + (f[3] + f[5]));
  return 6 * f[4] + (1.0 / 6) * (rim - 20 * f[4]);
#endif
}

/* The weights of a cell's places: of its centre, and of all together. */
enum { CENTRE_WEIGHT = 1 << 2 * DIMENSIONS, CELL_WEIGHT = DIMENSIONS == 2 ? 36 : 216 };

/* Of the values at a cell's 2, 4 or 8 points of one kind. */
INLINE real kind_sum(const real f[CELL_POINTS], af_kind kind) {
  real values[KINDS];
  int count = 0;
  UNROLLED for (unsigned n = 0; n < KINDS; n++) {
    offset place = position_of(kind);
    EACH_AXIS(d) place = moved(place, d, 2 * af_on_border((af_kind)n, d));
    if ((n & (unsigned)kind) == n) values[count++] = f[cell_point_number(place)];
  }
  return corner_sum(values, count);
}

/* In 3D, the kind of the edges along d. */
INLINE af_kind edge_along(int d) {
  return (af_kind)(NODE ^ af_face_kind(d));
}

/* CELL_WEIGHT times the mean over a cell, of f without its centre. A ring's is weighted by the
 * radius. */
INLINE real rim_sum(const real f[CELL_POINTS], bool axisymmetric, double tilt) {
  real parts[DIMENSIONS];
  EACH_AXIS(d) parts[d] = kind_sum(f, af_face_kind(d));
  real inner = sum_over_axes(parts);
  if (DIMENSIONS == 3) {
    EACH_AXIS(d) parts[d] = kind_sum(f, edge_along(d));
    inner = add_multiple(sum_over_axes(parts), 4, inner);
  }
  const real rim = add_multiple(kind_sum(f, NODE), 4, inner);
  if (DIMENSIONS == 3 || CURVED || !axisymmetric) return rim;
  return rim + tilt * (simpson_sum(f[6], f[7], f[8]) - simpson_sum(f[0], f[1], f[2]));
}

/* The value at the centre with which that rule gives the average. */
INLINE real centre_between(real average, real rim) {
  /* The rim_sum of the average itself, with the same roundings. */
  const real even =
      DIMENSIONS == 2 ? 20 * average : add_multiple(8 * average, 4, 6 * (6 * average));
  return average + (even - rim) * (1.0 / CENTRE_WEIGHT);
}

/* The rim_sum for a nearby cell of any shape. Its centre counts for CENTRE_WEIGHT beside that, and
 * the sum of both times mean_share is the mean. */
INLINE real weighted_rim(const sweep *s, ptrdiff_t i, offset cell, const real f[CELL_POINTS],
                         bool axisymmetric, double tilt) {
  if (!CURVED) return rim_sum(f, axisymmetric, tilt);
  real weighted[CELL_POINTS];
  UNROLLED for (int n = 0; n < CELL_POINTS; n++) weighted[n] =
      metric_at(s, af_weight_slot(DIMENSIONS, n), i, cell) * f[n];
  return rim_sum(weighted, false, 0);
}

INLINE real mean_share(const sweep *s, ptrdiff_t i) {
  return CURVED ? metric_at(s, af_share_slot(DIMENSIONS), i, HERE) : splat(1.0 / CELL_WEIGHT);
}

/* The value at such a cell's centre. */
INLINE real centre_of(const sweep *s, ptrdiff_t i, offset cell, real average,
                      const real f[CELL_POINTS], bool axisymmetric, double tilt) {
  if (!CURVED) return centre_between(average, rim_sum(f, axisymmetric, tilt));
  real excess[CELL_POINTS];
  UNROLLED for (int n = 0; n < CELL_POINTS; n++) excess[n] = f[n] - average;
  return average - weighted_rim(s, i, cell, excess, false, 0) * (1.0 / CENTRE_WEIGHT);
}

#endif
