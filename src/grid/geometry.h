/* What the grid's cells measure. Outside the kernel, only this knows that they may be rings. */
#ifndef AF_GRID_GEOMETRY_H
#define AF_GRID_GEOMETRY_H

#include <math.h>

#include "grid/mesh.h"

/* The volume of a box about a place, over the product of its sizes. Rings are measured for each
 * radian, here and below. */
static inline double af_volume_factor(const af_grid *grid, const af_place *place) {
  return grid->axisymmetric ? place->at[AF_Y] : 1;
}

/* What turns those measures into whole ones. */
static inline double af_whole_turn(const af_grid *grid) {
  return grid->axisymmetric ? 2 * M_PI : 1;
}

static inline double af_cell_volume(const af_grid *grid, const af_place *centre) {
  if (grid->mesh)
    return 1 /
           af_metric(grid, af_inverse_volume_slot(grid->dimensions), af_owner_of(centre->lattice));
  const double *size = centre->size;
  return size[AF_X] * size[AF_Y] * size[AF_Z] * af_volume_factor(grid, centre);
}

/* Of the face normal to d with this middle. */
static inline double af_face_area(const af_grid *grid, const af_place *middle, int d) {
  return middle->size[af_tangent(d, 0)] * middle->size[af_tangent(d, 1)] *
         af_volume_factor(grid, middle);
}

/* By how much the volume factor grows over a cell along d, relative to that of its centre. */
static inline double af_widening(const af_grid *grid, const af_place *centre, int d) {
  return grid->axisymmetric && d == AF_Y ? centre->size[d] / centre->at[d] : 0;
}

/* Whether a place lies on an axis of symmetry, and direction d leads away from that. */
static inline bool af_leaves_axis(const af_grid *grid, const af_place *place, int d) {
  return grid->axisymmetric && d == AF_Y && place->at[d] == 0;
}

#endif
