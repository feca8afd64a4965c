/* A driving force at one time: a sum of Fourier modes. */
#ifndef AF_SWEEP_FORCE_H
#define AF_SWEEP_FORCE_H

#include "physics/choices.h"

/* The real part of amplitude e^(i wave . x). */
typedef struct {
  int turns[AF_AXES]; /* across the box; that along x is not negative */
  double wave[AF_AXES];
  double amplitude[AF_AXES][2]; /* real and imaginary */
} af_mode;

typedef struct {
  int count;
  af_mode *modes;
  int reach[AF_AXES]; /* the most turns, either way */
  /* On a straight grid, the factor of each axis. By direction: for each number of turns from 0 on,
   * rows of the cosine and the sine at the block's cells, at its borders, and of their means over
   * its cells. */
  double *factors[AF_AXES];
  int pitch[AF_AXES]; /* of those rows */
  double *room;       /* af_force_room doubles */
  /* A kick is the gain times what is left of the force without its mean. */
  double gain, mean[AF_AXES];
} af_force;

enum { AF_AT_CENTRES, AF_AT_BORDERS, AF_OVER_CELLS, AF_FACTOR_KINDS };

/* The row of cosines; that of sines follows. */
static inline double *af_factor_row(const af_force *force, int d, int turns, int where) {
  return force->factors[d] + 2L * (turns * AF_FACTOR_KINDS + where) * force->pitch[d];
}

/* The complex amplitudes of a row of the grid, for each number of turns along x. */
static inline long af_row_amplitudes(const af_force *force) {
  return 2L * AF_AXES * (force->reach[AF_X] + 1);
}

/* Those of a row, and for each kind of factor along z those of a layer. */
static inline long af_force_room(const af_force *force) {
  return af_row_amplitudes(force) * (1 + AF_FACTOR_KINDS * (2L * force->reach[AF_Y] + 1));
}

/* Volume integrals over the averages, with the carrier c, its flux q, and the force a. */
enum {
  AF_SUM_OF_CARRIER,
  AF_SUM_OF_POWER,  /* q . a */
  AF_SUM_OF_SQUARE, /* c a . a */
  AF_SUM_OF_FORCE,  /* c a, along each axis */
  AF_SUM_OF_FLUX = AF_SUM_OF_FORCE + AF_AXES,
  AF_FORCE_SUMS = AF_SUM_OF_FLUX + AF_AXES
};

#endif
