/* The terms for the Euler equations on a curved grid in 2D. */
#define AF_DIMENSIONS 2
#define AF_ORDER 4
#define AF_CURVED 1
#include "equations/euler/traits.h"

#include "terms/terms.h"
