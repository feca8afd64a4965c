#include "grid/sampling.h"

#include <math.h>
#include <string.h>

#include "base/error.h"
#include "case/jumps.h"
#include "grid/curved_cells.h"
#include "grid/geometry.h"

/* A cell's parts are halved until enough of them may hold a jump, or they are 2^-20 of its side.
 * The corners round a point need fewer, since nothing is conserved there. In 3D a part has 27
 * samples, and far more cells are cut. */
typedef struct {
  int enough_parts, most_levels;
} effort;

enum { MOST_PARTS = 64 };
static const effort for_cells[] = {[2] = {MOST_PARTS, 20}, [3] = {16, 20}};
static const effort for_points[] = {[2] = {8, 20}, [3] = {4, 4}};

/* A corner is cut by a jump if dividing it changes a watched variable by this share. */
#define LEAST_CUT 1e-3

/* The Gauss sum over a plane, as a correction to its centre so that constants stay exact, and
 * grouped so that mirrored or transposed data give the same bits. `tilt` weights it by the radius.
 */
// NOLINTBEGIN(clang-analyzer-core.uninitialized.Assign): a part that varies has all its samples
static double plane_mean(const double f[9], double tilt) {
  const double centre = f[4];
  double e[3][3];
  for (int n = 0; n < 9; n++)
    e[n / 3][n % 3] = f[n] - centre;
  const double sides = (e[1][0] + e[1][2]) + (e[0][1] + e[2][1]);
  const double corners = (e[0][0] + e[2][2]) + (e[0][2] + e[2][0]);
  const double rise = AF_GAUSS_OUTER_WEIGHT * ((e[2][0] - e[0][0]) + (e[2][2] - e[0][2])) +
                      AF_GAUSS_INNER_WEIGHT * (e[2][1] - e[0][1]);
  return centre + AF_GAUSS_OUTER_WEIGHT * (AF_GAUSS_INNER_WEIGHT * sides +
                                           AF_GAUSS_OUTER_WEIGHT * corners + tilt * rise);
}
// NOLINTEND(clang-analyzer-core.uninitialized.Assign)

static bool same_values(const af_grid *grid, const double *one, const double *other) {
  bool same = true;
  for (int k = 0; k < grid->layout.components; k++)
    same &= one[k] == other[k];
  return same;
}

/* By how much the radius grows over a part, relative to that of its centre. */
static double widening(const af_grid *grid, const af_part *p) {
  const double growth = p->sides[AF_Y] * af_widening(grid, &p->centre, AF_Y);
  return growth < -2 ? -2 : growth < 2 ? growth : 2;
}

static double gauss_mean(const af_grid *grid, const af_part *p,
                         const double f[AF_MAX_GAUSS_POINTS]) {
  const double tilt = AF_GAUSS_OFFSET * widening(grid, p);
  const double first = plane_mean(f, tilt);
  if (grid->dimensions == 2) return first;
  const double middle = plane_mean(f + 9, tilt);
  return middle + AF_GAUSS_OUTER_WEIGHT * ((first - middle) + (plane_mean(f + 18, tilt) - middle));
}

void af_sample_primitive_means(const af_grid *grid, af_state_source source, const af_place *centre,
                               double *means) {
  if (grid->mesh) {
    af_case_state(grid->c, source, centre, means);
    return;
  }
  const af_part cell = af_whole_cell(centre);
  double values[AF_MAX_COMPONENTS][AF_MAX_GAUSS_POINTS];
  for (int n = 0; n < af_gauss_count(grid->dimensions); n++) {
    const af_place place = af_gauss_point(grid->dimensions, &cell, n);
    af_case_state(grid->c, source, &place, means);
    for (int k = 0; k < grid->layout.components; k++)
      values[k][n] = means[k];
  }
  for (int k = 0; k < grid->layout.components; k++)
    means[k] = gauss_mean(grid, &cell, values[k]);
}

typedef struct {
  const af_grid *grid;
  const af_physics *physics;
  af_state_source source;
  int heeded; /* how many components may have a cell divided for their jumps */
} sampler;

/* A part that is flat along an axis lies on a face. There only the normal field is wanted. */
static int normal_of(const af_grid *grid, const af_part *p) {
  for (int d = 0; d < grid->dimensions; d++) {
    if (p->sides[d] == 0) return d;
  }
  return -1;
}

static void gauss_normal_field(const sampler *s, const af_part *p, int d, double *conserved) {
  const af_grid *grid = s->grid;
  const int k = grid->c->equation->field->first + d;
  double values[AF_MAX_GAUSS_POINTS] = {0};
  for (int n = 0; n < af_gauss_count(grid->dimensions); n++) {
    const af_place place = af_gauss_point(grid->dimensions, p, n);
    const bool is_new = n / af_gauss_step(d) % 3 == 0;
    values[n] =
        is_new ? af_case_formula(grid->c, s->source, k, &place) : values[n - af_gauss_step(d)];
  }
  memset(conserved, 0, sizeof *conserved * grid->layout.components);
  conserved[k] = gauss_mean(grid, p, values);
}

static bool gauss_average(const sampler *s, const af_part *p, double *conserved,
                          af_bad_state *bad) {
  const af_grid *grid = s->grid;
  if (normal_of(grid, p) >= 0) {
    gauss_normal_field(s, p, normal_of(grid, p), conserved);
    return true;
  }
  int twins[AF_MAX_GAUSS_POINTS];
  af_place places[AF_MAX_GAUSS_POINTS];
  double primitives[AF_MAX_GAUSS_POINTS][AF_MAX_COMPONENTS];
  bool uniform = true;
  const int count = af_case_find_twins(grid->c, s->source, p, twins);
  for (int n = 0; n < count; n++) {
    if (n > 0 && twins[n] != n) continue;
    places[n] = af_gauss_point(grid->dimensions, p, n);
    af_case_state(grid->c, s->source, &places[n], primitives[n]);
    uniform = uniform && same_values(grid, primitives[n], primitives[0]);
  }
  if (uniform) return af_convert(s->physics, &p->centre, primitives[0], conserved, bad);

  double values[AF_MAX_COMPONENTS][AF_MAX_GAUSS_POINTS];
  bool is_admissible = true;
  for (int n = 0; n < count; n++) {
    const bool is_new = n == 0 || twins[n] == n;
    if (is_new) is_admissible &= af_convert(s->physics, &places[n], primitives[n], conserved, bad);
    for (int k = 0; k < grid->layout.components; k++)
      values[k][n] = is_new ? conserved[k] : values[k][twins[n]];
  }
  for (int k = 0; k < grid->layout.components; k++)
    conserved[k] = gauss_mean(grid, p, values[k]);
  return is_admissible;
}

static bool may_jump(const sampler *s, af_state_source source, const af_part *p) {
  return af_case_jump_axes(s->grid->c, source, s->heeded, p) != 0;
}

static unsigned all_axes(const af_grid *grid) {
  return af_node_kind(grid->dimensions);
}

/* Halves a part along some axes, and keeps the upper half where n has the bit. */
static af_part corner_of(af_part p, unsigned axes, unsigned n) {
  for (unsigned d = 0; d < AF_AXES; d++) {
    if (!(axes >> d & 1U)) continue;
    p.centre.at[d] += (n >> d & 1U ? 0.25 : -0.25) * (p.sides[d] * p.centre.size[d]);
    p.sides[d] *= 0.5;
  }
  return p;
}

/* How often to halve a part. A small charge is thus followed as closely as a long front. */
static int count_levels(const sampler *s, const af_part *whole, unsigned axes, effort limit) {
  af_part cut[2][MOST_PARTS];
  cut[0][0] = *whole;
  unsigned count = 1;
  int level = 0;
  for (; count > 0 && (int)count < limit.enough_parts && level < limit.most_levels; level++) {
    int found = 0;
    for (unsigned n = 0; n < AF_MAX_KINDS * count && found < limit.enough_parts; n++) {
      if (n % AF_MAX_KINDS & ~axes) continue;
      const af_part p = corner_of(cut[level % 2][n / AF_MAX_KINDS], axes, n);
      if (may_jump(s, s->source, &p)) cut[1 - level % 2][found++] = p;
    }
    count = (unsigned)found;
  }
  return level;
}

/* NOLINTNEXTLINE(misc-no-recursion): the levels bound the depth */
static bool halved_average(const sampler *s, const af_part *p, unsigned axes, int levels,
                           double *conserved) {
  af_bad_state bad;
  if (levels == 0 || !may_jump(s, s->source, p)) return gauss_average(s, p, conserved, &bad);
  double q[AF_MAX_KINDS][AF_MAX_COMPONENTS];
  for (unsigned n = 0; n < AF_MAX_KINDS; n++) {
    if (n & ~axes) {
      memcpy(q[n], q[n & axes], sizeof **q * s->grid->layout.components);
      continue;
    }
    const af_part corner = corner_of(*p, axes, n);
    if (!halved_average(s, &corner, axes, levels - 1, q[n])) return false;
  }
  for (int k = 0; k < s->grid->layout.components; k++) {
    const double rise = (q[2][k] + q[3][k]) - (q[0][k] + q[1][k]); /* of a ring */
    const double sum = af_corner_sum(s->grid->dimensions, &q[0][k], AF_MAX_COMPONENTS);
    conserved[k] = (sum + 0.25 * widening(s->grid, p) * rise) / af_kinds(s->grid->dimensions);
  }
  return true;
}

/* In 3D only the axes that cross a jump are halved, so that a plane is found to the last level. */
static bool divided_average(const sampler *s, const af_part *p, const effort *limits,
                            double *conserved) {
  const af_grid *grid = s->grid;
  const unsigned axes =
      grid->dimensions == 3 ? af_case_jump_axes(grid->c, s->source, s->heeded, p) : all_axes(grid);
  return halved_average(s, p, axes, count_levels(s, p, axes, limits[grid->dimensions]), conserved);
}

/* Order 3 keeps the paper's rule. An inflow is sampled in every stage, and a cell that a
 * background's jump cuts must stay in balance with it. */
static bool is_divided(const sampler *s, const af_part *cell) {
  const af_case *c = s->grid->c;
  return c->order == 4 && (s->source == AF_STATE_INITIAL || s->source == AF_STATE_EXACT) &&
         may_jump(s, s->source, cell) && !may_jump(s, AF_STATE_BACKGROUND, cell);
}

static bool divide(const sampler *s, const af_part *cell, double *divided) {
  return is_divided(s, cell) && divided_average(s, cell, for_cells, divided);
}

/* The tracers' own jumps set only their fractions, so that they have no effect on the rest. */
static bool sample_average(sampler s, const af_part *cell, double *conserved, af_bad_state *bad) {
  const af_equation *equation = s.physics->equation;
  const int components = s.grid->layout.components;
  if (!gauss_average(&s, cell, conserved, bad)) return false;
  double divided[AF_MAX_COMPONENTS];
  s.heeded = equation->components;
  if (divide(&s, cell, divided)) memcpy(conserved, divided, sizeof *divided * components);
  s.heeded = components;
  if (components == equation->components || !divide(&s, cell, divided)) return true;
  for (int k = equation->components; k < components; k++)
    conserved[k] = divided[k] * (conserved[equation->carrier] / divided[equation->carrier]);
  return true;
}

bool af_sample(const af_grid *grid, const af_physics *physics, af_state_source source, af_kind kind,
               const af_place *place, double *conserved, af_bad_state *bad) {
  if (kind != AF_KIND_AVERAGE) return af_sample_point(grid, physics, source, place, conserved, bad);
  if (grid->mesh) return af_sample_curved_cell(grid, physics, source, place, conserved, bad);
  const af_part cell = af_whole_cell(place);
  return sample_average((sampler){grid, physics, source, 0}, &cell, conserved, bad);
}

double af_sample_normal_field(const af_grid *grid, af_state_source source, int d,
                              const af_place *middle) {
  const int k = grid->c->equation->field->first + d;
  if (!af_case_formula_varies_in_space(grid->c, source, k))
    return af_case_formula(grid->c, source, k, middle);
  const sampler s = {grid, NULL, source, k + 1};
  af_part face = af_whole_cell(middle);
  face.sides[d] = 0;
  const unsigned axes =
      af_case_jump_axes(grid->c, source, s.heeded, &face) & ~(unsigned)af_face_kind(d);
  const int levels = axes ? count_levels(&s, &face, axes, for_cells[grid->dimensions]) : 0;
  double values[AF_MAX_COMPONENTS];
  (void)halved_average(&s, &face, axes, levels, values);
  return values[k];
}

bool af_initial_cell_is_divided(const af_grid *grid, const af_place *centre) {
  const sampler s = {grid, NULL, AF_STATE_INITIAL, grid->c->equation->components};
  const af_part cell = af_whole_cell(centre);
  return is_divided(&s, &cell);
}

af_corner af_sample_corner(const af_grid *grid, const af_physics *physics, const af_place *centre,
                           bool may_be_cut, int n, double *conserved) {
  const af_equation *equation = physics->equation;
  const sampler s = {grid, physics, AF_STATE_INITIAL, equation->components};
  const af_part corner = corner_of(af_whole_cell(centre), all_axes(grid), (unsigned)n);
  af_bad_state bad;
  if (!gauss_average(&s, &corner, conserved, &bad)) return AF_CORNER_INADMISSIBLE;
  if (!may_be_cut || !may_jump(&s, s.source, &corner)) return AF_CORNER_WHOLE;
  double whole[AF_MAX_COMPONENTS];
  double divided[AF_MAX_COMPONENTS];
  af_to_primitive(physics, conserved, whole);
  if (!divided_average(&s, &corner, for_points, conserved)) return AF_CORNER_INADMISSIBLE;
  af_to_primitive(physics, conserved, divided);
  for (int m = 0; m < equation->watched_count; m++) {
    const int k = equation->watched[m];
    if (fabs(divided[k] - whole[k]) > LEAST_CUT * fabs(divided[k])) return AF_CORNER_CUT;
  }
  return AF_CORNER_WHOLE;
}

static bool jumps_at_first(double values[3][AF_MAX_COMPONENTS], int k) {
  const double round_off = 1e-12 * fabs(values[1][k]);
  return fabs(values[0][k] - values[1][k]) > 4 * fabs(values[1][k] - values[2][k]) + round_off;
}

/* By a share of a cell, along the grid's line. */
static af_place nudged(const af_grid *grid, af_place place, int d, double share) {
  if (!grid->mesh) {
    place.at[d] += share * place.size[d];
    return place;
  }
  const af_cell lattice = place.lattice;
  const af_vector way = af_way(grid, af_moved(lattice, d, -1), af_moved(lattice, d, 1));
  for (int e = 0; e < grid->dimensions; e++)
    place.at[e] += share * way.of[e];
  place.logical[d] += share / grid->axis[d].cells;
  return place;
}

bool af_sample_from_outside(const af_grid *grid, const af_physics *physics, af_state_source source,
                            af_side side, const af_place *place, double *conserved,
                            af_bad_state *bad) {
  const double nudge = side % 2 == 0 ? -0x1p-8 : 0x1p-8; /* in cells */
  af_place places[3] = {*place, *place, *place};
  double values[3][AF_MAX_COMPONENTS];
  for (int n = 0; n < 3; n++) {
    places[n] = nudged(grid, *place, (int)side / 2, n * nudge);
    af_case_state(grid->c, source, &places[n], values[n]);
    if (n == 1 && same_values(grid, values[0], values[1]))
      return af_convert(physics, place, values[0], conserved, bad);
  }
  const int variables = physics->equation->components;
  /* Each tracer chooses for itself, so that it has no effect on the rest. */
  for (int k = variables; k < grid->layout.components; k++) {
    const bool outer = jumps_at_first(values, k) || !(values[0][k] >= 0 && values[0][k] <= 1);
    values[0][k] = values[1][k] = values[outer][k];
  }
  bool jumps = af_flaw(physics, values[0]) != AF_NO_FLAW;
  for (int k = 0; k < variables; k++)
    jumps |= jumps_at_first(values, k);
  return af_convert(physics, &places[jumps], values[jumps], conserved, bad);
}

af_state_text af_state_name(af_state_source source) {
  af_state_text name;
  (void)snprintf(name.text, sizeof name.text, "the [%s] state", af_state_sections[source]);
  return name;
}

static af_state_text flaw_in_words(const af_case *c, const af_physics *physics,
                                   const double *primitive) {
  af_state_text words;
  const int k = af_flaw(physics, primitive);
  if (k == AF_NO_FLAW) {
    (void)snprintf(words.text, sizeof words.text, "%s", c->equation->hidden_flaw);
  } else if (k >= c->equation->components) {
    (void)snprintf(words.text, sizeof words.text, "the fraction of tracer %s is %g, outside [0, 1]",
                   af_primitive_name(c, k), primitive[k]);
  } else {
    (void)snprintf(words.text, sizeof words.text, "%s is not %s", af_primitive_name(c, k),
                   isfinite(primitive[k]) ? "positive" : "finite");
  }
  return words;
}

af_status af_report_bad_state(const af_grid *grid, const af_physics *physics, const char *subject,
                              const af_bad_state *bad, af_status status, af_error *error) {
  return af_fail(error, status, "%s: %s is inadmissible at %s, t = %.9g: %s (%s)", grid->c->source,
                 subject, af_place_in_words(grid->c, &bad->place).text, bad->place.t,
                 flaw_in_words(grid->c, physics, bad->primitive).text,
                 af_state_in_words(physics, bad->primitive).text);
}
