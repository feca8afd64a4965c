/* The terms for scalar laws in 3D. */
#define AF_DIMENSIONS 3
#define AF_ORDER 4
#define AF_CURVED 0
#include "equations/scalar/traits.h"

#include "terms/terms.h"
