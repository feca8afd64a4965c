/* What the formulas of [reservoir] and [exit] give at a place on such a side. */
#ifndef AF_GRID_PLENUMS_H
#define AF_GRID_PLENUMS_H

#include "grid/grid.h"

/* `given` is for the kernel, and `resting` is the conserved state of a reservoir's gas. Its tracers
 * come from [inflow]. Fails if a formula gives nothing usable. */
af_status af_sample_plenum(const af_grid *grid, const af_physics *physics, af_boundary_kind kind,
                           af_side side, const af_place *place, double *given, double *resting,
                           af_error *error);

/* Whether the gas on an exit, in that conserved state, ignores a formula that should have stopped
 * it. */
bool af_overruns_exit(const af_grid *grid, const af_physics *physics, af_side side,
                      const af_place *place, const double *values);

#endif
