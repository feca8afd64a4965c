/* Where the templates of the kernels find the Euler equations. */
#ifndef AF_EULER_KERNEL_H
#define AF_EULER_KERNEL_H

#define AF_PHYSICS "equations/euler/physics.h"
#define AF_RULES "equations/euler/rules.h"
#define AF_TERMS euler_terms

#endif
