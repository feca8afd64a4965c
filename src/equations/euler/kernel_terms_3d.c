/* The terms for the Euler equations in 3D. */
#define AF_DIMENSIONS 3
#define AF_ORDER 4
#define AF_CURVED 0
#include "equations/euler/traits.h"

#include "terms/terms.h"
