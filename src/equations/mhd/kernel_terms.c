/* The terms for magnetohydrodynamics in 2D. */
#define AF_DIMENSIONS 2
#define AF_ORDER 4
#include "equations/mhd/traits.h"

#include "terms/terms.h"
