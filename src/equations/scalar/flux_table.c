#include "equations/scalar/flux_table.h"

#include <math.h>
#include <stddef.h>

static double one_sided_slope(const double *f, ptrdiff_t step) {
  return (48 * (f[step] - f[0]) - 36 * (f[2 * step] - f[0]) + 16 * (f[3 * step] - f[0]) -
          3 * (f[4 * step] - f[0])) /
         (12 * (double)step);
}

/* df/dn to fourth order, from samples inside the range: outside it the flux may be undefined. */
static double slope_at(const double *samples, int n) {
  const double *f = samples + n;
  if (n < 2) return one_sided_slope(f, 1);
  if (n > AF_TABLE_PIECES - 2) return one_sided_slope(f, -1);
  return (8 * (f[1] - f[-1]) - (f[2] - f[-2])) / 12;
}

static double steepest(const double *cubic) {
  const double ends = fmax(fabs(cubic[1]), fabs(cubic[1] + 2 * cubic[2] + 3 * cubic[3]));
  const double turn = cubic[3] != 0 ? -cubic[2] / (3 * cubic[3]) : 0;
  return turn > 0 && turn < 1 ? fmax(ends, fabs(cubic[1] + turn * cubic[2])) : ends;
}

static void find_peaks(af_flux_table *table) {
  const double to_speed = table->pieces_per_unit * AF_TABLE_SPEED_MARGIN;
  const double width = 1 / table->pieces_per_unit;
  int found = 0;
  double before = 0;
  double here = steepest(table->cubics[0]);
  table->top_speed = 0;
  for (int n = 0; n < AF_TABLE_PIECES; n++) {
    const double after = n + 1 < AF_TABLE_PIECES ? steepest(table->cubics[n + 1]) : 0;
    if (here > before && here >= after) {
      const double from = table->lowest + n * width;
      if (found < AF_MAX_PEAKS) {
        table->peaks[found] = (af_speed_peak){from, from + width, here * to_speed};
      }
      found++;
      table->top_speed = fmax(table->top_speed, here * to_speed);
    }
    before = here;
    here = after;
  }
  table->peak_count = found;
  if (found > AF_MAX_PEAKS) { /* a rough flux, or round-off on a straight one: one bound for all */
    table->peak_count = 1;
    table->peaks[0] = (af_speed_peak){-INFINITY, INFINITY, table->top_speed};
  }
}

static void find_inflections(af_flux_table *table, const double *samples) {
  double round_off = 0;
  for (int n = 0; n <= AF_TABLE_PIECES; n++)
    round_off = fmax(round_off, 1e-12 * fabs(samples[n]));
  table->inflection_count = 0;
  double last_bend = 0;
  double last_state = table->lowest;
  for (int n = 1; n < AF_TABLE_PIECES; n++) {
    const double bend = (samples[n - 1] + samples[n + 1]) - 2 * samples[n];
    if (fabs(bend) <= round_off) continue;
    const double state = table->lowest + n / table->pieces_per_unit;
    if (last_bend != 0 && (bend < 0) != (last_bend < 0)) {
      if (table->inflection_count < AF_MAX_PEAKS)
        table->inflections[table->inflection_count++][0] = last_state;
      table->inflections[table->inflection_count - 1][1] = state;
    }
    last_bend = bend;
    last_state = state;
  }
}

static void find_turns(af_flux_table *table, const double *samples) {
  table->turn_count = 0;
  double last_rise = 0;
  for (int n = 0; n < AF_TABLE_PIECES; n++) {
    const double rise = samples[n + 1] - samples[n];
    if (rise == 0) continue;
    if (last_rise != 0 && (rise < 0) != (last_rise < 0)) {
      table->turns[table->turn_count][0] = table->lowest + n / table->pieces_per_unit;
      table->turns[table->turn_count++][1] = samples[n];
    }
    last_rise = rise;
  }
}

void af_flux_table_build(af_flux_table *table, const double *samples, double lowest,
                         double highest) {
  table->lowest = lowest;
  table->pieces_per_unit = highest > lowest ? AF_TABLE_PIECES / (highest - lowest) : 1;
  for (int n = 0; n < AF_TABLE_PIECES; n++) {
    const double rise = samples[n + 1] - samples[n];
    const double left = slope_at(samples, n);
    const double right = slope_at(samples, n + 1);
    double *cubic = table->cubics[n];
    cubic[0] = samples[n];
    cubic[1] = left;
    cubic[2] = 3 * rise - 2 * left - right;
    cubic[3] = left + right - 2 * rise;
  }
  find_peaks(table);
  find_inflections(table, samples);
  find_turns(table, samples);
}
