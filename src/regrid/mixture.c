#include "regrid/mixture.h"

#include <math.h>

/* Positive and negative terms are each summed from the smallest up. */
static double ordered_sum(double *terms, int count) {
  for (int n = 1; n < count; n++) {
    for (int m = n; m > 0 && fabs(terms[m]) < fabs(terms[m - 1]); m--) {
      const double smaller = terms[m];
      terms[m] = terms[m - 1];
      terms[m - 1] = smaller;
    }
  }
  double sums[2] = {0, 0};
  for (int n = 0; n < count; n++)
    sums[terms[n] < 0] += terms[n];
  return sums[0] + sums[1];
}

bool af_mixture_mean(const af_mixture *mixture, double *mean) {
  if (mixture->count == 0) return false;
  double terms[AF_MOST_PARTS];
  for (int n = 0; n < mixture->count; n++)
    terms[n] = mixture->weights[n];
  const double weight = ordered_sum(terms, mixture->count);
  for (int k = 0; k < mixture->components; k++) {
    bool equal = true;
    for (int n = 0; n < mixture->count; n++) {
      terms[n] = mixture->weights[n] * mixture->parts[n][k];
      equal &= mixture->parts[n][k] == mixture->parts[0][k];
    }
    mean[k] = equal ? mixture->parts[0][k] + 0.0 : ordered_sum(terms, mixture->count) / weight;
  }
  return true;
}
