/* What the limiters of magnetohydrodynamics have beside method/limiter_constants.h, or in its
 * place. docs/mhd.md has the formulas, under the same names. */
#ifndef AF_MHD_CONSTANTS_H
#define AF_MHD_CONSTANTS_H

// clang-format off
#define RESERVED_SHARE              0.5  /* of the internal energy that Powell's source would leave */
#define TYING_GAIN                  8    /* a wall ties the gas from this fast over Alfven speed on */
#define GRAZING_ANGLE               0.15 /* below it, a wall's image loses its twist */

/* ---- Points. Scaling one also smears its field, so it may stray further than in a gas. */
#define MAGNETISED_TOLERANCE        0.1
#define LENT_SHARE                  0.5

/* ---- Bounds on fluxes */
#define STIRRING_GAIN               2
#define FULL_FAST_COMPRESSION       0.7  /* a step in velocity over the fast speed */
#define MAGNETISED_TEMPERATURE_KEPT 0.97

/* ---- First-order flux */
#define MAGNETISED_ONSET            0.3  /* in place of CROSSING_ONSET */
#define REVERSAL_GAIN               1.5
#define GUIDE_FIELD_WEIGHT          4
#define CREEPING_GAIN               1.25
#define CREEPING_RATIO              2    /* of the flow through a slow shock to its own speed */
// clang-format on

#endif
