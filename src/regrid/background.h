/* A [background] as the old grid had it. */
#ifndef AF_REGRID_BACKGROUND_H
#define AF_REGRID_BACKGROUND_H

#include "regrid/window.h"

/* Replaces the window's state by that. `grid` is the new one. */
void af_window_sample_background(const af_window *window, const af_grid *grid);

#endif
