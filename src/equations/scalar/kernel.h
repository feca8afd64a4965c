/* Where the templates of the kernels find scalar laws. */
#ifndef AF_SCALAR_KERNEL_H
#define AF_SCALAR_KERNEL_H

#define AF_PHYSICS "equations/scalar/physics.h"
#define AF_RULES "equations/scalar/rules.h"
#define AF_TERMS scalar_terms

#endif
