/* The options of the physics that a case can choose. */
#ifndef AF_PHYSICS_CHOICES_H
#define AF_PHYSICS_CHOICES_H

#include <stdbool.h>
#include <stdint.h>

typedef enum { AF_LLF, AF_UPWIND, AF_VAN_LEER_HANEL, AF_JACOBIAN } af_splitting;
typedef enum { AF_FLOOR_RELATIVE, AF_FLOOR_ABSOLUTE } af_floor_kind;
typedef enum { AF_SIMD_AUTO, AF_SIMD_AVX512, AF_SIMD_AVX2, AF_SIMD_GENERIC, AF_WIDTHS } af_simd;

/* How the wave speeds over the cell sizes make the one rate that bounds a step. */
typedef enum {
  AF_RATE_FASTEST, /* that of the fastest direction */
  AF_RATE_COMBINED /* the sum of all, in which sound counts once, along the diagonal */
} af_rate_rule;

/* Those of diffusion that may be formulas. */
typedef enum { AF_VISCOSITY, AF_CONDUCTIVITY, AF_RESISTIVITY, AF_COEFFICIENTS } af_coefficient;

/* Directions, as indices. Arrays over them have room for three, also in 2D. */
enum { AF_X, AF_Y, AF_Z, AF_AXES };

/* The first (n = 0) or the second of the other two axes. In 2D only the first exists. */
static inline int af_tangent(int d, int n) {
  return n + (n >= d);
}

/* A state is the variables of its equation, and then the tracers. */
enum {
  AF_MAX_VARIABLES = 8,
  AF_MAX_TRACERS = 16,
  AF_MAX_COMPONENTS = AF_MAX_VARIABLES + AF_MAX_TRACERS,
  AF_REGIME = AF_MAX_COMPONENTS /* the result of a source's program after their rates */
};

/* Sets of tracers whose fractions sum to 1, with a bit for each. The list ends at the first 0. */
typedef struct {
  bool are_known;
  int64_t of[AF_MAX_TRACERS];
} af_groups;

#endif
