/* The kernel for scalar laws at order 3. The build compiles it once for each vector width. */
#define AF_ORDER 3
#define AF_PHYSICS "physics/scalar.h"
#define AF_RULES "scheme/scalar_rules.h"
#include "scheme/sweep.h"

AF_DEFINE_KERNEL(scalar3);
