/* What is known of a curved grid, and where it lies in a block's array of metrics. That has one
 * kind, and these slots as its components. Lengths along the grid's lines count in cells. */
#ifndef AF_SWEEP_METRICS_H
#define AF_SWEEP_METRICS_H

#include "sweep/layout.h"

/* ---- At each kind of unknown. Those of an average are its cell's. */

static inline int af_unknown_slot(int dimensions, af_kind kind, int n) {
  return (int)kind * (dimensions * (dimensions + 2) + 1) + n;
}

/* Coordinate e. Beyond a side that is periodic by a shift, it goes on and does not start anew. */
static inline int af_position_slot(int dimensions, af_kind kind, int e) {
  return af_unknown_slot(dimensions, kind, e);
}

/* The gradient of the index along d is a unit normal over a size. */
static inline int af_normal_slot(int dimensions, af_kind kind, int d, int e) {
  return af_unknown_slot(dimensions, kind, (1 + d) * dimensions + e);
}

static inline int af_inverse_size_slot(int dimensions, af_kind kind, int d) {
  return af_normal_slot(dimensions, kind, dimensions, d);
}

/* The rate of a wave that spreads at unit speed: the longest sum of those gradients, with any
 * signs. */
static inline int af_diagonal_slot(int dimensions, af_kind kind) {
  return af_inverse_size_slot(dimensions, kind, dimensions);
}

/* ---- At the near face along d */

static inline int af_face_points(int dimensions) {
  return dimensions == 2 ? 3 : 9;
}

/* At place n of the face, first tangent fastest: its normal, times the area that the place stands
 * for over that of the face. Simpson's mean of those is the face's own normal, which follows them.
 */
static inline int af_face_normal_slot(int dimensions, int d, int n, int e) {
  const int each = (af_face_points(dimensions) + 1) * dimensions + 1;
  return af_unknown_slot(dimensions, (af_kind)af_kinds(dimensions), d * each + n * dimensions + e);
}

/* Areas and volumes of rings are those of one radian. */
static inline int af_area_slot(int dimensions, int d) {
  return af_face_normal_slot(dimensions, d, af_face_points(dimensions) + 1, 0);
}

/* ---- In the cell */

/* The volume that place n stands for, x fastest, over that of the centre. */
static inline int af_weight_slot(int dimensions, int n) {
  return af_face_normal_slot(dimensions, dimensions, 0, n);
}

/* One over the sum of those, each times its whole number in Simpson's rule. */
static inline int af_share_slot(int dimensions) {
  return af_weight_slot(dimensions, 3 * af_face_points(dimensions));
}

static inline int af_inverse_volume_slot(int dimensions) {
  return af_share_slot(dimensions) + 1;
}

/* ---- Only if it is a ring */

/* 0 on the axis. For an average it is the cell's area over its volume. */
static inline int af_inverse_radius_slot(af_kind kind) {
  return af_inverse_volume_slot(2) + 1 + (int)kind;
}

/* The area that place n stands for, over the cell's volume. */
static inline int af_section_slot(int n) {
  return af_inverse_radius_slot((af_kind)af_kinds(2)) + n;
}

static inline int af_metric_slots(int dimensions, bool axisymmetric) {
  return axisymmetric ? af_section_slot(9) : af_inverse_volume_slot(dimensions) + 1;
}

#endif
