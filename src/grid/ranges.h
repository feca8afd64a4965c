/* The ranges that a scalar law's state and the tracers' fractions keep to. */
#ifndef AF_GRID_RANGES_H
#define AF_GRID_RANGES_H

#include "grid/grid.h"
#include "sweep/stage.h"

/* Lowest and highest, for each component from af_first_ranged on. */
typedef struct {
  double of[AF_MAX_TRACERS][2];
  af_groups groups; /* as they were at the start */
} af_ranges;

static inline int af_range_count(const af_physics *physics) {
  return physics->equation->components + physics->tracers - af_first_ranged(physics->equation);
}

af_ranges af_empty_ranges(void);
void af_include(const af_physics *physics, const double *primitive, af_ranges *ranges);
void af_join(const af_physics *physics, const af_ranges *other, af_ranges *ranges);

/* Includes the block's unknowns that touch fluid, of the kinds up to `last`. */
void af_include_block(const af_grid *grid, const af_block *block, const af_physics *physics,
                      const double *state, af_kind last, af_ranges *ranges);

/* Collective. Joins those of all ranks. */
void af_share_ranges(MPI_Comm comm, const af_physics *physics, af_ranges *ranges);

/* Brings a conserved state into the ranges. */
void af_confine(const af_physics *physics, const af_ranges *ranges, double *conserved);

#endif
