/* The terms for scalar laws. They are the same at either order. */
#define AF_ORDER 4
#include "equations/scalar/kernel.h"

#include "terms/terms.h"
