/* Each new unknown is scaled towards a convex combination of old ones. The positive components set
 * a share for all, which keeps a contact in equilibrium; one of the others that strays is scaled
 * further by itself, since it may be mere noise. */
#include "regrid/limiting.h"

#include <math.h>

#include "regrid/mixture.h"

#define TOLERANCE 1e-3 /* of a component's size, by which it may pass its bounds anyway */

/* A positive variable keeps these shares of the low-order value, and of the least old one. */
#define OF_LOW_ORDER 0.25
#define OF_LEAST 0.9

enum { MOST_HALVINGS = 6 };

/* What the old values that count for an unknown allow it. */
typedef struct {
  double low[AF_MAX_COMPONENTS]; /* the convex combination */
  double bounds[AF_MAX_VARIABLES][2];
  double floors[AF_MAX_VARIABLES]; /* of the positive primitive variables */
} allowance;

static int components_of(const af_physics *physics) {
  return physics->equation->components + physics->tracers;
}

/* A position of 0 or 2 along a direction means that edge of the cell, and 1 all of it. */
static bool counts(const int edge[2], int n) {
  return (edge[AF_X] == 1 || edge[AF_X] == n % 3) && (edge[AF_Y] == 1 || edge[AF_Y] == n / 3);
}

static double slack_of(const af_cubic *cubic, const int edge[2]) {
  double slacks[2];
  for (int d = 0; d < 2; d++) {
    const double *both = cubic->slacks[d];
    slacks[d] = edge[d] != 1       ? 0
                : edge[1 - d] == 1 ? fmin(both[0], both[1])
                                   : both[edge[1 - d] / 2];
  }
  return slacks[AF_X] + slacks[AF_Y];
}

static void set_bounds(const af_physics *physics, const af_ranges *ranges,
                       const af_element *element, const int edge[2], allowance *a) {
  for (int k = 0; k < physics->equation->components; k++) {
    double lowest = INFINITY;
    double highest = -INFINITY;
    for (int n = 0; n < 9; n++) {
      if (!counts(edge, n)) continue;
      lowest = fmin(lowest, element->of[k].values[n / 3][n % 3]);
      highest = fmax(highest, element->of[k].values[n / 3][n % 3]);
    }
    const double slack = slack_of(&element->of[k], edge) + TOLERANCE * fmax(-lowest, highest);
    a->bounds[k][0] = lowest - slack;
    a->bounds[k][1] = highest + slack;
    if (!physics->equation->is_bounded) continue;
    /* A source, or a run without limiters, may have left the range. */
    a->bounds[k][0] = fmax(a->bounds[k][0], fmin(ranges->of[k][0], lowest));
    a->bounds[k][1] = fmin(a->bounds[k][1], fmax(ranges->of[k][1], highest));
  }
}

static void set_floors(const af_physics *physics, const af_element *element, const int edge[2],
                       allowance *a) {
  const int variables = physics->equation->components;
  double primitive[AF_MAX_VARIABLES];
  for (int k = 0; k < variables; k++)
    a->floors[k] = INFINITY;
  for (int n = 0; n < 9; n++) {
    if (!counts(edge, n)) continue;
    double conserved[AF_MAX_VARIABLES];
    for (int k = 0; k < variables; k++)
      conserved[k] = element->of[k].values[n / 3][n % 3];
    physics->equation->to_primitive(physics, conserved, primitive);
    for (int k = 0; k < variables; k++)
      a->floors[k] = fmin(a->floors[k], OF_LEAST * primitive[k]);
  }
  physics->equation->to_primitive(physics, a->low, primitive);
  for (int k = 0; k < variables; k++)
    a->floors[k] = fmax(a->floors[k], OF_LOW_ORDER * primitive[k]);
}

/* The share of a departure that fits into the room below and above. */
static double fitting_share(double departure, double below, double above) {
  const double room = fmax(0, departure < 0 ? below : above);
  return fabs(departure) > room ? room / fabs(departure) : 1;
}

static void shapes_of_part(const af_parts *parts, int64_t n, af_shapes shapes[2]) {
  shapes[AF_X] = parts->shapes[AF_X][n % parts->count[AF_X]];
  shapes[AF_Y] = parts->shapes[AF_Y][n / parts->count[AF_X]];
}

static int64_t count_of(const af_parts *parts) {
  return (int64_t)parts->count[AF_X] * parts->count[AF_Y];
}

static void scale_variables(const af_physics *physics, const af_element *element,
                            const af_shapes shapes[2], const double *low, const double *shares,
                            double *values) {
  for (int k = 0; k < physics->equation->components; k++)
    values[k] = low[k] + shares[k] * af_cubic_above(&element->of[k], shapes, low[k]);
}

static bool keeps_floors(const af_physics *physics, const af_element *element,
                         const af_parts *parts, const allowance *a, const af_shares *shares) {
  const af_equation *equation = physics->equation;
  for (int64_t n = 0; n < count_of(parts); n++) {
    af_shapes shapes[2];
    double values[AF_MAX_VARIABLES];
    double primitive[AF_MAX_VARIABLES];
    shapes_of_part(parts, n, shapes);
    scale_variables(physics, element, shapes, a->low, shares->of, values);
    equation->to_primitive(physics, values, primitive);
    for (int k = 0; k < equation->components; k++) {
      if (equation->variables[k].positive && !(primitive[k] > a->floors[k])) return false;
    }
  }
  return true;
}

/* Those of the equation's own variables. */
static af_shares variable_shares(const af_physics *physics, const af_element *element,
                                 const af_parts *parts, const allowance *a) {
  const af_equation *equation = physics->equation;
  af_shares shares = {0};
  double common = 1;
  for (int k = 0; k < equation->components; k++) {
    shares.of[k] = 1;
    for (int64_t n = 0; n < count_of(parts); n++) {
      af_shapes shapes[2];
      shapes_of_part(parts, n, shapes);
      shares.of[k] = fmin(shares.of[k],
                          fitting_share(af_cubic_above(&element->of[k], shapes, a->low[k]),
                                        a->low[k] - a->bounds[k][0], a->bounds[k][1] - a->low[k]));
    }
    if (equation->variables[k].positive) common = fmin(common, shares.of[k]);
  }
  for (int k = 0; k < equation->components; k++)
    shares.of[k] = fmin(shares.of[k], common);
  for (int n = 0; n <= MOST_HALVINGS && !keeps_floors(physics, element, parts, a, &shares); n++) {
    for (int k = 0; k < equation->components; k++)
      shares.of[k] *= n < MOST_HALVINGS ? 0.5 : 0;
  }
  return shares;
}

/* What tracer k has in a part beyond its low-order fraction of the carrier. Its mean is zero. */
static double tracer_excess(const af_physics *physics, const af_element *element,
                            const af_shapes shapes[2], const double *low, int k) {
  const int carrier = physics->equation->carrier;
  return af_cubic_above(&element->of[k], shapes, low[k]) -
         low[k] / low[carrier] * af_cubic_above(&element->of[carrier], shapes, low[carrier]);
}

static void add_tracer_shares(const af_physics *physics, const af_ranges *ranges,
                              const af_element *element, const af_parts *parts, const double *low,
                              af_shares *shares) {
  const af_equation *equation = physics->equation;
  const int carrier = equation->carrier;
  for (int k = equation->components; k < components_of(physics); k++) {
    const double *range = ranges->of[k - equation->components];
    const double fraction = low[k] / low[carrier];
    shares->of[k] = shares->of[carrier];
    for (int64_t n = 0; n < count_of(parts); n++) {
      af_shapes shapes[2];
      shapes_of_part(parts, n, shapes);
      const double load = low[carrier] + shares->of[carrier] * af_cubic_above(&element->of[carrier],
                                                                              shapes, low[carrier]);
      shares->of[k] = fmin(
          shares->of[k], fitting_share(tracer_excess(physics, element, shapes, low, k),
                                       load * (fraction - range[0]), load * (range[1] - fraction)));
    }
  }
}

static af_shares shares_for(const af_physics *physics, const af_ranges *ranges,
                            const af_element *element, const af_parts *parts, const int edge[2],
                            allowance *a) {
  set_bounds(physics, ranges, element, edge, a);
  set_floors(physics, element, edge, a);
  af_shares shares = variable_shares(physics, element, parts, a);
  add_tracer_shares(physics, ranges, element, parts, a->low, &shares);
  return shares;
}

static void scale(const af_physics *physics, const af_element *element, const af_shapes shapes[2],
                  const double *low, const double *shares, double *values) {
  scale_variables(physics, element, shapes, low, shares, values);
  af_carry_tracers(physics, low, values);
  for (int k = physics->equation->components; k < components_of(physics); k++)
    values[k] += shares[k] * tracer_excess(physics, element, shapes, low, k);
}

static void get_averages(const af_physics *physics, const af_element *element, double *averages) {
  for (int k = 0; k < components_of(physics); k++)
    averages[k] = element->of[k].values[1][1];
}

af_shares af_shares_of(const af_physics *physics, const af_ranges *ranges,
                       const af_element *element, const af_parts *parts) {
  allowance a = {0};
  get_averages(physics, element, a.low);
  return shares_for(physics, ranges, element, parts, (const int[]){1, 1}, &a);
}

void af_part_mean(const af_physics *physics, const af_element *element, const af_shapes shapes[2],
                  const double *shares, double *values) {
  double averages[AF_MAX_COMPONENTS] = {0};
  get_averages(physics, element, averages);
  scale(physics, element, shapes, averages, shares, values);
}

/* Between the old values around the point, the average among them, linearly. */
static void interpolate(const af_physics *physics, const af_element *element,
                        const double position[2], double *values) {
  af_mixture around = af_empty_mixture(components_of(physics));
  for (int n = 0; n < 9; n++) {
    const int column = n % 3 - 1;
    const int row = n / 3 - 1;
    const double weight = fmax(0, 1 - fabs(2 * position[AF_X] - column)) *
                          fmax(0, 1 - fabs(2 * position[AF_Y] - row));
    if (weight == 0) continue;
    double *part = af_mixture_add(&around, weight);
    for (int k = 0; k < around.components; k++)
      part[k] = element->of[k].values[n / 3][n % 3];
  }
  (void)af_mixture_mean(&around, values);
}

void af_point_value(const af_physics *physics, const af_ranges *ranges, const af_element *element,
                    const double position[2], double *values) {
  int edge[2];
  af_shapes shapes[2];
  bool is_old = true;
  for (int d = 0; d < 2; d++) {
    edge[d] = 1 + (position[d] == 0.5) - (position[d] == -0.5);
    shapes[d] = af_shapes_at(position[d]);
    is_old &= edge[d] != 1 || position[d] == 0;
  }
  if (is_old && (edge[AF_X] != 1 || edge[AF_Y] != 1)) {
    for (int k = 0; k < components_of(physics); k++)
      values[k] = element->of[k].values[edge[AF_Y]][edge[AF_X]];
    return;
  }
  allowance a = {0};
  interpolate(physics, element, position, a.low);
  const af_parts point = {{1, 1}, {&shapes[AF_X], &shapes[AF_Y]}};
  const af_shares shares = shares_for(physics, ranges, element, &point, edge, &a);
  scale(physics, element, shapes, a.low, shares.of, values);
}
