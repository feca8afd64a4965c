/* The terms for the Euler equations in 2D. They are the same at either order. */
#define AF_DIMENSIONS 2
#define AF_ORDER 4
#define AF_CURVED 0
#include "equations/euler/traits.h"

#include "terms/terms.h"
