/* The components of Euler's state. */
#ifndef AF_EULER_VARIABLES_H
#define AF_EULER_VARIABLES_H

/* The primitive ones keep the order: density, velocity, pressure. */
enum { AF_DENSITY, AF_MOMENTUM_X, AF_MOMENTUM_Y, AF_ENERGY, AF_PRESSURE = AF_ENERGY };

#endif
