/* Measures of a field that should have no divergence. */
#ifndef AF_GRID_DIVERGENCE_H
#define AF_GRID_DIVERGENCE_H

#include "grid/face_means.h"

/* Integrals over cell averages. The error is the undivided divergence, by the cell's shortest side.
 */
typedef struct {
  double half_square, strength, error;
} af_field_sums;

/* Of this block, in a state with its ghosts. */
af_field_sums af_sum_field(const af_grid *grid, const double *state);

/* Collective. Warns of where the means are furthest from free of divergence, if they are far from
 * that anywhere. They need ghosts all round. Those that were `interpolated` have more leeway. */
void af_find_divergence(const af_grid *grid, const af_face_means *means, bool interpolated,
                        const char *subject, const char *advice, af_warnings *warnings);

#endif
