/* The equations and splittings that a case can choose. */
#ifndef AF_PHYSICS_CHOICES_H
#define AF_PHYSICS_CHOICES_H

typedef enum { AF_EULER, AF_ADVECTION, AF_BURGERS, AF_SCALAR } af_equation;
typedef enum { AF_LLF, AF_UPWIND, AF_VAN_LEER_HANEL, AF_JACOBIAN } af_splitting;
typedef enum { AF_FLOOR_RELATIVE, AF_FLOOR_ABSOLUTE } af_floor_kind;

/* How the wave speeds over the cell sizes make the one rate that bounds a step. */
typedef enum {
  AF_RATE_FASTEST, /* that of the faster direction */
  AF_RATE_COMBINED /* the sum of both, in which sound counts once, along the diagonal */
} af_rate_rule;

/* Directions, as indices. */
enum { AF_X, AF_Y };

/* Euler's conserved components. Its primitives keep the order: density, velocity, pressure. */
enum { AF_DENSITY, AF_MOMENTUM_X, AF_MOMENTUM_Y, AF_ENERGY, AF_MAX_COMPONENTS };

#endif
