#include "grid/curved_cells.h"

#include "case/jumps.h"

/* A part is halved if two rules differ over it by this share of its largest sample, up to so many
 * times in 2D and 3D. */
#define LEAST_CUT 1e-4
static const int most_levels[] = {[2] = 5, [3] = 2};

static int place_count(int dimensions) {
  return 3 * af_face_points(dimensions);
}

void af_map_cell(const af_grid *grid, af_cell cell, af_cell_map *map) {
  const af_cell centre = af_lattice_place(grid, AF_KIND_AVERAGE, cell);
  map->dimensions = grid->dimensions;
  map->centre = af_position(grid, centre);
  for (int n = 0; n < place_count(grid->dimensions); n++) {
    af_cell place = centre;
    for (int d = 0; d < grid->dimensions; d++)
      place.at[d] += n / af_gauss_step(d) % 3 - 1;
    const af_vector offset = af_way(grid, centre, place);
    for (int e = 0; e < AF_AXES; e++)
      map->offsets[e][n] = offset.of[e];
    map->weights[n] = af_metric(grid, af_weight_slot(grid->dimensions, n), cell);
  }
}

double af_within_cell(int dimensions, const double *values, const double shift[AF_AXES]) {
  double f[AF_CELL_PLACES / 3] = {0};
  for (int d = 0, count = place_count(dimensions) / 3; d < dimensions;
       d++, count /= 3, values = f) {
    for (ptrdiff_t n = 0; n < count; n++) {
      const double *three = values + 3 * n;
      f[n] = three[1] + shift[d] * ((three[2] - three[0]) +
                                    2 * shift[d] * ((three[0] + three[2]) - 2 * three[1]));
    }
  }
  return f[0];
}

af_vector af_mapped(const af_cell_map *map, const double shift[AF_AXES]) {
  af_vector position = map->centre;
  for (int e = 0; e < map->dimensions; e++)
    position.of[e] += af_within_cell(map->dimensions, map->offsets[e], shift);
  return position;
}

typedef struct {
  const af_grid *grid;
  const af_physics *physics;
  af_state_source source;
  const af_place *centre;
  af_cell_map map;
  double level[AF_MAX_COMPONENTS]; /* the state at the centre: means are taken above it, so that
                                      constants stay exact */
  af_bad_state *bad;
  bool is_admissible;
} sampler;

/* The integrals over a part of each component above its level, and of 1. */
typedef struct {
  double of[AF_MAX_COMPONENTS], volume;
  double largest[AF_MAX_COMPONENTS];
} sums;

static void sample(sampler *s, const double shift[AF_AXES], double *conserved) {
  const af_vector position = af_mapped(&s->map, shift);
  af_place place = *s->centre;
  for (int d = 0; d < s->grid->dimensions; d++) {
    place.at[d] = position.of[d];
    place.logical[d] += shift[d] / s->grid->axis[d].cells;
  }
  s->is_admissible &= af_sample_point(s->grid, s->physics, s->source, &place, conserved, s->bad);
}

/* Of three values along each axis. It overwrites them. */
static double by_rule(double *f, int count, double outer_weight) {
  for (; count > 1; count /= 3) {
    for (ptrdiff_t n = 0; n < count / 3; n++)
      f[n] = outer_weight * (f[3 * n] + f[3 * n + 2]) + (1 - 2 * outer_weight) * f[3 * n + 1];
  }
  return f[0];
}

/* By Gauss's rule, or else by Simpson's just inside the part's borders, where a jump may lie. */
static sums integrate(sampler *s, const double middle[AF_AXES], double side, bool by_gauss) {
  const int dimensions = s->grid->dimensions;
  const int components = s->grid->layout.components;
  double values[AF_MAX_COMPONENTS + 1][AF_CELL_PLACES] = {{0}};
  sums found = {0};
  for (int n = 0; n < place_count(dimensions); n++) {
    double shift[AF_AXES] = {0};
    for (int d = 0; d < dimensions; d++) {
      const int way = n / af_gauss_step(d) % 3 - 1;
      shift[d] = middle[d] + way * side * (by_gauss ? AF_GAUSS_OFFSET : 0.49999);
    }
    double conserved[AF_MAX_COMPONENTS];
    sample(s, shift, conserved);
    values[components][n] = fmax(af_within_cell(dimensions, s->map.weights, shift), 0);
    for (int k = 0; k < components; k++) {
      values[k][n] = values[components][n] * (conserved[k] - s->level[k]);
      found.largest[k] = fmax(found.largest[k], fabs(conserved[k]));
    }
  }
  const double outer_weight = by_gauss ? AF_GAUSS_OUTER_WEIGHT : 1.0 / 6;
  for (int k = 0; k < components; k++)
    found.of[k] = by_rule(values[k], place_count(dimensions), outer_weight);
  found.volume = by_rule(values[components], place_count(dimensions), outer_weight);
  return found;
}

static bool is_cut(sampler *s, const double middle[AF_AXES], double side, const sums *gauss,
                   int heeded) {
  sampler trial = *s; /* a formula need not hold so near the border */
  trial.bad = &(af_bad_state){0};
  const sums simpson = integrate(&trial, middle, side, false);
  bool found = false;
  for (int k = 0; k < heeded; k++)
    found |= fabs(simpson.of[k] / simpson.volume - gauss->of[k] / gauss->volume) >
             LEAST_CUT * simpson.largest[k];
  return found;
}

/* For each unit of its logical volume. The first `heeded` components may have it halved. */
// NOLINTNEXTLINE(misc-no-recursion): the levels bound the depth
static sums integrate_part(sampler *s, const double middle[AF_AXES], double side, int levels,
                           int heeded) {
  const int dimensions = s->grid->dimensions;
  sums whole = integrate(s, middle, side, true);
  if (levels == 0 || !is_cut(s, middle, side, &whole, heeded)) return whole;
  sums parts[AF_MAX_KINDS] = {0};
  for (int n = 0; n < af_kinds(dimensions); n++) {
    double corner[AF_AXES] = {0};
    for (int d = 0; d < dimensions; d++)
      corner[d] = middle[d] + (af_on_border((af_kind)n, d) ? 0.25 : -0.25) * side;
    parts[n] = integrate_part(s, corner, 0.5 * side, levels - 1, heeded);
  }
  const ptrdiff_t stride = sizeof *parts / sizeof(double);
  for (int k = 0; k < s->grid->layout.components; k++)
    whole.of[k] = af_corner_sum(dimensions, &parts->of[k], stride) / af_kinds(dimensions);
  whole.volume = af_corner_sum(dimensions, &parts->volume, stride) / af_kinds(dimensions);
  return whole;
}

static void find_mean(sampler *s, int levels, int heeded, double *conserved) {
  const sums found = integrate_part(s, (double[AF_AXES]){0}, 1, levels, heeded);
  for (int k = 0; k < s->grid->layout.components; k++)
    conserved[k] = s->level[k] + found.of[k] / found.volume;
}

/* The tracers' own jumps set only their fractions, so that they have no effect on the rest. */
bool af_sample_mapped_cell(const af_grid *grid, const af_physics *physics, af_state_source source,
                           const af_place *centre, const af_cell_map *map, double *conserved,
                           af_bad_state *bad) {
  const af_case *c = grid->c;
  sampler s = {grid, physics, source, centre, *map, .bad = bad, .is_admissible = true};
  sample(&s, (double[AF_AXES]){0}, s.level);
  const bool divides = (source == AF_STATE_INITIAL || source == AF_STATE_EXACT) &&
                       af_case_has_jumps(c, source) && !af_case_has_jumps(c, AF_STATE_BACKGROUND);
  const int levels = divides ? most_levels[grid->dimensions] : 0;
  find_mean(&s, levels, c->equation->components, conserved);
  if (!divides || c->tracers == 0) return s.is_admissible;
  double divided[AF_MAX_COMPONENTS];
  find_mean(&s, levels, c->components, divided);
  af_carry_tracers(physics, divided, conserved);
  return s.is_admissible;
}

bool af_sample_curved_cell(const af_grid *grid, const af_physics *physics, af_state_source source,
                           const af_place *centre, double *conserved, af_bad_state *bad) {
  af_cell_map map = {0};
  af_map_cell(grid, af_owner_of(centre->lattice), &map);
  return af_sample_mapped_cell(grid, physics, source, centre, &map, conserved, bad);
}
