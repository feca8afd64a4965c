/* How volume is spread within an old cell, whose averages are weighted by it. */
#ifndef AF_REGRID_TILTS_H
#define AF_REGRID_TILTS_H

#include "regrid/window.h"

/* Along one direction the volume is taken for the product of two linear factors. Each is given by
 * how much it grows from the centre to the far border, as a share, so it lies in [-1, 1]. */
typedef struct {
  double of_radius, of_jacobian;
} af_tilt;

af_tilt af_tilt_of(const af_window *window, af_cell cell, int d);

#endif
