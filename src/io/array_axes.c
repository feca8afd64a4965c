#include "io/array_axes.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "case/words.h"
#include "io/coordinates.h"

enum { UNKNOWN = -1 };

typedef struct {
  hsize_t length;
  af_word name;
  hid_t scale; /* negative if it has none */
  int direction;
} dimension;

typedef struct {
  const af_surroundings *around;
  const char *name;
  int count;
  dimension dimensions[H5S_MAX_RANK];
} array;

static bool is_in(const char *word, const char *list) {
  const size_t length = strlen(word);
  for (const char *at = list; length > 0 && (at = strstr(at, word)); at++) {
    if (at[-1] == ' ' && at[length] == ' ') return true;
  }
  return false;
}

static int direction_named(const af_case *c, af_word word) {
  static const char *const names[AF_AXES] = {" x xc xs nx dim_x x1 x1v lon longitude ",
                                             " y yc ys ny dim_y x2 x2v lat latitude ",
                                             " z zc zs nz dim_z x3 x3v lev level height "};
  static const char *const logical[AF_AXES] = {" xi xi_centre i ", " eta eta_centre j ",
                                               " zeta zeta_centre k "};
  const char *name = af_lower(word.text);
  for (int d = 0; d < AF_AXES && d < c->dimensions; d++) {
    if (is_in(name, names[d]) || (name[0] == 'x' + d && name[1] == '_')) return d;
    if (c->curved && is_in(name, logical[d])) return d;
  }
  return c->geometry == AF_AXISYMMETRIC && is_in(name, " r nr radius ") ? AF_Y : UNKNOWN;
}

/* The first scale of each dimension, as the library for dimension scales would find it. */
static void open_scales(hid_t dataset, array *a) {
  const hid_t attribute = H5Aopen(dataset, "DIMENSION_LIST", H5P_DEFAULT);
  const hid_t space = H5Aget_space(attribute);
  const hid_t type = H5Tvlen_create(H5T_STD_REF_OBJ);
  hvl_t lists[H5S_MAX_RANK];
  const bool done =
      H5Sget_simple_extent_npoints(space) == a->count && H5Aread(attribute, type, lists) >= 0;
  for (int n = 0; done && n < a->count; n++) {
    if (lists[n].len > 0)
      a->dimensions[n].scale = H5Rdereference2(dataset, H5P_DEFAULT, H5R_OBJECT, lists[n].p);
    (void)H5free_memory(lists[n].p);
  }
  af_hdf5_release(type);
  af_hdf5_release(space);
  af_hdf5_release(attribute);
}

static void name_dimension(const af_case *c, hid_t dataset, int n, dimension *own) {
  const af_word clues[] = {af_hdf5_get_word(dataset, "DIMENSION_LABELS", n),
                           af_hdf5_name(own->scale), af_hdf5_get_word(own->scale, "NAME", 0),
                           af_hdf5_get_word(own->scale, "axis", 0)};
  own->name = clues[!*clues[0].text];
  for (size_t m = 0; m < sizeof clues / sizeof *clues && own->direction == UNKNOWN; m++)
    own->direction = direction_named(c, clues[m]);
  /* The y of a slice through a box is not our y. */
  if (own->length == 1 && own->direction != UNKNOWN && c->cells[own->direction] > 1)
    own->direction = UNKNOWN;
}

static void describe(hid_t dataset, array *a) {
  const hid_t space = H5Dget_space(dataset);
  hsize_t lengths[H5S_MAX_RANK];
  a->count = H5Sget_simple_extent_dims(space, lengths, NULL);
  af_hdf5_release(space);
  for (int n = 0; n < a->count; n++) {
    a->dimensions[n] =
        (dimension){.length = lengths[n], .scale = H5I_INVALID_HID, .direction = UNKNOWN};
  }
  open_scales(dataset, a);
  for (int n = 0; n < a->count; n++)
    name_dimension(a->around->c, dataset, n, &a->dimensions[n]);
}

static af_coordinates read_beside(const af_surroundings *around, int d) {
  /* A curved grid's positions need not rise along its axes, so they tell no order. */
  if (!around->beside[d] || around->c->curved) return (af_coordinates){.mesh_axis = UNKNOWN};
  const hid_t dataset = H5Dopen2(around->file, around->beside[d], H5P_DEFAULT);
  const af_coordinates line = af_coordinates_read(dataset, around->c->dimensions);
  af_hdf5_release(dataset);
  return line;
}

/* The dimensions that no name gives an axis, from the last, without the spare ones of length 1. */
typedef struct {
  int count;
  int list[H5S_MAX_RANK]; /* UNKNOWN once taken */
} unnamed;

static unnamed unnamed_of(const array *a) {
  int spare = a->count - a->around->c->dimensions;
  unnamed rest = {0};
  for (int n = 0; n < a->count; n++) {
    const dimension *each = &a->dimensions[n];
    if (each->direction != UNKNOWN || (each->length == 1 && spare-- > 0)) continue;
    memmove(rest.list + 1, rest.list, sizeof *rest.list * rest.count++);
    rest.list[0] = n;
  }
  return rest;
}

static void take(unnamed *rest, int place, int *along) {
  if (*along != UNKNOWN || place == UNKNOWN) return;
  *along = rest->list[place];
  rest->list[place] = UNKNOWN;
}

/* Names come first, then meshes, and the other dimensions count from the last. False if any is left
 * over. */
static bool assign(const array *a, const af_coordinates *beside, af_array_view *view) {
  const int axes = a->around->c->dimensions;
  *view = (af_array_view){.along = {UNKNOWN, UNKNOWN, UNKNOWN}};
  int open = axes;
  for (int n = 0; n < a->count; n++) {
    const int d = a->dimensions[n].direction;
    if (d == UNKNOWN) continue;
    if (view->along[d] != UNKNOWN) return false;
    view->along[d] = n;
    open--;
  }
  unnamed rest = unnamed_of(a);
  if (rest.count > open) return false;
  for (int d = 0; rest.count == axes && d < axes; d++)
    take(&rest, beside[d].mesh_axis, &view->along[d]);
  for (int d = 0; d < axes; d++) {
    for (int place = 0; place < rest.count; place++)
      take(&rest, place, &view->along[d]);
  }
  return true;
}

/* One name that is out of the usual place leaves the order of two other dimensions open. */
static bool is_ambiguous(const array *a, const af_array_view *view) {
  int guessed = 0;
  bool is_named = false;
  for (int n = 0; n < a->count; n++) {
    is_named |= a->dimensions[n].direction != UNKNOWN;
    guessed += a->dimensions[n].direction == UNKNOWN && a->dimensions[n].length > 1;
  }
  const int *along = view->along;
  return is_named && guessed > 1 && !(along[AF_X] > along[AF_Y] && along[AF_Y] > along[AF_Z]);
}

static bool fits(const array *a, const af_array_view *view, bool transposed) {
  const af_case *c = a->around->c;
  for (int d = 0; d < c->dimensions; d++) {
    const int n = view->along[transposed ? c->dimensions - 1 - d : d];
    if ((n == UNKNOWN ? 1 : a->dimensions[n].length) != (hsize_t)c->cells[d]) return false;
  }
  return true;
}

const char *af_shape_names(const af_case *c) {
  return c->dimensions == 2 ? "(ny, nx)" : "(nz, ny, nx)";
}

af_phrase af_shape_numbers(const af_case *c) {
  af_phrase shape = {"("};
  for (int d = c->dimensions - 1; d >= 0; d--)
    (void)sprintf(shape.text + strlen(shape.text), "%d%s", c->cells[d], d > 0 ? ", " : ")");
  return shape;
}

/* `view` is NULL if the dimensions could not be given to the axes. */
static af_status refuse_shape(const array *a, const af_array_view *view, af_error *error) {
  char shape[1024] = "";
  bool is_named = false;
  for (int n = 0; n < a->count; n++) {
    const dimension *each = &a->dimensions[n];
    (void)snprintf(shape + strlen(shape), sizeof shape - strlen(shape), "%s%s%s%llu", n ? ", " : "",
                   each->name.text, *each->name.text ? ": " : "", (unsigned long long)each->length);
    is_named |= each->direction != UNKNOWN;
  }
  const char *advice = "";
  if (view && !is_named && fits(a, view, true)) advice = "; transpose it";
  if (view && is_ambiguous(a, view)) advice = "; name its other dimensions too";
  const af_case *c = a->around->c;
  return af_fail(
      error, AF_BAD_INPUT, "%s: %s of initial.file has the shape (%s), but the grid's %s is %s%s",
      c->initial_file, a->name, shape, af_shape_names(c), af_shape_numbers(c).text, advice);
}

static af_status orient(const array *a, const af_coordinates *beside, int d, af_array_view *view,
                        af_error *error) {
  const af_surroundings *around = a->around;
  const hid_t scale = view->along[d] < 0 ? H5I_INVALID_HID : a->dimensions[view->along[d]].scale;
  const af_coordinates own = af_coordinates_read(scale, around->c->dimensions);
  const af_coordinates *line = own.count > 0 ? &own : beside;
  view->reversed[d] = line->was_falling;
  const af_status status = around->may_lie_elsewhere
                               ? AF_OK
                               : af_coordinates_check(line, around->c, d, around->warnings, error);
  free(own.values);
  return status;
}

af_status af_find_view(const af_surroundings *around, hid_t dataset, const char *name,
                       af_array_view *view, af_error *error) {
  const int axes = around->c->dimensions;
  array a = {.around = around, .name = name};
  describe(dataset, &a);
  af_coordinates beside[AF_AXES] = {0};
  for (int d = 0; d < axes; d++)
    beside[d] = read_beside(around, d);
  const bool is_assigned = a.count > 0 && assign(&a, beside, view);
  af_status status = AF_OK;
  if (!is_assigned || !fits(&a, view, false) || is_ambiguous(&a, view))
    status = refuse_shape(&a, is_assigned ? view : NULL, error);
  for (int d = 0; d < axes; d++) {
    if (status == AF_OK) status = orient(&a, &beside[d], d, view, error);
    free(beside[d].values);
  }
  for (int n = 0; n < a.count; n++)
    af_hdf5_release(a.dimensions[n].scale);
  return status;
}
