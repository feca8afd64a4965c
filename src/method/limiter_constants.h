/* Every constant of the local limiter. docs/local-limiter.md has the formulas, under the same
 * names. Order 3 keeps the values that it was released with. */
#ifndef AF_METHOD_LIMITER_CONSTANTS_H
#define AF_METHOD_LIMITER_CONSTANTS_H

#define BY_ORDER(third, fourth) (AF_ORDER == 3 ? (third) : (fourth))

// clang-format off
/* ---- Detectors */
#define SMOOTH_CURVATURE   0.008  /* order 3: of the value */
#define SMOOTH_MISMATCH    0.01   /* of the value */
#define SMOOTH_SECOND      0.04   /* the same for a gas's energy */
#define RESOLVED_SHARE     0.4    /* of the curvature: more mismatch that a coarse grid is allowed */
#define MOST_RESOLVED      2.4    /* times the smooth mismatch */
#define LARGEST_EXTREMUM   BY_ORDER(0.05, 0.125) /* of the value */
#define FAINT_JUMP         3e-4   /* a smaller one counts as sound, so that round-off does not decide */
#define WEAK_JUMP          0.2    /* a ratio of 1.5 */
#define FULL_JUMP          0.49   /* a ratio of about 3 */
#define SOUND_GAIN         3
#define FULL_COMPRESSION   0.08   /* a step in velocity over a wave speed */
#define STANDING_GAIN      6
#define FAST_FLOW          0.7    /* |v| over |v| + c: Mach 2.3 */
#define FASTER_FLOW        0.75   /* Mach 3 */
#define STAIR_FLOW         0.37   /* the same beside a staircase: Mach 0.6 */
#define STAIR_FULL_FLOW    0.47   /* Mach 0.9 */
#define SMOOTH_WALL        0.02   /* a third difference, of the state: a mirror from twice that */
#define JAMESON_DEAD_ZONE  0.02   /* order 3 */

/* ---- Bounds on points, as shares of the value */
#define POINT_TOLERANCE    BY_ORDER(0.0025, 0.002) /* less lets a steady shock swing */
#define CENTRE_FLOOR       0.5

/* ---- Bounds on fluxes */
#define SQUEEZE_ALLOWANCE  4      /* in steps of velocity over the wave speed */
#define TEMPERATURE_KEPT   BY_ORDER(0.97, 0.99)
#define ORDINARY_GAMMA     1.3    /* below it, the temperature is bounded more closely */
#define UPWIND_REACH       2.5    /* from 3 on, a steady shock swings from step to step */
#define UPWIND_GAIN        4      /* a wave slower than an eighth of sound has two upwind sides */
#define WAVE_TOLERANCE     0.004  /* of rho c^2: a step that counts for nothing */

/* ---- First-order flux, in units of scheme.kappa */
#define CROSSING_GAIN      4
#define CROSSING_ONSET     0.05
#define STANDING_DAMPING   0.25
#define FAN_GAIN           200
#define STAIR_DAMPING      3
// clang-format on

#endif
