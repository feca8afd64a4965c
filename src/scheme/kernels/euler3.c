/* The kernel for the Euler equations at order 3. The build compiles it once for each vector width.
 */
#define AF_ORDER 3
#define AF_PHYSICS "physics/euler.h"
#define AF_RULES "scheme/euler_rules.h"
#include "scheme/sweep.h"

AF_DEFINE_KERNEL(euler3);
