/* What the rolling layers keep of a magnetised state, slot by slot. */
#ifndef AF_MHD_SLOTS_H
#define AF_MHD_SLOTS_H

#include "equations/mhd/variables.h"
#include "physics/axes.h"

/* In 3D a flux is found again sooner than it is fetched, as for Euler. */
#if AF_DIMENSIONS == 2
enum {
  KEEPS_FLUXES = true,
  SLOT_NORMAL_STRESS = COMPONENTS, /* slots that come in pairs are indexed by direction */
  SLOT_SHEAR_STRESS = SLOT_NORMAL_STRESS + 2,
  SLOT_Z_STRESS,
  SLOT_FIELD_FLUX = SLOT_Z_STRESS + 2, /* of the other component in the plane */
  SLOT_Z_FIELD_FLUX = SLOT_FIELD_FLUX + 2,
  SLOT_ENERGY_FLUX = SLOT_Z_FIELD_FLUX + 2,
  SLOT_SPEED = SLOT_ENERGY_FLUX + 2,
  POINT_SLOTS = SLOT_SPEED + 2, /* the rest are kept for points only if a term needs them */
  SLOT_PRESSURE = POINT_SLOTS,
  SLOT_SPECIFIC_VOLUME,
  LATTICE_SLOTS, /* and these for averages only */
  SLOT_TOTAL_PRESSURE = LATTICE_SLOTS,
  SLOT_VELOCITY
};
#else
enum {
  KEEPS_FLUXES = false,
  POINT_SLOTS = COMPONENTS,
  SLOT_PRESSURE = POINT_SLOTS,
  SLOT_SPECIFIC_VOLUME,
  SLOT_TOTAL_PRESSURE,
  SLOT_ALIGNMENT, /* v . B */
  LATTICE_SLOTS,  /* the rest are kept for averages only */
  SLOT_SPEED = LATTICE_SLOTS,
  SLOT_VELOCITY = SLOT_SPEED + DIMENSIONS
};
#endif

enum { SLOT_FAST = SLOT_VELOCITY + 3, SLOTS, SLOT_ISOTROPIC = SLOT_FAST };

enum { MOTIONS = 3, FIELD = AF_MAGNETIC_X, FIELD_PARTNER = AF_ENERGY };

#endif
