/* The terms for magnetohydrodynamics in 3D. */
#define AF_DIMENSIONS 3
#define AF_ORDER 4
#define AF_CURVED 0
#include "equations/mhd/traits.h"

#include "terms/terms.h"
