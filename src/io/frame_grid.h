/* A frame as the source of a curved grid, so that it resumes without the grid's file. */
#ifndef AF_IO_FRAME_GRID_H
#define AF_IO_FRAME_GRID_H

#include "case/case.h"

/* Makes the case take its nodes from the lattice of that frame, which has the `stored` case.
 * Returns false if memory ran out. */
bool af_use_frame_grid(af_case *c, const af_case *stored, const char *path);

#endif
