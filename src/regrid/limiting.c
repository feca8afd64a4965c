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

/* Where an unknown lies in the old cell: inside it, or on one of its faces or edges. */
typedef struct {
  int places[AF_AXES]; /* 0 or 2 on that border, and 1 anywhere between */
  int count;
  int points[AF_LATTICE_POINTS]; /* those of the lattice that lie there too */
} site;

static site site_at(int dimensions, const int places[AF_AXES]) {
  site s = {.places = {places[AF_X], places[AF_Y], places[AF_Z]}};
  for (int point = 0; point < af_lattice_points(dimensions); point++) {
    bool counts = true;
    for (int d = 0; d < dimensions; d++)
      counts &= places[d] == 1 || places[d] == af_lattice_place(point, d);
    if (counts) s.points[s.count++] = point;
  }
  return s;
}

static bool has_edge(int dimensions, const site *s, int d, int edge) {
  bool has = true;
  for (int n = 0; n < dimensions - 1; n++) {
    const int place = s->places[af_tangent(d, n)];
    has &= place == 1 || place == 2 * (edge >> n & 1);
  }
  return has;
}

static double slack_of(const af_element *element, int k, const site *s) {
  const int dimensions = element->dimensions;
  double sum = 0;
  for (int d = 0; d < dimensions; d++) {
    if (s->places[d] != 1) continue;
    double least = INFINITY;
    for (int edge = 0; edge < af_parallel_edges(dimensions); edge++) {
      if (has_edge(dimensions, s, d, edge)) least = fmin(least, element->of[k].slacks[d][edge]);
    }
    sum += least;
  }
  return sum;
}

static void set_bounds(const af_physics *physics, const af_ranges *ranges,
                       const af_element *element, const site *s, allowance *a) {
  for (int k = 0; k < physics->equation->components; k++) {
    double lowest = INFINITY;
    double highest = -INFINITY;
    for (int n = 0; n < s->count; n++) {
      lowest = fmin(lowest, element->of[k].values[s->points[n]]);
      highest = fmax(highest, element->of[k].values[s->points[n]]);
    }
    const double slack = slack_of(element, k, s) + TOLERANCE * fmax(-lowest, highest);
    a->bounds[k][0] = lowest - slack;
    a->bounds[k][1] = highest + slack;
    if (!physics->equation->is_bounded) continue;
    /* A source, or a run without limiters, may have left the range. */
    a->bounds[k][0] = fmax(a->bounds[k][0], fmin(ranges->of[k][0], lowest));
    a->bounds[k][1] = fmin(a->bounds[k][1], fmax(ranges->of[k][1], highest));
  }
}

static void set_floors(const af_physics *physics, const af_element *element, const site *s,
                       allowance *a) {
  const int variables = physics->equation->components;
  double primitive[AF_MAX_VARIABLES];
  for (int k = 0; k < variables; k++)
    a->floors[k] = INFINITY;
  for (int n = 0; n < s->count; n++) {
    double conserved[AF_MAX_VARIABLES];
    for (int k = 0; k < variables; k++)
      conserved[k] = element->of[k].values[s->points[n]];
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

static void shapes_of_part(const af_parts *parts, af_cell part, af_shapes shapes[AF_AXES]) {
  for (int d = 0; d < AF_AXES; d++)
    shapes[d] = parts->shapes[d][part.at[d]];
}

static af_box box_of(const af_parts *parts) {
  return (af_box){.to = {parts->count[AF_X], parts->count[AF_Y], parts->count[AF_Z]}};
}

static void scale_variables(const af_physics *physics, const af_element *element,
                            const af_shapes shapes[AF_AXES], const double *low,
                            const double *shares, double *values) {
  for (int k = 0; k < physics->equation->components; k++)
    values[k] = low[k] + shares[k] * af_cubic_above(element, k, shapes, low[k]);
}

static bool keeps_floors(const af_physics *physics, const af_element *element,
                         const af_parts *parts, const allowance *a, const af_shares *shares) {
  const af_equation *equation = physics->equation;
  const af_box all = box_of(parts);
  AF_EACH_CELL(part, all) {
    af_shapes shapes[AF_AXES];
    double values[AF_MAX_VARIABLES];
    double primitive[AF_MAX_VARIABLES];
    shapes_of_part(parts, part, shapes);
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
  const af_box all = box_of(parts);
  af_shares shares = {0};
  double common = 1;
  for (int k = 0; k < equation->components; k++) {
    shares.of[k] = 1;
    AF_EACH_CELL(part, all) {
      af_shapes shapes[AF_AXES];
      shapes_of_part(parts, part, shapes);
      shares.of[k] = fmin(shares.of[k],
                          fitting_share(af_cubic_above(element, k, shapes, a->low[k]),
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
static double own_excess(const af_physics *physics, const af_element *element,
                         const af_shapes shapes[AF_AXES], const double *low, int k) {
  const int carrier = physics->equation->carrier;
  return af_cubic_above(element, k, shapes, low[k]) -
         low[k] / low[carrier] * af_cubic_above(element, carrier, shapes, low[carrier]);
}

/* The cubics are not linear in the data, so those of a group do not cancel by themselves. */
static double tracer_excess(const af_physics *physics, const af_groups *groups,
                            const af_element *element, const af_shapes shapes[AF_AXES],
                            const double *low, int k) {
  const int first = physics->equation->components;
  double sum = 0;
  for (const int64_t *group = groups->of; *group; group++) {
    if (!((unsigned)*group >> (unsigned)(k - first) & 1U)) continue;
    for (unsigned left = (unsigned)*group; left; left &= left - 1)
      sum += own_excess(physics, element, shapes, low, first + __builtin_ctz(left));
  }
  return own_excess(physics, element, shapes, low, k) -
         sum * (low[k] / low[physics->equation->carrier]);
}

static void add_tracer_shares(const af_physics *physics, const af_ranges *ranges,
                              const af_element *element, const af_parts *parts, const double *low,
                              af_shares *shares) {
  const af_equation *equation = physics->equation;
  const af_box all = box_of(parts);
  const int carrier = equation->carrier;
  for (int k = equation->components; k < components_of(physics); k++) {
    const double *range = ranges->of[k - equation->components];
    const double fraction = low[k] / low[carrier];
    shares->of[k] = shares->of[carrier];
    AF_EACH_CELL(part, all) {
      af_shapes shapes[AF_AXES];
      shapes_of_part(parts, part, shapes);
      const double load = low[carrier] + shares->of[carrier] *
                                             af_cubic_above(element, carrier, shapes, low[carrier]);
      shares->of[k] =
          fmin(shares->of[k],
               fitting_share(tracer_excess(physics, &ranges->groups, element, shapes, low, k),
                             load * (fraction - range[0]), load * (range[1] - fraction)));
    }
  }
}

/* Fractions keep their sum if they have one share. */
static void level_groups(const af_groups *groups, double *shares) {
  for (const int64_t *group = groups->of; *group; group++) {
    double least = 1;
    for (unsigned left = (unsigned)*group; left; left &= left - 1)
      least = fmin(least, shares[__builtin_ctz(left)]);
    for (unsigned left = (unsigned)*group; left; left &= left - 1)
      shares[__builtin_ctz(left)] = least;
  }
}

static af_shares shares_for(const af_physics *physics, const af_ranges *ranges,
                            const af_element *element, const af_parts *parts, const site *s,
                            allowance *a) {
  set_bounds(physics, ranges, element, s, a);
  set_floors(physics, element, s, a);
  af_shares shares = variable_shares(physics, element, parts, a);
  add_tracer_shares(physics, ranges, element, parts, a->low, &shares);
  level_groups(&ranges->groups, shares.of + physics->equation->components);
  return shares;
}

static void scale(const af_physics *physics, const af_groups *groups, const af_element *element,
                  const af_shapes shapes[AF_AXES], const double *low, const double *shares,
                  double *values) {
  scale_variables(physics, element, shapes, low, shares, values);
  af_carry_tracers(physics, low, values);
  for (int k = physics->equation->components; k < components_of(physics); k++)
    values[k] += shares[k] * tracer_excess(physics, groups, element, shapes, low, k);
}

static void get_old(const af_physics *physics, const af_element *element, int point,
                    double *values) {
  for (int k = 0; k < components_of(physics); k++)
    values[k] = element->of[k].values[point];
}

af_shares af_shares_of(const af_physics *physics, const af_ranges *ranges,
                       const af_element *element, const af_parts *parts) {
  allowance a = {0};
  get_old(physics, element, af_lattice_middle(element->dimensions), a.low);
  const site inside = site_at(element->dimensions, (const int[]){1, 1, 1});
  return shares_for(physics, ranges, element, parts, &inside, &a);
}

void af_part_mean(const af_physics *physics, const af_groups *groups, const af_element *element,
                  const af_shapes shapes[AF_AXES], const double *shares, double *values) {
  double averages[AF_MAX_COMPONENTS] = {0};
  get_old(physics, element, af_lattice_middle(element->dimensions), averages);
  scale(physics, groups, element, shapes, averages, shares, values);
}

/* Between the old values around the point, the average among them, linearly. */
static void interpolate(const af_physics *physics, const af_element *element, const site *s,
                        const double position[AF_AXES], double *values) {
  af_mixture around;
  af_mixture_clear(&around, components_of(physics));
  for (int n = 0; n < s->count; n++) {
    double weight = 1;
    for (int d = 0; d < element->dimensions; d++)
      weight *= fmax(0, 1 - fabs(2 * position[d] - (af_lattice_place(s->points[n], d) - 1)));
    if (weight != 0) get_old(physics, element, s->points[n], af_mixture_add(&around, weight));
  }
  (void)af_mixture_mean(&around, values);
}

void af_point_value(const af_physics *physics, const af_ranges *ranges, const af_element *element,
                    const double position[AF_AXES], double *values) {
  int places[AF_AXES] = {0};
  af_shapes shapes[AF_AXES] = {0};
  bool is_old = true;
  for (int d = 0; d < element->dimensions; d++) {
    places[d] = 1 + (position[d] == 0.5) - (position[d] == -0.5);
    shapes[d] = af_shapes_at(position[d]);
    is_old &= places[d] != 1 || position[d] == 0;
  }
  if (is_old && af_lattice_point(places) != af_lattice_middle(element->dimensions)) {
    get_old(physics, element, af_lattice_point(places), values);
    return;
  }
  const site s = site_at(element->dimensions, places);
  allowance a = {0};
  interpolate(physics, element, &s, position, a.low);
  const af_parts point = {{1, 1, 1}, {&shapes[AF_X], &shapes[AF_Y], &shapes[AF_Z]}};
  const af_shares shares = shares_for(physics, ranges, element, &point, &s, &a);
  scale(physics, &ranges->groups, element, shapes, a.low, shares.of, values);
}
