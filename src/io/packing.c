#include "io/packing.h"

#include <math.h>
#include <strings.h>

/* What netCDF leaves in a cell that was masked or never written, if the array names no other. */
#define FLOAT_FILL 9.969209968386869e36
static const double integer_fills[] = {-32767,       65535,       -2147483647.0,
                                       4294967295.0, -0x1p63 + 2, 0x1p64 - 2};

/* How many there are: 0 without the attribute, and -1 if it is not up to `most` numbers. */
static int get_numbers(hid_t dataset, const char *name, int most, double *values) {
  if (H5Aexists(dataset, name) <= 0) return 0;
  return af_hdf5_get_list(dataset, name, H5T_NATIVE_DOUBLE, most, values);
}

/* HDF5's own fill value may be a user's background, and counts only if it is one of netCDF's. */
static void add_default_mark(hid_t dataset, af_packing *packing) {
  const hid_t creation = H5Dget_create_plist(dataset);
  double fill = 0;
  (void)H5Pget_fill_value(creation, H5T_NATIVE_DOUBLE, &fill);
  af_hdf5_release(creation);
  double *mark = &packing->missing[packing->marks++];
  *mark = FLOAT_FILL;
  for (size_t n = 0; n < sizeof integer_fills / sizeof *integer_fills; n++) {
    if (fill == integer_fills[n]) *mark = fill;
  }
}

static const char *find_marks(hid_t dataset, af_packing *packing) {
  packing->marks = get_numbers(dataset, "_FillValue", 1, packing->missing);
  if (packing->marks < 0) return "_FillValue";
  if (packing->marks == 0) add_default_mark(dataset, packing);
  const int more =
      get_numbers(dataset, "missing_value", AF_MAX_MISSING_MARKS - 1, &packing->missing[1]);
  if (more < 0) return "missing_value";
  packing->marks += more;
  if (get_numbers(dataset, "valid_range", 2, packing->valid) % 2 != 0) return "valid_range";
  if (get_numbers(dataset, "valid_min", 1, &packing->valid[0]) < 0) return "valid_min";
  if (get_numbers(dataset, "valid_max", 1, &packing->valid[1]) < 0) return "valid_max";
  /* The attribute may have more digits than the values. */
  for (int n = 0; packing->is_single && n < packing->marks; n++)
    packing->missing[n] = (float)packing->missing[n];
  for (int n = 0; packing->is_single && n < 2; n++)
    packing->valid[n] = (float)packing->valid[n];
  return NULL;
}

const char *af_find_packing(hid_t dataset, af_packing *packing) {
  *packing = (af_packing){.scale = 1, .valid = {-INFINITY, INFINITY}};
  const hid_t type = H5Dget_type(dataset);
  const bool is_float = H5Tget_class(type) == H5T_FLOAT;
  const size_t bytes = H5Tget_size(type);
  af_hdf5_release(type);
  packing->is_single = is_float && bytes < sizeof(double);
  if (!is_float && strcasecmp(af_hdf5_get_word(dataset, "_Unsigned", 0).text, "true") == 0)
    packing->wrap = ldexp(1, 8 * (int)bytes);
  if (get_numbers(dataset, "scale_factor", 1, &packing->scale) < 0) return "scale_factor";
  if (get_numbers(dataset, "add_offset", 1, &packing->offset) < 0) return "add_offset";
  return find_marks(dataset, packing);
}

void af_unpack(const af_packing *packing, size_t count, double *values) {
  const bool is_scaled = packing->scale != 1 || packing->offset != 0;
  for (double *value = values; value < values + count; value++) {
    bool is_missing = false;
    for (int n = 0; n < packing->marks; n++)
      is_missing |= *value == packing->missing[n];
    if (*value < 0) *value += packing->wrap;
    if (is_missing || *value < packing->valid[0] || *value > packing->valid[1]) *value = NAN;
    if (is_scaled) *value = *value * packing->scale + packing->offset;
  }
}
