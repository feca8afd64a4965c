/* The terms for scalar laws in 2D. They are the same at either order. */
#define AF_DIMENSIONS 2
#define AF_ORDER 4
#define AF_CURVED 0
#include "equations/scalar/traits.h"

#include "terms/terms.h"
