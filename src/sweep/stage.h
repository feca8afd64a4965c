/* One Runge-Kutta stage on one block, as the rest of the program sees it. */
#ifndef AF_SWEEP_STAGE_H
#define AF_SWEEP_STAGE_H

#include <stdint.h>

#include "base/exact_sum.h"
#include "base/program.h"
#include "physics/physics.h"
#include "sweep/box.h"
#include "sweep/force.h"
#include "sweep/layout.h"
#include "sweep/runge_kutta.h"

typedef struct {
  af_physics physics;
  af_splitting splitting;
  af_limiter average_limiter, point_limiter;
  double kappa;
  double gravity[AF_AXES]; /* unless the block has a field */
  bool pulls[AF_AXES];     /* there is gravity along a direction, either way */
  bool axisymmetric, stretched[AF_AXES];
  bool has_curved_wall;                /* a side that is a cylinder */
  double fractions[AF_MAX_TRACERS][2]; /* the range of each tracer */
  double sideways_damping;             /* of their points, by the flow along an edge */
  af_groups groups;
  double temperature;             /* of an isothermal gas, unless the block has a field of it */
  const af_program *sources;      /* NULL, or by component and then AF_REGIME */
  const af_program *coefficients; /* NULL, or by af_coefficient */
  /* NULL, or what noslip walls hold each variable that diffuses at. A velocity is otherwise 0. */
  const af_program *walls;
  unsigned held;         /* a bit for each of those variables that they hold */
  bool has_field_source; /* along the grid, of a field that is constrained */
  const af_program *integrals;
  int integral_count;
  bool has_walls;       /* some side may be a mirror */
  bool has_plain_sides; /* each is all mirror, all outflow, or periodic */
  /* 0 without diffusion. Else the rate has this times a diffusivity over each squared cell size. */
  double diffusive_weight;
} af_scheme;

/* Each unknown has 16 bits of flags. An af_flag names some of them, and above them the kind. Flags
 * of one kind may be joined by |. */
typedef uint32_t af_flag;

static inline af_flag af_flag_of(af_kind kind, int bit) {
  return (unsigned)kind << 16U | 1U << (unsigned)bit;
}
static inline af_kind af_flag_kind(af_flag flag) {
  return (af_kind)(flag >> 16U);
}

/* The unknown's stencil would cross a wall on that side: 0 for the near and 1 for the far one. */
static inline af_flag af_blocked_flag(af_kind kind, int direction, int side) {
  return af_flag_of(kind, 2 * direction + side);
}

/* It touches no fluid. */
static inline af_flag af_frozen_flag(af_kind kind) {
  return af_flag_of(kind, 6);
}

/* The cell lies in a step of a solid that is one cell high or wide. */
static inline af_flag af_stair_flag(void) {
  return af_flag_of(AF_KIND_AVERAGE, 7);
}

/* The cell's node touches a solid. It is there so that the cell counts as flagged. */
static inline af_flag af_corner_flag(void) {
  return af_flag_of(AF_KIND_AVERAGE, 8);
}

/* The point lies on a noslip wall: a side normal to direction `by`, or AF_SOLID. */
enum { AF_SOLID = AF_AXES };
static inline af_flag af_stuck_flag(af_kind kind, int by) {
  return af_flag_of(kind, 8 + by);
}

/* ---- On a curved grid */

/* The point lies where the grid meets itself, and is kept twice. */
static inline af_flag af_joined_flag(af_kind kind) {
  return af_flag_of(kind, 7);
}

/* It lies on a corner of a wall, and follows its two neighbours along d. */
static inline af_flag af_bridged_flag(af_kind kind, int d) {
  return af_flag_of(kind, 12 + d);
}

/* It lies on a wall that is too sharply bent there for anything but a mirror. */
static inline af_flag af_mirror_flag(af_kind kind) {
  return af_flag_of(kind, 15);
}

enum { AF_BURIED = 2 }; /* a group of cells that is solid, as are all that touch it */

/* A side of the domain that may have inflows or diodes. Its arrays are indexed by af_side_kind and
 * af_side_place. */
typedef struct {
  const signed char *kinds[AF_SIDE_KINDS]; /* of af_boundary_kind */
  /* The inflow on the side itself, side_stride doubles to a place; NaN where there is none. */
  const double *given[AF_SIDE_KINDS];
  bool wraps[2]; /* along a tangent, its last border is a copy of its first */
} af_open_side;

/* Arrays are indexed by local cell, and can be read from i = -AF_MAX_LANES to the end of a state's
 * row and in the ghost rows. In 2D there is one cell along z, and no array along it. */
typedef struct {
  af_layout layout;
  int cells[AF_AXES];
  int points[AF_AXES]; /* one more than the cells, if the block owns a far border */
  /* The ghosts beyond a side only ever copy the last rows or columns before it, of which the block
   * has at least three. */
  bool echoes[AF_MAX_SIDES];
  size_t cache_bytes; /* of the second level; it shapes the tiles, which change no result */
  const double *sizes[AF_AXES], *inverse_sizes[AF_AXES];
  /* By direction, the position and the size that formulas see: of cells, of borders, and of borders
   * again with the far one of a periodic axis as the near one's copy. */
  const double *places[AF_AXES][3], *spans[AF_AXES][3];
  /* NULL, or what the programs remember: at each kind of unknown, and then at the Gauss points. */
  double *memos;
  af_layout memo_layout;
  const double *temperature; /* NULL, or that of an isothermal gas, in flag_layout */
  const double *gravity;     /* NULL, or its components at every unknown, in gravity_layout */
  af_layout gravity_layout;
  const double
      *metrics; /* NULL, or those of a curved grid; `sizes` and `places` are then logical */
  af_layout metric_layout;
  /* NULL, or in cell_layout: by how many times each cell's step exceeds the stage's. */
  const double *paces;
  const double *radii;   /* y of the cell borders */
  bool has_solids;       /* anywhere in the grid. The ghosts beyond a curved wall count as such. */
  const uint16_t *flags; /* in flag_layout, which has one component */
  af_layout flag_layout;
  af_layout cell_layout; /* one kind and one component */
  /* By index in cell_layout over AF_MAX_LANES: whether any such cell has a flag, or AF_BURIED. */
  const uint8_t *flagged;
  const double *kappa[AF_AXES]; /* at the faces, in cell_layout, or NULL to use the scheme's */
  /* NULL, or two states: a hydrostatic one with its ghosts, and the rate at which the scheme would
   * change it without gravity. */
  const double *background, *drift;
  double *transport; /* NULL, or what sweep/transport.h describes */
  af_layout transport_layout;

  /* The rest is for each side that may be open, and else NULL. It is indexed as in af_open_side. */
  ptrdiff_t side_stride;             /* at least one more than the components */
  double *side_fluxes[AF_MAX_SIDES]; /* six times that through each face; NaN where not open */
  double *side_states[AF_MAX_SIDES][AF_SIDE_KINDS]; /* room for a state, except at the faces */
  /* An inflow's values of what diffuses and then of the tracers' fractions; NaN where there is
   * none. Needed only with tracers or diffusion. */
  double *side_values[AF_MAX_SIDES][AF_SIDE_KINDS];
} af_block;

/* The weight of diffusion in the rate, at the default Courant number. Fourier analysis needs 2.9.
 */
#define AF_DIFFUSIVE_WEIGHT 3.5

typedef enum {
  AF_FAULT_OF_STATE,
  AF_SOURCE_NOT_FINITE,
  AF_SOURCE_DRAINS,
  AF_SOURCE_TOO_FAST,
  AF_COEFFICIENT_UNUSABLE,
  AF_TRACER_STRAYS,
  AF_WALL_UNUSABLE
} af_fault;

/* What a stage found among the unknowns that it wrote. */
typedef struct {
  bool faulty; /* it wrote an inadmissible state, such as: */
  af_fault fault;
  int fault_component; /* of the source or the tracer, or the coefficient */
  af_kind fault_kind;
  af_cell fault_cell;
  double fault_state[AF_MAX_COMPONENTS];

  bool tracer_strays; /* out of its range; that is a fault only if the stage upwinds them */
  /* The most by which a source would have taken an average's fraction above 1. */
  double overflow[AF_MAX_TRACERS];
  bool burns_in_a_jump; /* within one stage */

  af_box written; /* only if it skips: holds all that it wrote */

  /* Only if diagnosed. */
  double rate; /* the largest, by the af_rate_rule of the physics */
  double minimum[2], maximum[2];
  double totals[AF_MAX_COMPONENTS]; /* of averages times cell volume, and radius if axisymmetric */
  double residual;
  double work; /* of a kick */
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
  double input_time, output_time, end_time; /* since that of the base; the last is the step's */
  /* NULL, or the method whose last stage this is. A fast source is then integrated anew. */
  const af_runge_kutta *completes;
  bool fills_memos;    /* as the first stage on a block must */
  bool measures_drift; /* only writes L(input) without gravity; needs a background */
  bool diagnosed;
  af_skipping skipping;
  af_box changed; /* if it skips: holds what the last stage wrote, and the ghosts renewed since */
  bool careful;   /* holds every face and point against the floors, also in smooth flow */
  bool upwinds_tracers; /* leaves out the corrections to their fluxes */
  double *blends;       /* NULL, or gets the blending coefficients, in blend_layout */
  af_layout blend_layout;
  /* NULL, or for each direction a sum that gains `force_share` times the force on the solids. */
  af_exact_sum *solid_forces;
  /* For each side NULL, or likewise for each variable: what leaves through it. */
  af_exact_sum *side_flows[AF_MAX_SIDES];
  double force_share;
  /* With a field: a sum that gains what is added to the averages, times what the output counts for
   * in the whole step. */
  af_exact_sum *added;
  double later_weight;
  bool is_fitting; /* there is no stage: the state is only given the noted means, at its pressure */
  /* NULL, or in 3D is given rows of the output once they are final and no tile will read them
   * again, while they are still in cache. It may write their ghosts along x. */
  void (*on_final_rows)(const void *context, af_box written);
  const void *context;
} af_stage;

typedef struct af_kernel {
  /* `workspace` has workspace_bytes, aligned to a cache line and zeroed at least once. */
  af_findings (*run)(const af_scheme *scheme, const af_block *block, const af_stage *stage,
                     double *workspace);
  /* NULL, unless the equation has a field. This then completes each stage, and what it has found,
   * once the block's transport array and the edges of the output have a layer of ghosts. */
  af_findings (*constrain)(const af_scheme *scheme, const af_block *block, const af_stage *stage,
                           const af_findings *so_far, double *workspace);
  /* What a diagnosed stage would find, had it written `state`. */
  af_findings (*diagnose)(const af_scheme *scheme, const af_block *block, const double *state,
                          double *workspace);
  /* Gives the block's own unknowns of an isothermal gas their temperature, as a stage does. */
  void (*settle)(const af_scheme *scheme, const af_block *block, double *state);
  /* Adds the block's part of the AF_FORCE_SUMS. */
  void (*weigh)(const af_scheme *scheme, const af_block *block, const af_force *force,
                const double *state, af_exact_sum *sums);
  /* Gives the block's own unknowns the force's kick, and diagnoses them. */
  af_findings (*kick)(const af_scheme *scheme, const af_block *block, const af_force *force,
                      double *state, double *workspace);
  /* Solves the Riemann problems on a side. That gives the block's side_fluxes for a stage that
   * starts from `state`, and amends the inflow's ghosts, which must hold the given values. */
  void (*open)(const af_scheme *scheme, const af_block *block, af_side side,
               const af_open_side *data, double *state);
  /* On a curved grid, after all the other ghosts: those beyond the walls of a side. */
  void (*continue_walls)(const af_scheme *scheme, const af_block *block, af_side side,
                         const af_open_side *data, double *state);
  /* On a curved grid: gives each cell, and one layer of ghosts, `rate` over the largest rate of its
   * own unknowns. `room` is as long as a state. */
  void (*pace)(const af_scheme *scheme, const af_block *block, const double *state, double rate,
               double *room, double *paces, double *workspace);
  /* Adds the block's part of each of the scheme's integrals to `sums`. */
  void (*integrate)(const af_scheme *scheme, const af_block *block, const double *state,
                    double time, af_exact_sum *sums, double *workspace);
  size_t (*workspace_bytes)(const af_scheme *scheme, const af_block *block);
} af_kernel;

#endif
