/* What the rolling layers keep of a scalar state, slot by slot. */
#ifndef AF_SCALAR_SLOTS_H
#define AF_SCALAR_SLOTS_H

#include "physics/axes.h"

enum {
  KEEPS_FLUXES = true,
  SLOT_FLUX = COMPONENTS, /* slots are indexed by direction */
  SLOT_SPEED = SLOT_FLUX + DIMENSIONS,
  SLOT_VELOCITY = SLOT_SPEED + DIMENSIONS, /* the slopes of the fluxes, on a curved grid only */
  POINT_SLOTS = SLOT_VELOCITY,
  LATTICE_SLOTS = POINT_SLOTS,
  SLOTS = POINT_SLOTS + CURVED * DIMENSIONS,
  /* Never read: there is no carrier, and no isotropic speed. */
  SLOT_SPECIFIC_VOLUME = 0,
  SLOT_ISOTROPIC = 0
};

#endif
