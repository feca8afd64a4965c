/* The scalar laws, as af_equation.law numbers them. */
#ifndef AF_SCALAR_LAWS_H
#define AF_SCALAR_LAWS_H

enum { AF_ADVECTION, AF_BURGERS, AF_TABULATED };

#endif
