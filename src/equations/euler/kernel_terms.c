/* The terms for the Euler equations. They are the same at either order. */
#define AF_ORDER 4
#include "equations/euler/kernel.h"

#include "terms/terms.h"
