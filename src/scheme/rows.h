/* The rolling rows of a sweep, and how the scheme addresses them.
 *
 * A sweep goes up a strip of the block, row by row. It evaluates each state once, into a few rows
 * that stay in cache. Points and cell centres form a lattice of half a cell's spacing, counted
 * from the bottom-left node of the cell at hand.
 *
 * Each part of the method is one pass along a row. A pass that every vector needs is a loop with
 * no branch or call in it, since the compiler would otherwise keep the states in memory. Walls,
 * sources and limiters then amend its results where they apply, and cost nothing elsewhere. */
#ifndef AF_SCHEME_ROWS_H
#define AF_SCHEME_ROWS_H

#include "scheme/stage.h"
#include "scheme/vector_set.h"

#include AF_PHYSICS

enum {
  ORDER = AF_ORDER,
  STRIP = (MOST_VECTORS - 4) * LANES, /* the widest, in whole cache lines */
  /* A vector on each side, and an odd number of cache lines. */
  PITCH = ((STRIP / AF_MAX_LANES + 2) | 1) * AF_MAX_LANES,
  LATTICE_ROWS = 6,
  AVERAGE_ROWS = 5,
  ROUGHNESS_ROWS = 3,
  SENSOR_SLOTS = 7
};

/* The value of an expression in KIND for a kind of point that is known only at run time. It is
 * compiled for each kind, so that its addresses are constants. */
#define FOR_POINT(kind, expression)                                   \
  ((kind) == AF_KIND_NODE     ? WITH_KIND(AF_KIND_NODE, expression)   \
   : (kind) == AF_KIND_FACE_X ? WITH_KIND(AF_KIND_FACE_X, expression) \
                              : WITH_KIND(AF_KIND_FACE_Y, expression))
#define WITH_KIND(kind, expression) \
  ({                                \
    enum { KIND_ = (kind) };        \
    expression;                     \
  })
#define KIND ((af_kind)KIND_)

/* Of a line on a stretched grid, as weights.h describes them. */
enum { WEIGHT_NEAR, WEIGHT_FAR, WEIGHT_BEND, WEIGHT_BEFORE, WEIGHT_AFTER, WEIGHTS };
typedef struct {
  real of[WEIGHTS];
} weights;

/* What a row of cells asks for. */
typedef struct {
  marks rough;   /* the local limiter */
  marks fragile; /* a look at the fluxes through their faces, even if they are smooth */
  marks falling; /* free fall in place of gravity's source */
} verdict;

/* For how many rows the input must be uniform until the rolling rows hold nothing else. */
enum { SETTLING_ROWS = 6 };

/* Of row j, if the problem is axisymmetric. */
typedef struct {
  double radius;            /* of its centres */
  double tilt;              /* by how much the radius at its top exceeds that, relatively */
  double inverse_radius[2]; /* of its centres, and of its bottom edge */
  double ratio;             /* dt over the radius */
  bool on_axis;             /* its bottom edge */
} ring;

/* It would pass 1 only in a ghost row that straddles the axis. */
INLINE double tilt_of_row(const af_block *block, int j) {
  const double radius = 0.5 * (block->radii[j] + block->radii[j + 1]);
  return fmin(1, fmax(-1, 0.5 * block->sizes[AF_Y][j] / radius));
}

/* Findings so far, lane by lane. */
typedef struct {
  real rate, minimum[WATCHED], maximum[WATCHED], residual;
  state totals;
} tally;

typedef struct {
  af_scheme scheme;
  af_block block;
  af_stage stage;
  af_physics centre_physics; /* the scheme's, with the floors of the cell centres */
  bool has_gravity, has_sources;
  /* There is a background. The fluxes and the geometry then give a rate, not an update, so that
   * the background's own rate cancels from it exactly. */
  bool balanced;
  double flux_dt;       /* the stage's dt, or 1 for a rate */
  mask rates_only;      /* all lanes if balanced, else none */
  bool stretched;       /* in either direction */
  bool makes_images;    /* for the points on a wall, since the ghosts will not do */
  bool local;           /* the local limiter is on */
  bool relative_floors; /* the cheap tests that a floor cannot act are valid */
  bool low_floors;      /* flux_is_clearly_safe is valid too */
  bool trusting;        /* order 4: smooth flow that is not fragile is spared the floors */
  real sixth_ratio[2], quarter_ratio[2]; /* of dt / dx, in a uniform direction */
  real uniform_overlap;                  /* overlap_of a cell, on a uniform grid */
  double *weights_x[2];                  /* along and across an edge, in a stretched direction */
  weights weights_y[2];
  ring ring;

  /* The strip starts at column `first` of the block; i counts from there. */
  int first, cells, points;
  int j;
  vector_set admitted;                /* the others have their next rolling rows already */
  vector_set active;                  /* the others keep their values in row j */
  vector_set walls[2];                /* those near a wall, in rows j and j + 1 */
  vector_set uniform[SETTLING_ROWS];  /* those whose input was uniform, in the latest rows */
  uint8_t beside_strip[MOST_VECTORS]; /* the lane_bits of beside_strip */
  double *lattice[LATTICE_ROWS];      /* from the bottom of row j - 1 to the middle of row j + 1 */
  double *averages[AVERAGE_ROWS];     /* rows j - 2 to j + 2 */
  double *roughness[ROUGHNESS_ROWS];  /* rows j - 1 to j + 1, for the local limiter */
  verdict verdicts[ROUGHNESS_ROWS];   /* the same rows */
  double *calm[ROUGHNESS_ROWS];       /* the same rows, if balanced */
  double *falling[ROUGHNESS_ROWS];    /* the same rows, under gravity at order 4 */
  double *sensors[2];                 /* rows j and j + 1 */
  double *flux_x, *flux_y[2];         /* through the left faces of row j, and below and above it */

  double *images; /* stand-ins for what lies beyond a wall */
  /* By kind, in the block's arrays: the row that comes in next, and row j. */
  const double *incoming[AF_KINDS], *base[AF_KINDS];
  double *output[AF_KINDS];
  const double *ahead[AF_KINDS][2]; /* the next row of the input, and of `other` or NULL */
  const double *other; /* an array besides the input that is worth prefetching, or NULL */

  tally tally;
  af_findings findings;
} sweep;

/* A step from the cell at hand, in cells or in half cells. */
typedef struct {
  int x, y;
} offset;

INLINE offset moved(offset from, int d, int steps) {
  return d == AF_X ? (offset){from.x + steps, from.y} : (offset){from.x, from.y + steps};
}

/* Where an unknown, or the centre in place of the average, lies on the lattice. */
INLINE offset position_of(af_kind kind) {
  return (offset){!af_on_edge(kind, AF_X), !af_on_edge(kind, AF_Y)};
}

/* row + i, hidden from the optimiser. It then reaches every slot at a fixed distance from one
 * register, where it would otherwise keep a pointer for each and run out of them. */
INLINE double *column(const double *row, ptrdiff_t i) {
  double *place = (double *)row + i;
  __asm__("" : "+r"(place));
  return place;
}

INLINE double *lattice_at(const sweep *s, ptrdiff_t i, offset half_cells) {
  const int odd = half_cells.x % 2 != 0;
  return column(s->lattice[2 + half_cells.y], i) + (ptrdiff_t)odd * LATTICE_SLOTS * PITCH +
         (half_cells.x - odd) / 2;
}

INLINE double *average_at(const sweep *s, ptrdiff_t i, offset cells) {
  return column(s->averages[2 + cells.y], i) + cells.x;
}

INLINE real slot_at(const double *place, int slot) {
  return load(place + (ptrdiff_t)slot * PITCH);
}

INLINE void set_slot(double *place, int slot, real value) {
  store(place + (ptrdiff_t)slot * PITCH, value);
}

INLINE state state_at(const double *place) {
  state u;
  EACH_COMPONENT(k) u.of[k] = slot_at(place, k);
  return u;
}

INLINE real flux_at(const double *place, int d, int k) {
  return slot_at(place, flux_slot(d, k));
}

INLINE sample sample_at(const double *place, int d) {
  sample a = {.u = state_at(place), .speed = slot_at(place, SLOT_SPEED + d)};
  EACH_COMPONENT(k) a.flux.of[k] = flux_at(place, d, k);
  return a;
}

INLINE void keep(double *place, evaluated e, int slots) {
  UNROLLED for (int slot = 0; slot < slots; slot++) set_slot(place, slot, e.slot[slot]);
}

/* A point or a cell centre. Only order 3 reads their speeds. */
INLINE void keep_on_lattice(double *place, evaluated e, bool axisymmetric) {
  keep(place, e, ORDER == 3 ? POINT_SLOTS : SLOT_SPEED);
  UNROLLED for (int slot = POINT_SLOTS; axisymmetric && slot < LATTICE_SLOTS; slot++)
      set_slot(place, slot, e.slot[slot]);
}

/* A place that holds the sample at `place`, but `image` in the lanes at a wall. Stand-ins that are
 * in use at the same time need different numbers. */
INLINE const double *with_image(const sweep *s, int number, const double *place, int d, mask wall,
                                sample image) {
  double *stand_in = s->images + (ptrdiff_t)number * LANES;
  const sample a = choose_sample(wall, image, sample_at(place, d));
  EACH_COMPONENT(k) set_slot(stand_in, k, a.u.of[k]);
  EACH_COMPONENT(k) set_slot(stand_in, flux_slot(d, k), a.flux.of[k]);
  set_slot(stand_in, SLOT_SPEED + d, a.speed);
  return stand_in;
}

/* The block's own arrays. */

INLINE ptrdiff_t index_of(const sweep *s, af_kind kind, ptrdiff_t i, int row) {
  return af_index(&s->block.layout, kind, 0, s->first + (int)i, s->j + row);
}

INLINE state read_state(const sweep *s, const double *from) {
  state u;
  EACH_COMPONENT(k) u.of[k] = load(from + k * s->block.layout.stride);
  return u;
}

/* What the stage has made of an unknown of row j so far. */
INLINE state result_at(const sweep *s, af_kind kind, ptrdiff_t i) {
  return read_state(s, column(s->output[kind], i));
}

INLINE void set_result(const sweep *s, af_kind kind, ptrdiff_t i, state u) {
  double *place = column(s->output[kind], i);
  EACH_COMPONENT(k) store(place + k * s->block.layout.stride, u.of[k]);
}

/* The passes that only copy or compare would wait for memory, so those that compute fetch the next
 * row for them. */
INLINE void prefetch_ahead(const sweep *s, af_kind kind, ptrdiff_t i) {
  const double *place = column(s->ahead[kind][0], i);
  EACH_COMPONENT(k) __builtin_prefetch(place + k * s->block.layout.stride, 0, 2);
  if (!s->ahead[kind][1]) return;
  place = column(s->ahead[kind][1], i);
  EACH_COMPONENT(k) __builtin_prefetch(place + k * s->block.layout.stride, 0, 2);
}

/* How many unknowns of a kind a row of the strip has. */
INLINE int count_of(const sweep *s, af_kind kind) {
  return af_on_edge(kind, AF_X) ? s->points : s->cells;
}

/* The vectors that hold them, and those of them that are worked on. */
INLINE vector_set whole_row(const sweep *s, af_kind kind) {
  return columns(0, count_of(s, kind) - 1);
}

INLINE vector_set active_in(const sweep *s, af_kind kind) {
  return s->active & whole_row(s, kind);
}

INLINE ptrdiff_t cell_index(const sweep *s, ptrdiff_t i, int row) {
  return (s->j + row) * s->block.layout.stride + s->first + i;
}

/* From one of the block's arrays along direction d, for a cell near the one at hand. */
INLINE real along(const sweep *s, const double *const arrays[2], int d, ptrdiff_t i, offset cells) {
  return d == AF_X ? load(arrays[AF_X] + s->first + i + cells.x)
                   : splat(arrays[AF_Y][s->j + cells.y]);
}

INLINE real size_at(const sweep *s, int d, ptrdiff_t i, offset cells) {
  return along(s, s->block.sizes, d, i, cells);
}

/* dt / 6 dx */
INLINE real sixth_ratio_at(const sweep *s, int d, ptrdiff_t i) {
  return (1.0 / 6) * (s->flux_dt * along(s, s->block.inverse_sizes, d, i, (offset){0, 0}));
}

/* What the change by the fluxes is taken from. */
INLINE state starting_from(const sweep *s, const double *place) {
  state u = state_at(place);
  EACH_COMPONENT(k) u.of[k] = zero_where(s->rates_only, u.of[k]);
  return u;
}

INLINE bool near_wall(const sweep *s, ptrdiff_t i, int row) {
  return s->block.flagged[cell_index(s, i, row) >> 3];
}

INLINE mask has_flag(const sweep *s, ptrdiff_t i, int row, uint32_t flag) {
  typedef int32_t words __attribute__((vector_size(4 * LANES), aligned(4)));
  const words flags = *(const words *)(s->block.flags + cell_index(s, i, row));
  return below(splat(0), __builtin_convertvector(flags & (int32_t)flag, real));
}

INLINE mask blocked(const sweep *s, ptrdiff_t i, int row, af_kind kind, int d, int side) {
  return has_flag(s, i, row, af_blocked_flag(kind, d, side));
}

/* The lanes that hold an unknown of this strip which is not frozen. The others compute on
 * whatever is there, and nothing reads their results. */
INLINE mask live(const sweep *s, af_kind kind, ptrdiff_t i, int row) {
  const mask inside = first_lanes(count_of(s, kind) - (int)i);
  return s->block.has_solids ? inside & others(has_flag(s, i, row, af_frozen_flag(kind))) : inside;
}

/* The lanes from the column before the strip to the one after it. */
INLINE mask beside_strip(const sweep *s, ptrdiff_t i) {
  return first_lanes(s->cells + 1 - (int)i) & others(first_lanes(-1 - (int)i));
}

/* The lane_bits of those of them that are in `m`. */
INLINE unsigned bits_beside_strip(const sweep *s, ptrdiff_t i, mask m) {
  return lane_bits(m) & s->beside_strip[vector_of(i)];
}

INLINE void record_blend(const sweep *s, af_kind kind, af_blend blend, ptrdiff_t i, int row,
                         real theta) {
  if (!s->stage.blends) return;
  store(s->stage.blends +
            af_index(&s->stage.blend_layout, kind, blend, s->first + (int)i, s->j + row),
        theta);
}

/* Six times Simpson's rule. */
INLINE real simpson_sum(real first, real middle, real last) {
  return add_multiple(first + last, 4, middle);
}

INLINE void record_no_blending(const sweep *s, af_kind kind, af_blend blend, int row, int count) {
  for (ptrdiff_t i = 0; s->stage.blends && i < count; i += LANES)
    record_blend(s, kind, blend, i, row, splat(1));
}

/* What the limiters work on. */

/* A limited state or flux, and its blending coefficient. */
typedef struct {
  state value;
  real theta;
} limited;

/* A high-order update, and the first-order one to fall back towards. */
typedef struct {
  state high, low;
} candidates;

/* A face between two averages. Sums are kept undivided, which saves multiplications. */
typedef struct {
  real alpha;
  state bar;           /* 2 alpha times the bar state */
  state antidiffusion; /* 6 times the high-order flux less the low-order one */
} face;

/* 2 alpha times the bar state: (U_L + U_R) / 2 - (F_R - F_L) / 2 alpha. */
INLINE real bar_state(const double *left, const double *right, int d, int k, real alpha) {
  return alpha * (slot_at(left, k) + slot_at(right, k)) -
         (flux_at(right, d, k) - flux_at(left, d, k));
}

/* A bound on the wave speeds among the states at `count` places. */
INLINE real speed_across(const sweep *s, int d, const double *const *places, int count) {
  sample samples[5];
  samples[0] = sample_at(places[0], d);
  UNROLLED for (int n = 1; n < count; n++) samples[n] = sample_at(places[n], d);
  return speed_among(&s->scheme.physics, d, samples, count);
}

#endif
