/* A cell is the map that has the parabolas through its places. The normals of its faces then close
 * exactly under Simpson's rule. A point's metrics come from the five-point differences that the
 * scheme takes there, so that a linear field has its exact gradient, even at a kink. */
#include "grid/metrics.h"

#include <stdio.h>

#include "grid/memory.h"
#include "grid/mesh.h"

#define DENT 0.1       /* of the centre's Jacobian: how far below zero that of a corner may be */
#define COLLAPSED 1e-9 /* of the face opposite */
#define MOST_GHOST_WEIGHT 8
#define MOST_FINER 3 /* a point's metrics beside those of its cells: more is a corner */

enum { MOST_PLACES = 27 };
static const int strides[AF_AXES] = {1, 3, 9}; /* from one place of a cell to the next */

typedef struct {
  af_grid *grid;
  int dimensions, places; /* of a cell */
  double handedness;
} measurer;

static double *slot_of(const measurer *m, int slot, af_cell cell) {
  return m->grid->metrics + af_index(&m->grid->metric_layout, 0, slot, cell);
}

static void set_vector(const measurer *m, int slot, af_cell cell, af_vector v) {
  for (int e = 0; e < m->dimensions; e++)
    *slot_of(m, slot + e, cell) = v.of[e];
}

/* The normal across d, times the area that the other tangents span. */
static af_vector cofactor(const measurer *m, const af_vector tangents[AF_AXES], int d) {
  return af_times(m->handedness,
                  af_cross(tangents[(d + 1) % AF_AXES], tangents[(d + 2) % AF_AXES]));
}

static double jacobian(const measurer *m, const af_vector tangents[AF_AXES]) {
  return af_dot(tangents[AF_X], cofactor(m, tangents, AF_X));
}

/* ---- Cells and faces */

typedef struct {
  af_vector tangents[MOST_PLACES][AF_AXES];
  double radii[MOST_PLACES]; /* 1 if it is no ring */
  double jacobians[MOST_PLACES];
} shape;

static af_cell place_in(const measurer *m, af_cell cell, int n) {
  for (int d = 0; d < m->dimensions; d++, n /= 3)
    cell.at[d] = 2 * cell.at[d] + n % 3;
  return cell;
}

static void find_shape(const measurer *m, af_cell cell, shape *found) {
  for (int n = 0; n < m->places; n++) {
    const af_cell place = place_in(m, cell, n);
    found->radii[n] = m->grid->axisymmetric ? fabs(af_position(m->grid, place).of[AF_Y]) : 1;
    if (m->dimensions == 2) found->tangents[n][AF_Z] = (af_vector){{0, 0, 1}};
    for (int d = 0; d < m->dimensions; d++) {
      if (n / strides[d] % 3 != 0) continue;
      const af_vector first = af_way(m->grid, place, af_moved(place, d, 1));
      const af_vector second = af_way(m->grid, af_moved(place, d, 1), af_moved(place, d, 2));
      found->tangents[n][d] = af_minus(af_times(3, first), second);
      found->tangents[n + strides[d]][d] = af_plus(first, second);
      found->tangents[n + 2 * strides[d]][d] = af_minus(af_times(3, second), first);
    }
  }
  for (int n = 0; n < m->places; n++)
    found->jacobians[n] = jacobian(m, found->tangents[n]);
}

/* By Simpson's rule, over 3, 9 or 27 places. It overwrites them. */
static double mean_of(double *f, int count) {
  for (; count > 1; count /= 3) {
    for (ptrdiff_t n = 0; n < count / 3; n++)
      f[n] = ((f[3 * n] + f[3 * n + 2]) + 4 * f[3 * n + 1]) / 6;
  }
  return f[0];
}

typedef struct {
  af_vector normals[MOST_PLACES / 3], mean; /* times the area */
} face;

static face face_of(const measurer *m, const shape *s, int d, int side, bool is_weighted) {
  face found = {0};
  double parts[AF_AXES][MOST_PLACES / 3];
  for (int n = 0; n < m->places / 3; n++) {
    const int place = 2 * side * strides[d] + n % 3 * strides[af_tangent(d, 0)] +
                      n / 3 * strides[af_tangent(d, 1)];
    found.normals[n] =
        af_times(is_weighted ? s->radii[place] : 1, cofactor(m, s->tangents[place], d));
    for (int e = 0; e < AF_AXES; e++)
      parts[e][n] = found.normals[n].of[e];
  }
  for (int e = 0; e < AF_AXES; e++)
    found.mean.of[e] = mean_of(parts[e], m->places / 3);
  return found;
}

/* One on the axis has no area, and the normals that it would have in a plane. */
static void set_near_face(const measurer *m, af_cell cell, const shape *s, int d) {
  face near = face_of(m, s, d, 0, true);
  const double area = *slot_of(m, af_area_slot(m->dimensions, d), cell) = af_length(near.mean);
  if (area == 0) near = face_of(m, s, d, 0, false);
  const double scale = 1 / af_length(near.mean);
  for (int n = 0; n <= m->places / 3; n++)
    set_vector(m, af_face_normal_slot(m->dimensions, d, n, 0), cell,
               af_times(scale, n < m->places / 3 ? near.normals[n] : near.mean));
}

/* A gradient of no length keeps no normal. */
static void set_gradients(const measurer *m, af_kind kind, af_cell cell,
                          const af_vector gradients[AF_AXES], const double least[AF_AXES]) {
  for (int d = 0; d < m->dimensions; d++) {
    const double inverse_size = fmax(af_length(gradients[d]), least[d]);
    *slot_of(m, af_inverse_size_slot(m->dimensions, kind, d), cell) = inverse_size;
    set_vector(m, af_normal_slot(m->dimensions, kind, d, 0), cell,
               af_times(1 / inverse_size, gradients[d]));
  }
  double diagonal = 0;
  for (unsigned signs = 0; signs < 4; signs++) {
    const af_vector planar =
        af_plus(gradients[AF_X], af_times(signs & 1U ? -1 : 1, gradients[AF_Y]));
    diagonal =
        fmax(diagonal, af_length(af_plus(planar, af_times(signs & 2U ? -1 : 1, gradients[AF_Z]))));
  }
  *slot_of(m, af_diagonal_slot(m->dimensions, kind), cell) = diagonal;
}

static void set_cell(const measurer *m, af_cell cell, const shape *s) {
  const int centre = m->places / 2;
  double volumes[MOST_PLACES];
  double weights[MOST_PLACES];
  for (int n = 0; n < m->places; n++) {
    volumes[n] = s->jacobians[n] * s->radii[n];
    weights[n] = fmax(volumes[n], 0) / (s->jacobians[centre] * s->radii[centre]);
    *slot_of(m, af_weight_slot(m->dimensions, n), cell) = weights[n];
  }
  const double inverse_volume = 1 / mean_of(volumes, m->places);
  *slot_of(m, af_inverse_volume_slot(m->dimensions), cell) = inverse_volume;
  *slot_of(m, af_share_slot(m->dimensions), cell) =
      1 / ((m->dimensions == 2 ? 36 : 216) * mean_of(weights, m->places));
  af_vector gradients[AF_AXES] = {{{0}}};
  for (int d = 0; d < m->dimensions; d++)
    gradients[d] = af_times(0.5 * inverse_volume, af_plus(face_of(m, s, d, 0, true).mean,
                                                          face_of(m, s, d, 1, true).mean));
  set_gradients(m, AF_KIND_AVERAGE, cell, gradients, (double[AF_AXES]){0});
  if (!m->grid->axisymmetric) return;
  double sections[MOST_PLACES];
  for (int n = 0; n < m->places; n++)
    sections[n] = *slot_of(m, af_section_slot(n), cell) = s->jacobians[n] * inverse_volume;
  *slot_of(m, af_inverse_radius_slot(AF_KIND_AVERAGE), cell) = mean_of(sections, m->places);
}

static bool is_folded(const measurer *m, const shape *s) {
  const double centre = s->jacobians[m->places / 2];
  bool is_sound = centre > 0;
  for (int n = 0; n < m->places; n++)
    is_sound &= s->jacobians[n] >= -DENT * centre;
  return !is_sound;
}

/* A ghost beyond a side may have any shape. */
static bool is_shapely(const measurer *m, const shape *s) {
  const double centre = s->jacobians[m->places / 2] * s->radii[m->places / 2];
  bool found = !is_folded(m, s);
  for (int n = 0; n < m->places; n++)
    found &= s->jacobians[n] * s->radii[n] < MOST_GHOST_WEIGHT * centre;
  return found;
}

static bool is_in_domain(const af_grid *grid, af_cell cell) {
  const af_cell nearest = af_nearest_unknown(grid, AF_KIND_AVERAGE, cell);
  return nearest.at[AF_X] == cell.at[AF_X] && nearest.at[AF_Y] == cell.at[AF_Y] &&
         nearest.at[AF_Z] == cell.at[AF_Z];
}

/* Whether it is the image of a cell of the domain, beyond a cut or an axis. */
static bool is_image(const measurer *m, af_cell cell) {
  const af_grid *grid = m->grid;
  const af_cell nearest = af_nearest_unknown(grid, AF_KIND_AVERAGE, cell);
  bool found = true;
  for (int d = 0; d < m->dimensions; d++) {
    const af_side side = 2 * d + (cell.at[d] > nearest.at[d]);
    const af_cell centre = place_in(m, cell, m->places / 2);
    found &= cell.at[d] == nearest.at[d] || af_is_joined(grid, side, centre) ||
             af_is_on_axis(grid, side, centre);
  }
  return found;
}

static void measure_cell(const measurer *m, af_cell cell) {
  shape s;
  find_shape(m, cell, &s);
  for (int d = 0; d < m->dimensions; d++)
    set_near_face(m, cell, &s, d);
  if (!is_in_domain(m->grid, cell) && !is_image(m, cell) && !is_shapely(m, &s))
    find_shape(m, af_nearest_unknown(m->grid, AF_KIND_AVERAGE, cell), &s);
  set_cell(m, cell, &s);
}

/* ---- Points */

static af_vector way_from(const measurer *m, af_cell place, int d, int steps) {
  const af_cut cut = af_cut_of(m->grid);
  const af_cell end = af_moved(place, d, steps);
  const af_axis *across = &m->grid->axis[cut.side / 2];
  const bool is_on_cut =
      af_is_joined(m->grid, cut.side, place) &&
      place.at[cut.side / 2] + 2 * across->first == (int)(cut.side % 2) * 2 * across->cells;
  /* Both copies of such a point must have the same metrics. */
  if (is_on_cut && d == cut.along)
    return af_minus(af_camber_position(m->grid, end), af_camber_position(m->grid, place));
  return af_way(m->grid, place, end);
}

static af_vector gradient_in(const measurer *m, af_cell cell, int d) {
  af_vector normal = {{0}};
  for (int e = 0; e < m->dimensions; e++)
    normal.of[e] = *slot_of(m, af_normal_slot(m->dimensions, AF_KIND_AVERAGE, d, e), cell);
  return af_times(*slot_of(m, af_inverse_size_slot(m->dimensions, AF_KIND_AVERAGE, d), cell),
                  normal);
}

/* Of the cells that a point touches: the mean gradient along d, and the largest in `finest`. */
static af_vector gradient_around(const measurer *m, af_kind kind, af_cell cell, int d,
                                 double *finest) {
  const af_box stored = af_cell_box(m->grid, AF_GHOSTS);
  af_vector parts[AF_MAX_KINDS];
  const int corners = af_kinds(m->dimensions);
  for (int n = 0; n < corners; n++) {
    af_cell touched = af_moved_along(cell, (unsigned)n & kind, -1);
    if (!is_image(m, touched)) touched = af_nearest_unknown(m->grid, AF_KIND_AVERAGE, touched);
    parts[n] = gradient_in(m, af_box_holds(stored, touched) ? touched : cell, d);
    *finest = fmax(*finest, af_length(parts[n]));
  }
  for (int count = corners; count > 1; count /= 2) {
    for (ptrdiff_t n = 0; n < count / 2; n++)
      parts[n] = af_times(0.5, af_plus(parts[2 * n], parts[2 * n + 1]));
  }
  return parts[0];
}

static void measure_point(const measurer *m, af_kind kind, af_cell cell) {
  const af_cell place = af_lattice_place(m->grid, kind, cell);
  af_vector tangents[AF_AXES] = {[AF_Z] = {{0, 0, 1}}};
  for (int d = 0; d < m->dimensions; d++) {
    const af_vector near = af_minus(way_from(m, place, d, 1), way_from(m, place, d, -1));
    const af_vector far = af_minus(way_from(m, place, d, 2), way_from(m, place, d, -2));
    tangents[d] = af_times(1.0 / 6, af_minus(af_times(8, near), far));
  }
  const double volume = jacobian(m, tangents);
  af_vector own[AF_AXES] = {{{0}}};
  af_vector around[AF_AXES] = {{{0}}};
  double least[AF_AXES] = {0};
  bool is_regular = volume > 0;
  for (int d = 0; d < m->dimensions; d++) {
    own[d] = af_times(1 / volume, cofactor(m, tangents, d));
    around[d] = gradient_around(m, kind, cell, d, &least[d]);
    is_regular &= af_length(own[d]) < MOST_FINER * least[d];
    least[d] *= 0x1p-20;
  }
  set_gradients(m, kind, cell, is_regular ? own : around, least);
  if (!m->grid->axisymmetric) return;
  const double radius = af_position(m->grid, place).of[AF_Y];
  *slot_of(m, af_inverse_radius_slot(kind), cell) = radius == 0 ? 0 : 1 / radius;
}

/* ---- The whole block */

static af_status refuse(const measurer *m, af_cell cell, int n, const char *subject,
                        const char *cause, af_error *error) {
  const af_grid *grid = m->grid;
  const af_vector at = af_position(grid, place_in(m, cell, n));
  char third[32] = "";
  if (m->dimensions == 3)
    (void)snprintf(third, sizeof third, ", k = %d", grid->axis[AF_Z].first + cell.at[AF_Z] + 1);
  return af_fail(
      error, AF_BAD_INPUT, "%s: %s%s%s %s at %s, in the cell i = %d, j = %d%s, counted from 1",
      grid->c->source, grid->c->grid_file ? grid->c->grid_file : "", grid->c->grid_file ? ": " : "",
      subject, cause,
      af_place_in_words(grid->c, &(af_place){.at = {at.of[AF_X], at.of[AF_Y], at.of[AF_Z]}}).text,
      grid->axis[AF_X].first + cell.at[AF_X] + 1, grid->axis[AF_Y].first + cell.at[AF_Y] + 1,
      third);
}

/* Sets `mended` if a fold may be only in the cubics between the nodes of a file. */
static af_status check_cell(const measurer *m, af_cell cell, int *mended, af_error *error) {
  shape s;
  find_shape(m, cell, &s);
  for (af_side side = 0; side < af_side_count(m->grid->c); side++) {
    const int d = (int)side / 2;
    const int far = (int)side % 2;
    if (m->grid->axis[d].first + cell.at[d] != far * (m->grid->axis[d].cells - 1)) continue;
    if (af_length(face_of(m, &s, d, far, false).mean) >=
        COLLAPSED * af_length(face_of(m, &s, d, !far, false).mean))
      continue;
    char subject[32];
    (void)snprintf(subject, sizeof subject, "the %s side", af_side_names[side]);
    return refuse(m, cell, m->places / 2 + (2 * far - 1) * strides[d], subject,
                  "must keep some size, but collapses", error);
  }
  if (!is_folded(m, &s)) return AF_OK;
  *mended |= af_straighten(m->grid, cell);
  return *mended ? AF_OK : refuse(m, cell, m->places / 2, "the grid", "is folded or flat", error);
}

static af_status check_cells(const measurer *m, int *mended, af_error *error) {
  const af_box cells = af_cell_box(m->grid, 0);
  AF_EACH_CELL(cell, cells) {
    AF_TRY(check_cell(m, cell, mended, error));
  }
  return AF_OK;
}

/* Collective. That of most cells. */
static double find_handedness(const measurer *m) {
  const af_box cells = af_cell_box(m->grid, 0);
  double votes = 0;
  AF_EACH_CELL(cell, cells) {
    const af_cell centre = place_in(m, cell, m->places / 2);
    af_vector tangents[AF_AXES] = {[AF_Z] = {{0, 0, 1}}};
    for (int d = 0; d < m->dimensions; d++)
      tangents[d] = af_way(m->grid, af_moved(centre, d, -1), af_moved(centre, d, 1));
    votes += jacobian(m, tangents) > 0 ? 1 : -1;
  }
  MPI_Allreduce(MPI_IN_PLACE, &votes, 1, MPI_DOUBLE, MPI_SUM, m->grid->comm);
  return votes < 0 ? -1 : 1;
}

af_status af_measure_grid(af_grid *grid, af_error *error) {
  measurer m = {grid, grid->dimensions, 3 * af_face_points(grid->dimensions), 1};
  m.handedness = find_handedness(&m);
  for (int mended = true; mended;) {
    mended = false;
    AF_TRY(af_agree(grid->comm, check_cells(&m, &mended, error), error));
    MPI_Allreduce(MPI_IN_PLACE, &mended, 1, MPI_INT, MPI_LOR, grid->comm);
    if (mended) af_remake_mesh(grid);
  }
  grid->metric_layout =
      af_layout_of_kinds(grid->dimensions, 1, af_metric_slots(grid->dimensions, grid->axisymmetric),
                         af_cell_box(grid, 0).to);
  grid->metrics =
      af_allocate(sizeof(double) * (size_t)(grid->metric_layout.length + 2L * AF_MAX_LANES));
  AF_TRY(af_agree(grid->comm,
                  grid->metrics ? AF_OK
                                : af_fail(error, AF_FAILED, "out of memory for the grid's metrics"),
                  error));
  const af_box cells = af_cell_box(grid, AF_GHOSTS);
  AF_EACH_CELL(cell, cells) {
    measure_cell(&m, cell);
  }
  AF_EACH_CELL(cell, cells) {
    AF_EACH_KIND(kind, grid) {
      set_vector(&m, af_position_slot(m.dimensions, kind, 0), cell,
                 af_unwrapped_position(grid, af_lattice_place(grid, kind, cell)));
      if (kind != AF_KIND_AVERAGE) measure_point(&m, kind, cell);
    }
  }
  return AF_OK;
}
