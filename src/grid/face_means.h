/* The mean normal field of each face, from what a state was made of. */
#ifndef AF_GRID_FACE_MEANS_H
#define AF_GRID_FACE_MEANS_H

#include "grid/halo.h"

typedef struct {
  af_sheet of[AF_AXES];
} af_face_means;

/* Each of these fills the block's own faces. The last two need the state's ghosts. */
void af_means_from_formulas(const af_grid *grid, af_state_source source,
                            const af_face_means *means);
void af_means_from_points(const af_grid *grid, const double *state, const af_face_means *means);
void af_means_from_averages(const af_grid *grid, const double *state, const af_face_means *means);

/* Simpson's rule over the faces normal to d of a row, with `count` results. */
void af_row_of_means(const af_grid *grid, const double *state, int d, af_cell first, int count,
                     double *means);

/* Gives the edges on the sides of the domain the normal field of the faces beside them, where
 * interpolation is only of first order. The means need ghosts all round. */
void af_follow_means_on_sides(const af_grid *grid, const af_physics *physics,
                              const af_face_means *means, double *state);

#endif
