/* A random force in a periodic box. The amplitude of each Fourier mode is an Ornstein-Uhlenbeck
 * process (Eswaran and Pope 1988), drawn from the seed and the time alone. */
#ifndef AF_STEP_DRIVING_H
#define AF_STEP_DRIVING_H

#include "grid/grid.h"
#include "sweep/force.h"

typedef struct af_driver af_driver;

/* Not collective. Refuses a band that holds no wave, or one that the grid cannot carry. Destroy the
 * driver whatever the status. */
af_status af_driver_create(const af_grid *grid, af_driver **created, af_error *error);
void af_driver_destroy(af_driver *driver);

/* Its shape at a time. It lasts until the next call. */
af_force *af_force_at(af_driver *driver, double time);

#endif
