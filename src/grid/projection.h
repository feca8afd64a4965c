/* Taking the divergence out of the faces' means, by the least change that will do. */
#ifndef AF_GRID_PROJECTION_H
#define AF_GRID_PROJECTION_H

#include "grid/face_means.h"

enum { AF_PROJECTION_SHEETS = 3 };

/* Of a cell. The means need their far ghosts. */
double af_divergence_of(const af_grid *grid, const af_face_means *means, af_cell cell);

/* Collective. The means must have their ghosts, and keep them. `room` is overwritten, and has their
 * layout. Returns false if memory ran out. */
bool af_project(const af_grid *grid, const af_face_means *means,
                const af_sheet room[AF_PROJECTION_SHEETS]);

#endif
