/* The places on a side of the block, a vector of neighbours along its first tangent at a time. */
#ifndef AF_METHOD_STRETCHES_H
#define AF_METHOD_STRETCHES_H

#include "sweep/arrays.h"

typedef struct {
  int side_kind;   /* as af_side_kind has it */
  af_cell first;   /* its index along the normal means nothing */
  ptrdiff_t place; /* of that, in the side's arrays */
  int count;
} stretch;

/* The places of a side kind that have ghosts behind them which the kernel may read. */
INLINE af_box places_of(const af_block *block, int d, int side_kind) {
  af_box box = {.to = {1, 1, 1}};
  EACH_TANGENT(n) {
    box.from[af_tangent(d, n)] = af_on_border((af_kind)side_kind, n) - AF_GHOSTS;
    box.to[af_tangent(d, n)] = block->cells[af_tangent(d, n)] + AF_GHOSTS;
  }
  return box;
}

/* From a cell on, or from the start of the next line. Past the last one its count is 0. */
INLINE stretch stretch_from(const af_block *block, int d, int side_kind, af_box box,
                            af_cell first) {
  const int along = af_tangent(d, 0);
  if (first.at[along] >= box.to[along]) {
    first.at[along] = box.from[along];
    first.at[af_tangent(d, 1)]++;
  }
  const int left = af_box_holds(box, first) ? box.to[along] - first.at[along] : 0;
  return (stretch){side_kind, first, af_side_place(block->cells, d, first),
                   left < LANES ? left : LANES};
}

// NOLINTBEGIN(bugprone-macro-parentheses): the stretch is declared here
#define EACH_STRETCH_IN(along, block, d, side_kind, box)                           \
  for (stretch along = stretch_from(block, d, side_kind, box, af_first_cell(box)); \
       (along).count > 0; along = stretch_from(block, d, side_kind, box,           \
                                               af_moved((along).first, af_tangent(d, 0), LANES)))
#define EACH_STRETCH(along, block, d, side_kind) \
  EACH_STRETCH_IN(along, block, d, side_kind, places_of(block, d, side_kind))
// NOLINTEND(bugprone-macro-parentheses)

/* Place n of the FACE_POINTS, for each of a stretch of faces. */
INLINE stretch around_faces(const af_block *block, int d, stretch faces, int n) {
  const offset place = cell_point(n);
  EACH_TANGENT(t) {
    faces.side_kind |= (part_of(place, t) != 1) << t;
    faces.first.at[af_tangent(d, t)] += part_of(place, t) / 2;
  }
  faces.place = af_side_place(block->cells, d, faces.first);
  return faces;
}

INLINE real gathered_values(const double *from, ptrdiff_t step, int count) {
  if (step == 1 && count == LANES) return load(from);
  double values[LANES];
  for (int lane = 0; lane < LANES; lane++)
    values[lane] = from[(lane < count ? lane : 0) * step];
  return load(values);
}

INLINE state gathered(const double *from, ptrdiff_t step, ptrdiff_t stride, int count) {
  if (step == 1 && count == LANES) {
    state row;
    EACH_COMPONENT(k) row.of[k] = load(from + k * stride);
    return row;
  }
  double values[COMPONENTS][LANES];
  for (int lane = 0; lane < LANES; lane++) {
    const double *place = from + (lane < count ? lane : 0) * step;
    EACH_COMPONENT(k) values[k][lane] = place[k * stride];
  }
  state u;
  EACH_COMPONENT(k) u.of[k] = load(values[k]);
  return u;
}

INLINE void scatter(double *to, ptrdiff_t step, ptrdiff_t stride, mask lanes, state u) {
  double values[COMPONENTS][LANES];
  EACH_COMPONENT(k) store(values[k], u.of[k]);
  for (unsigned rest = lane_bits(lanes); rest; rest &= rest - 1) {
    const int lane = __builtin_ctz(rest);
    EACH_COMPONENT(k) to[lane * step + k * stride] = values[k][lane];
  }
}

/* In one of a side's arrays of states. */
INLINE state listed(const af_block *block, const double *list, stretch along) {
  return gathered(list + along.place * block->side_stride, block->side_stride, 1, along.count);
}

INLINE void list_states(const af_block *block, double *list, stretch along, state u) {
  scatter(list + along.place * block->side_stride, block->side_stride, 1, first_lanes(along.count),
          u);
}

#endif
