/* All that a sweep keeps while it works.
 *
 * A block is cut into tiles: into strips along x, and in 3D also into bands along y. A sweep goes
 * up a tile, layer by layer and row by row. It evaluates each state once, into a few rolling layers
 * that stay in cache.
 *
 * Each part of the method is one pass along a row. A pass that every vector needs is a loop with
 * no branch or call in it, since the compiler would otherwise keep the states in memory. Walls,
 * terms and limiters then amend its results where they apply, and cost nothing elsewhere. */
#ifndef AF_SWEEP_SWEEP_H
#define AF_SWEEP_SWEEP_H

#include "sweep/lattice.h"
#include "sweep/metrics.h"
#include "sweep/stage.h"
#include "sweep/vector_set.h"

#include AF_PHYSICS

enum {
  ORDER = AF_ORDER,
  /* The widest strip, in whole cache lines, and the highest band. */
  STRIP = DIMENSIONS == 2 ? (MOST_VECTORS - 4) * LANES : 96,
  BAND = DIMENSIONS == 2 ? 1 : 16,
  /* Averages come in two rows ahead, so a sweep starts this far before its tile. */
  LEAD = AF_GHOSTS + 2,
  TILE_ROWS = DIMENSIONS == 2 ? 1 : BAND + 2 * LEAD + 1,
  /* From a slot of a row to the next: a vector on each side, and an odd number of cache lines. */
  PITCH = ((STRIP / AF_MAX_LANES + 2) | 1) * AF_MAX_LANES,
  /* From a row of a layer to the next. It is the same in all layers, which share the room. */
  ROW_SLOTS = 128,
  ROW_STEP = DIMENSIONS == 2 ? 0 : (ROW_SLOTS + 1) * PITCH,
  /* How many rows and layers to each side of the row at hand are read. */
  LATTICE_REACH = 1,
  AVERAGE_REACH = 2,
  MOST_IN_REACH = 2 * AVERAGE_REACH + 1,
  ROUGHNESS_LAYERS = 3,
  SENSOR_SLOTS = 3 * DIMENSIONS + 1,
  MOST_TERMS = 7
};

/* Of a line on a stretched grid, as weights.h describes them. */
enum { WEIGHT_NEAR, WEIGHT_FAR, WEIGHT_BEND, WEIGHT_BEFORE, WEIGHT_AFTER, WEIGHTS };
typedef struct {
  real of[WEIGHTS];
} weights;

/* Marks for each row of the last few layers. See marks_of. */
enum { MARKED_LAYERS = 4 };
typedef struct {
  marks of[MARKED_LAYERS][TILE_ROWS];
} tile_marks;

/* The largest of the rolling rows lie in a circular buffer. Each takes the place of one that has
 * just gone out of reach, and is still in cache. */
typedef struct {
  double *memory;
  int slots;                                                        /* of a row */
  int layer_length, length;                                         /* in rows */
  int starts[MOST_IN_REACH];                                        /* of the layers in reach */
  double *rows[MOST_IN_REACH][DIMENSIONS == 2 ? 1 : MOST_IN_REACH]; /* by layer and row */
} circular_rows;

/* Something at each face, by direction, for even and odd faces. See face_at. */
typedef struct {
  double *of[DIMENSIONS][2];
} face_layers;

/* What is remembered of a row of a strip from stage to stage. */
typedef struct {
  vector_set even;   /* uniform, with two columns on each side, and like the rows before it */
  vector_set asleep; /* even for two rows each way, and so not worked on */
} row_notes;

/* Of the row at hand, if the problem is axisymmetric. */
typedef struct {
  double radius;            /* of its centres */
  double tilt;              /* by how much the radius at its top exceeds that, relatively */
  double inverse_radius[2]; /* of its centres, and of its bottom border */
  double ratio;             /* dt over the radius */
  bool on_axis;             /* its bottom border */
} ring;

/* Findings so far, lane by lane. */
typedef struct {
  real rate, minimum[WATCHED], maximum[WATCHED], residual;
  state totals;
} tally;

/* There is only one, so its members go by subject and not by size. */
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding)
typedef struct {
  af_scheme scheme;
  af_block block;
  af_stage stage;
  af_physics centre_physics; /* the scheme's, with the floors of the cell centres */
  bool has_gravity;
  bool has_forces; /* gravity, a background or axisymmetry: the equation's own terms */
  bool extras;     /* a term needs the lattice's slots from POINT_SLOTS on */
  /* There is a background. The fluxes and the geometry then give a rate, not an update, so that
   * the background's own rate cancels from it exactly. */
  bool balanced;
  bool counts_flows;    /* through some side */
  bool stretched;       /* in any direction */
  bool makes_images;    /* for the points on a wall, since the ghosts will not do */
  bool local;           /* the local limiter is on */
  bool relative_floors; /* the cheap tests that a floor cannot act are valid */
  bool low_floors;      /* flux_is_clearly_safe is valid too */
  bool trusting;        /* order 4: smooth flow that is not fragile is spared the floors */
  double flux_dt;       /* the stage's dt, or 1 for a rate */
  mask rates_only;      /* all lanes if balanced, else none */
  real sixth_ratio[DIMENSIONS], quarter_ratio[DIMENSIONS]; /* of dt / dx, in a uniform direction */
  real uniform_overlap;            /* overlap_of a cell, on a uniform grid */
  double inverse_size[DIMENSIONS]; /* of a cell, on a uniform grid */
  /* In a stretched direction, along and across a border: for the strip, and for the row. */
  double *strip_weights[2];
  weights row_weights[DIMENSIONS][2];
  ring ring;

  /* The strip starts at column `first` of the block; i counts from there. */
  int first, cells, points;
  int strip, strips, strip_width; /* its number, and of the block's strips */
  int band, bands, band_height;   /* likewise; 2D has one band, the whole block */
  /* Along the other axes, the tile's first cell, and the ends of its cells and of its points. */
  int from[DIMENSIONS], cells_to[DIMENSIONS], points_to[DIMENSIONS];
  row_notes *notes;     /* by row and strip */
  double *held_columns; /* the last strip's results that this one must not see yet */
  double *held_rows[2]; /* the same of a band, for even and odd ones */

  int j, k;                           /* the row at hand; k is 0 in 2D */
  int row;                            /* its number among the TILE_ROWS */
  ptrdiff_t row_shift;                /* to its place in a rolling layer */
  vector_set awake;                   /* the vectors of that row that are written */
  vector_set active;                  /* those that are not deep in a solid */
  vector_set faces[DIMENSIONS];       /* the faces that are needed, as face_owner has them, */
  vector_set centred;                 /* these centres, */
  vector_set judged;                  /* these verdicts one row ahead, */
  vector_set loaded;                  /* and these vectors of the rows that come in */
  vector_set buried;                  /* deep in a solid */
  vector_set walls;                   /* near a wall */
  uint8_t beside_strip[MOST_VECTORS]; /* the lane_bits of beside_strip */

  circular_rows lattice, averages;
  /* Counted from the layer at hand, 0: */
  double *roughness[ROUGHNESS_LAYERS]; /* -1 to 1, for the local limiter */
  double *calm[ROUGHNESS_LAYERS];      /* the same, if balanced */
  double *falling[ROUGHNESS_LAYERS];   /* the same, under gravity at order 4 */
  double *sensors[2];                  /* 0 and 1 */
  face_layers fluxes;
  double *steps; /* on a curved grid: of each kind of unknown in the row at hand */
  /* Where cells ask for the local limiter; for a look at the fluxes through their faces, even if
   * they are smooth; for free fall in place of gravity's source; and where they are near a wall. */
  tile_marks rough, fragile, falls, walled;

  double *const
      *early_centres; /* NULL, or the layer at hand's unlimited, if a term has found them */
  double *images;     /* stand-ins for what lies beyond a wall */
  /* By kind, in the block's arrays: the row that comes in next, and the row at hand. */
  const double *incoming[KINDS], *base[KINDS];
  double *output[KINDS];
  const double *upcoming[KINDS][DIMENSIONS]; /* rows to prefetch; all but the first may be NULL */
  const double *other; /* an array besides the input that is worth prefetching, or NULL */

  const struct term *terms[MOST_TERMS + 1]; /* those in use, and then NULL */
  /* The rolling rows of each term, or NULL if the case does without it. */
  struct ruler_rows *rulers;
  struct tracer_rows *tracers;
  struct diffusion_rows *diffusion;
  struct coefficient_rows *coefficients;
  struct source_rows *source;
  struct wall_rows *held_walls;
  struct integral_rows *integrals;

  tally tally;
  af_findings findings;
} sweep;

/* The block's index of a nearby row, along y or z. */
INLINE int index_along(const sweep *s, int d, offset cell) {
  return d == AF_Y ? s->j + cell.y : s->k + cell.z;
}

/* The block's cell near the one in column i of the row at hand. */
INLINE af_cell cell_of(const sweep *s, ptrdiff_t i, offset cell) {
  return (af_cell){
      {s->first + (int)i + cell.x, s->j + cell.y, DIMENSIONS == 3 ? s->k + cell.z : 0}};
}

#endif
