/* Magnetohydrodynamics, as the templates of the kernels see it. */
#ifndef AF_MHD_TRAITS_H
#define AF_MHD_TRAITS_H

#define AF_FAMILY mhd
#define AF_PHYSICS "equations/mhd/physics.h"
#define AF_RULES "equations/mhd/rules.h"
#define AF_TERM_RULES "equations/mhd/terms.h"
#define AF_CONSTRAINED 1

enum {
  COMPONENTS = 8,
  WATCHED = 2,
  DIFFUSED = 7, /* the velocities, the temperature and the field */
  CARRIER = 0,
  HAS_TRACERS = 1,
  IS_BOUNDED = 0,
  SPARED_DAMPING_PERCENT = 50 /* the fast speed is far above that of most waves */
};

#include "equations/mhd/slots.h"
#include "physics/traits.h"

#endif
