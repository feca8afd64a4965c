/* What the rolling layers keep of Euler's state, slot by slot. */
#ifndef AF_EULER_SLOTS_H
#define AF_EULER_SLOTS_H

#include "equations/euler/variables.h"
#include "physics/axes.h"

enum { AF_ENERGY = AF_MOMENTUM_X + DIMENSIONS, AF_PRESSURE = AF_ENERGY };

/* In 3D the rolling layers outgrow the cache, and a flux is found again sooner than it is fetched.
 */
#if AF_DIMENSIONS == 2
enum {
  KEEPS_FLUXES = true,
  SLOT_NORMAL_STRESS = COMPONENTS, /* slots that come in pairs are indexed by direction */
  SLOT_SHEAR_STRESS = SLOT_NORMAL_STRESS + 2,
  SLOT_ENERGY_FLUX,
  SLOT_SPEED = SLOT_ENERGY_FLUX + 2,
  POINT_SLOTS = SLOT_SPEED + 2, /* the rest are kept for points only if a term needs them */
  SLOT_PRESSURE = POINT_SLOTS,
  SLOT_SPECIFIC_VOLUME,
  LATTICE_SLOTS, /* and these for averages only */
  SLOT_VELOCITY = LATTICE_SLOTS
};
#else
enum {
  KEEPS_FLUXES = false,
  POINT_SLOTS = COMPONENTS,
  SLOT_PRESSURE = POINT_SLOTS,
  SLOT_SPECIFIC_VOLUME,
  LATTICE_SLOTS, /* the rest are kept for averages only */
  SLOT_SPEED = LATTICE_SLOTS,
  SLOT_VELOCITY = SLOT_SPEED + DIMENSIONS
};
#endif

enum {
  SLOTS = SLOT_VELOCITY + DIMENSIONS + CURVED,
  SLOT_TOTAL_PRESSURE = SLOT_PRESSURE,
  SLOT_ISOTROPIC = SLOTS - 1 /* the speed of sound, on a curved grid only */
};

enum { MOTIONS = DIMENSIONS };

#endif
