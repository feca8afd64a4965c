/* A scalar flux as a piecewise cubic, which keeps the formula parser out of the kernel. */
#ifndef AF_SCALAR_FLUX_TABLE_H
#define AF_SCALAR_FLUX_TABLE_H

enum { AF_TABLE_PIECES = 2048, AF_MAX_PEAKS = 8 };

/* Wave speeds are raised by this factor, which covers the wiggles of the cubics. */
#define AF_TABLE_SPEED_MARGIN (1 + 1e-6)

/* |f'| has a local maximum `speed` between `from` and `to`. */
typedef struct {
  double from, to, speed;
} af_speed_peak;

typedef struct {
  double lowest, pieces_per_unit;
  double cubics[AF_TABLE_PIECES][4]; /* coefficients, in the fraction of the piece */
  double top_speed;
  /* Between two states, |f'| is largest at one of them or at one of these. */
  int peak_count;
  af_speed_peak peaks[AF_MAX_PEAKS];
  /* The states at which f'' changes sign. The last entry spans any that find no room. */
  int inflection_count;
  double inflections[AF_MAX_PEAKS][2];
  /* The local extremes of f, as state and flux. */
  int turn_count;
  double turns[AF_TABLE_PIECES][2];
} af_flux_table;

/* From the flux at AF_TABLE_PIECES + 1 equally spaced states, lowest to highest. */
void af_flux_table_build(af_flux_table *table, const double *samples, double lowest,
                         double highest);

#endif
