/* The attributes are those of HDF5's dimension scale convention. Its high-level library would
 * write them too, but pkg-config often does not know that library. */
#include "io/scales.h"

#include <stddef.h>
#include <stdio.h>
#include <string.h>

enum { LEAST_HEAP_BYTES = 4096, TIE_BYTES = 24 };

/* An entry of a scale's list of the arrays that use it. */
typedef struct {
  hobj_ref_t dataset;
  int dimension;
} scale_user;

/* Arrays have x last. */
static int dimension_of(int dimensions, int direction) {
  return dimensions - 1 - direction;
}

static bool refer_to(hid_t file, const char *name, hobj_ref_t *reference) {
  return H5Rcreate(reference, file, name, H5R_OBJECT, H5I_INVALID_HID) >= 0;
}

static bool put_dimension_list(hid_t object, int count, hobj_ref_t scales[AF_AXES]) {
  const hvl_t lists[AF_AXES] = {{1, &scales[0]}, {1, &scales[1]}, {1, &scales[2]}};
  const hid_t type = H5Tvlen_create(H5T_STD_REF_OBJ);
  const bool done = af_hdf5_put_list(object, "DIMENSION_LIST", type, count, lists);
  af_hdf5_release(type);
  return done;
}

/* A 2D frame starts with the least heap, which holds the ties of some 80 arrays. */
static int64_t filler_bytes(int dimensions, const af_datasets *datasets) {
  const int64_t ties = (int64_t)dimensions * datasets->count * TIE_BYTES;
  return dimensions > 2 && ties > LEAST_HEAP_BYTES ? ties : 0;
}

static bool put_filler(hid_t file, int64_t bytes) {
  static char zeros[AF_AXES * AF_MAX_DATASETS * TIE_BYTES];
  const hid_t type = H5Tvlen_create(H5T_NATIVE_CHAR);
  const bool done = af_hdf5_put(file, "filler", type, &(hvl_t){bytes, zeros});
  af_hdf5_release(type);
  return done && H5Adelete(file, "filler") >= 0;
}

/* HDF5 makes a heap when it first needs one, and keeps it when the attribute goes. One that is full
 * and lies at the end of the file is doubled, so a filler leaves as much room as it takes. */
bool af_scales_start_heap(hid_t file, int dimensions, const af_datasets *datasets) {
  const int64_t filler = filler_bytes(dimensions, datasets);
  return (filler == 0 || put_filler(file, filler)) &&
         put_dimension_list(file, dimensions, (hobj_ref_t[AF_AXES]){0}) &&
         H5Adelete(file, "DIMENSION_LIST") >= 0;
}

int64_t af_scales_heap_bytes(int dimensions, const af_datasets *datasets) {
  return LEAST_HEAP_BYTES + 2 * filler_bytes(dimensions, datasets);
}

/* That of an array in a group, at the root. */
static af_word second_name(const af_dataset *array) {
  const char *slash = strchr(array->name, '/');
  af_word name;
  (void)snprintf(name.text, sizeof name.text, "%s",
                 array->kind == AF_KIND_AVERAGE ? slash + 1 : array->name);
  if (array->kind != AF_KIND_AVERAGE) name.text[slash - array->name] = '_';
  return name;
}

/* The CF convention's way to tie an array to its true positions. */
static bool name_positions(hid_t dataset, int dimensions, const af_dataset *array) {
  if (array->role == AF_ROLE_POSITION) return true;
  char names[AF_AXES * (sizeof(af_word) + 1)];
  char *end = names;
  for (int e = 0; e < dimensions; e++) {
    const af_dataset positions = af_position_dataset(dimensions, array->kind, e);
    end += sprintf(end, "%s%s", e > 0 ? " " : "", second_name(&positions).text);
  }
  return af_hdf5_put_ascii(dataset, "coordinates", names);
}

static bool name_scales_of(hid_t file, const af_case *c, const af_dataset *array) {
  const int dimensions = c->dimensions;
  hobj_ref_t scales[AF_AXES];
  for (int d = 0; d < dimensions; d++) {
    const af_dataset scale = af_line_dataset(c, d, af_on_border(array->kind, d));
    if (!refer_to(file, scale.name, &scales[dimension_of(dimensions, d)])) return false;
  }
  const hid_t dataset = H5Dopen2(file, array->name, H5P_DEFAULT);
  const bool done = put_dimension_list(dataset, dimensions, scales) &&
                    (!c->curved || name_positions(dataset, dimensions, array));
  af_hdf5_release(dataset);
  return done;
}

/* xarray shows one group at a time, without the coordinates of its parent. The groups cannot have
 * their own: scripts take each member for a variable. */
static bool link_at_root(hid_t file, const af_dataset *array) {
  return !strchr(array->name, '/') || af_is_lagged(array) ||
         H5Lcreate_hard(file, array->name, file, second_name(array).text, H5P_DEFAULT,
                        H5P_DEFAULT) >= 0;
}

static bool put_users(hid_t scale, const scale_user *users, int count) {
  const hid_t type = H5Tcreate(H5T_COMPOUND, sizeof *users);
  const bool done =
      H5Tinsert(type, "dataset", offsetof(scale_user, dataset), H5T_STD_REF_OBJ) >= 0 &&
      H5Tinsert(type, "dimension", offsetof(scale_user, dimension), H5T_NATIVE_INT) >= 0 &&
      af_hdf5_put_list(scale, "REFERENCE_LIST", type, count, users);
  af_hdf5_release(type);
  return done;
}

static bool has_scales(const af_dataset *dataset) {
  return !af_is_line(dataset) && dataset->role != AF_ROLE_POINTS;
}

static bool make_scale(hid_t file, const af_case *c, const af_datasets *datasets, int direction,
                       bool on_border) {
  scale_user users[AF_MAX_DATASETS];
  memset(users, 0, sizeof users); /* the padding goes into the file */
  int count = 0;
  for (int n = 0; n < datasets->count; n++) {
    const af_dataset *array = &datasets->entries[n];
    if (!has_scales(array) || af_on_border(array->kind, direction) != on_border) continue;
    if (!refer_to(file, array->name, &users[count].dataset)) return false;
    users[count++].dimension = dimension_of(c->dimensions, direction);
  }
  const af_dataset line = af_line_dataset(c, direction, on_border);
  const char *name = line.name;
  const hid_t scale = H5Dopen2(file, name, H5P_DEFAULT);
  const bool done = af_hdf5_put_ascii(scale, "CLASS", "DIMENSION_SCALE") &&
                    af_hdf5_put_ascii(scale, "NAME", name) && put_users(scale, users, count);
  af_hdf5_release(scale);
  return done;
}

bool af_scales_attach(hid_t file, const af_case *c, const af_datasets *datasets) {
  bool done = true;
  for (int d = 0; done && d < c->dimensions; d++)
    done = make_scale(file, c, datasets, d, false) && make_scale(file, c, datasets, d, true);
  for (int n = 0; done && n < datasets->count; n++) {
    const af_dataset *array = &datasets->entries[n];
    done = !has_scales(array) || (name_scales_of(file, c, array) && link_at_root(file, array));
  }
  return done;
}
