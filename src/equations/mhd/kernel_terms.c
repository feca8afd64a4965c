/* The terms for magnetohydrodynamics in 2D. */
#define AF_DIMENSIONS 2
#define AF_ORDER 4
#define AF_CURVED 0
#include "equations/mhd/traits.h"

#include "terms/terms.h"
