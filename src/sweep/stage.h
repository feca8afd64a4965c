/* One Runge-Kutta stage on one block, as the rest of the program sees it. */
#ifndef AF_SWEEP_STAGE_H
#define AF_SWEEP_STAGE_H

#include <stdint.h>

#include "base/exact_sum.h"
#include "base/program.h"
#include "physics/physics.h"
#include "sweep/box.h"
#include "sweep/layout.h"

typedef struct {
  af_physics physics;
  af_splitting splitting;
  af_limiter average_limiter, point_limiter;
  double kappa;
  double gravity[2]; /* unless the block has a field */
  bool pulls[2];     /* there is gravity along a direction, either way */
  bool axisymmetric, stretched[2];
  bool has_curved_wall;                /* a side that is a cylinder */
  double fractions[AF_MAX_TRACERS][2]; /* the range of each tracer */
  double sideways_damping;             /* of their points, by the flow along an edge */
  const af_program *sources;           /* one for each variable, or NULL */
  const af_program *integrals;
  int integral_count;
  /* 0 without diffusion. Else the rate has this times a diffusivity over each squared cell size. */
  double diffusive_weight;
} af_scheme;

/* Each cell has a word of flags about its four unknowns. An unknown is blocked on a side (0 for
 * the near and 1 for the far one, in a direction) if its stencil would cross a wall there, and
 * frozen if it touches no fluid. */
static inline uint32_t af_blocked_flag(af_kind kind, int direction, int side) {
  return 1U << (unsigned)(4 * (int)kind + 2 * direction + side);
}
static inline uint32_t af_frozen_flag(af_kind kind) {
  return 1U << (16U + (unsigned)kind);
}

enum { AF_CORNER_FLAG = 1U << 20U }; /* the cell's node is the corner of a solid below its left */

enum {
  AF_STAIR_FLAG = 1U << 30U
}; /* the cell lies in a step of a solid that is one cell high or wide */

/* A point is stuck if it lies on a noslip wall: a side normal to direction `by`, or AF_SOLID. */
enum { AF_SOLID = 2 };
static inline uint32_t af_stuck_flag(af_kind kind, int by) {
  return 1U << (unsigned)(18 + 3 * (int)kind + by);
}

enum { AF_BURIED = 2 }; /* a group of cells that is solid, as are all that touch it */

/* A side of the domain that may have inflows or diodes. Its arrays are indexed by local cell ([0])
 * and edge ([1]) along it, ghosts included, and hold one state after the other. */
typedef struct {
  const signed char *kinds[2]; /* of af_boundary_kind */
  const double *given[2];      /* the inflow on the side itself; NaN where there is none */
  bool wraps;                  /* its last edge is a copy of its first */
} af_open_side;

/* Arrays are indexed by local i and j, and can be read from i = -AF_MAX_LANES to the end of a
 * state's row and in the ghost rows. Those over cells have the row length layout.stride. */
typedef struct {
  af_layout layout;
  int cells[2];
  int points[2]; /* one more than the cells, if the block owns a far edge */
  int strip;     /* the most columns in one sweep; it changes no result */
  const double *sizes[2], *inverse_sizes[2];
  /* By direction, for cells ([0]) and edges ([1]): the position and the size that formulas see. */
  const double *places[2][2], *spans[2][2];
  const double *gravity; /* NULL, or its two components at every unknown, in gravity_layout */
  af_layout gravity_layout;
  const double *radii; /* y of the cell edges */
  bool has_solids;     /* anywhere in the grid */
  const uint32_t *flags;
  const uint8_t *flagged; /* for each AF_MAX_LANES cells: whether any has a flag, or AF_BURIED */
  const double *kappa[2]; /* at the faces, or NULL to use the scheme's */
  /* NULL, or two states: a hydrostatic one with its ghosts, and the rate at which the scheme would
   * change it without gravity. */
  const double *background, *drift;
  /* For each side that may be open, else NULL: six times the flux through each of its faces, NaN
   * where it is not open, and room for a state on each edge. */
  double *side_fluxes[AF_SIDES], *side_states[AF_SIDES];
  /* Likewise by cell and by edge: an inflow's values of what diffuses and then of the tracers'
   * fractions, NaN where there is none. */
  double *side_values[AF_SIDES][2];
} af_block;

/* The weight of diffusion in the rate, at the default Courant number. Fourier analysis needs 2.9.
 */
#define AF_DIFFUSIVE_WEIGHT 3.5

typedef enum {
  AF_FAULT_OF_STATE,
  AF_SOURCE_NOT_FINITE,
  AF_SOURCE_DRAINS,
  AF_TRACER_STRAYS
} af_fault;

/* What a stage found among the unknowns that it wrote. */
typedef struct {
  bool faulty; /* it wrote an inadmissible state, such as: */
  af_fault fault;
  int fault_component; /* of the source or the tracer */
  af_kind fault_kind;
  int fault_index[2];
  double fault_state[AF_MAX_COMPONENTS];

  bool tracer_strays; /* out of its range; that is a fault only if the stage upwinds them */

  af_box written; /* only if it skips: holds all that it wrote */

  /* Only if surveyed. */
  double rate; /* the largest, by the af_rate_rule of the physics */
  double minimum[2], maximum[2];
  double totals[AF_MAX_COMPONENTS]; /* of averages times cell area, and radius if axisymmetric */
  double residual;
  int64_t limited;
} af_findings;

/* Whether a stage leaves uniform gas alone. The stages of a step then start from the base, and all
 * write to one other array. */
typedef enum {
  AF_SKIP_NOTHING,
  AF_SKIP_AFRESH, /* in a first stage */
  AF_SKIP_ON      /* since the last stage, neither array has been changed but for its ghosts */
} af_skipping;

/* output = base + weight (input + dt L(input) - base), or input + dt L(input) at weight 1.
 *
 * The input needs its ghosts. The output may be the input. */
typedef struct {
  const double *input, *base;
  double *output;
  double dt, weight;
  /* What the base will count for beside this output when they are next combined, or 0 if never. */
  double later_base_share;
  double base_time;
  double input_time, output_time; /* since that of the base */
  bool measures_drift;            /* only writes L(input) without gravity; needs a background */
  bool surveyed;
  af_skipping skipping;
  af_box changed; /* if it skips: holds what the last stage wrote, and the ghosts renewed since */
  bool careful;   /* holds every face and point against the floors, also in smooth flow */
  bool upwinds_tracers; /* leaves out the corrections to their fluxes */
  double *blends;       /* NULL, or gets the blending coefficients, in blend_layout */
  af_layout blend_layout;
  /* NULL, or two sums that gain `load_share` times the force on the solids, along x and y. */
  af_exact_sum *loads;
  double load_share;
} af_stage;

typedef struct af_kernel {
  /* `workspace` has workspace_bytes, aligned to a cache line and zeroed at least once. */
  af_findings (*run)(const af_scheme *scheme, const af_block *block, const af_stage *stage,
                     double *workspace);
  /* What a surveyed stage would find, had it written `state`. */
  af_findings (*survey)(const af_scheme *scheme, const af_block *block, const double *state);
  /* Solves the Riemann problems on a side. That gives the block's side_fluxes for a stage that
   * starts from `state`, and amends the inflow's ghosts, which must hold the given values. */
  void (*open)(const af_scheme *scheme, const af_block *block, af_side side,
               const af_open_side *data, double *state);
  /* Adds the block's part of each of the scheme's integrals to `sums`. */
  void (*integrate)(const af_scheme *scheme, const af_block *block, const double *state,
                    double time, af_exact_sum *sums, double *workspace);
  size_t (*workspace_bytes)(const af_scheme *scheme, const af_block *block);
} af_kernel;

/* The build compiles each kernel once for each width. These give an equation's description its
 * list of them. */
#ifdef __x86_64__
#define AF_DECLARE_KERNELS(name) \
  extern const af_kernel af_##name##_generic, af_##name##_avx2, af_##name##_avx512
#define AF_KERNELS(name)                                                          \
  {                                                                               \
    [AF_SIMD_GENERIC] = &af_##name##_generic, [AF_SIMD_AVX2] = &af_##name##_avx2, \
    [AF_SIMD_AVX512] = &af_##name##_avx512                                        \
  }
#else
#define AF_DECLARE_KERNELS(name) extern const af_kernel af_##name##_generic
#define AF_KERNELS(name) \
  { [AF_SIMD_GENERIC] = &af_##name##_generic }
#endif

#endif
