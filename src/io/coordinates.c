#include "io/coordinates.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "io/packing.h"

/* Coordinates may have been rounded, or kept in single precision. */
#define SHARE_OF_CELL 0.02
#define SHARE_OF_VALUE 2e-7

/* A dimension of netCDF that has no coordinates is stored as a line of zeros. */
static bool is_stand_in(hid_t dataset) {
  return strstr(af_hdf5_get_word(dataset, "NAME", 0).text, "not a netCDF variable");
}

static bool varies(hid_t dataset, const int size[AF_AXES], int direction) {
  double ends[2] = {0, 0};
  af_patch_3d corner = af_whole_patch(size);
  corner.count[AF_X] = corner.count[AF_Y] = corner.count[AF_Z] = 1;
  (void)af_hdf5_read(dataset, &corner, &ends[0]);
  corner.first[direction] = size[direction] - 1;
  return af_hdf5_read(dataset, &corner, &ends[1]) && ends[0] != ends[1];
}

/* Counted from the dataset's last dimension. -1 if there is none. */
static int first_varying(hid_t dataset, const int size[AF_AXES]) {
  for (int d = 0; d < AF_AXES; d++) {
    if (size[d] > 1 && varies(dataset, size, d)) return d;
  }
  return -1;
}

static void put_in_order(af_coordinates *line, bool is_whole) {
  double *values = line->values;
  line->was_falling = values[line->count - 1] < values[0];
  for (int n = 0; line->was_falling && n < line->count / 2; n++) {
    const double other = values[line->count - 1 - n];
    values[line->count - 1 - n] = values[n];
    values[n] = other;
  }
  line->are_indices = is_whole && (values[0] == 0 || values[0] == 1);
  for (int n = 0; n < line->count; n++)
    line->are_indices &= values[n] == values[0] + n;
}

af_coordinates af_coordinates_read(hid_t dataset, int dimensions) {
  af_coordinates line = {.name = af_hdf5_name(dataset), .mesh_axis = -1};
  int size[AF_AXES];
  const int rank = af_hdf5_size(dataset, size);
  af_patch_3d part = af_whole_patch(size);
  af_packing packing;
  if (rank == 0 || rank > dimensions || af_patch_length(&part) == 0 || is_stand_in(dataset) ||
      af_find_packing(dataset, &packing))
    return line;
  const int varying = first_varying(dataset, size);
  const int along = varying < 0 ? AF_X : varying;
  const int count = size[along];
  /* MATLAB stores any line in two dimensions. */
  if (rank == dimensions && (rank > 2 || af_patch_length(&part) > (size_t)count))
    line.mesh_axis = varying;
  for (int d = 0; d < AF_AXES; d++)
    part.count[d] = d == along ? count : 1;
  line.values = malloc(sizeof *line.values * count);
  if (!line.values || !af_hdf5_read(dataset, &part, line.values)) return line;
  line.count = count;
  af_unpack(&packing, count, line.values);
  const hid_t type = H5Dget_type(dataset);
  put_in_order(&line, H5Tget_class(type) == H5T_INTEGER);
  af_hdf5_release(type);
  return line;
}

/* Of a place that is counted in cells. */
static double position(const af_case *c, int d, double cells) {
  return c->lower[d] + (c->upper[d] - c->lower[d]) * af_case_map(c, d, cells / c->cells[d]);
}

/* The last three are what people take for the cells' places in haste. */
typedef enum { MIDWAY, MAPPED_CENTRES, LOWER_EDGES, UPPER_EDGES, END_TO_END, PATTERNS } pattern;

static double expected(const af_case *c, int d, pattern kind, int n) {
  if (kind == MIDWAY) return 0.5 * (position(c, d, n) + position(c, d, n + 1));
  const double shifts[PATTERNS] = {
      [MAPPED_CENTRES] = 0.5, [UPPER_EDGES] = 1, [END_TO_END] = n / (c->cells[d] - 1.0)};
  return position(c, d, n + shifts[kind]);
}

/* -1 if they all agree. */
static int first_misfit(const af_coordinates *line, const af_case *c, int d, pattern kind) {
  for (int n = 0; n < line->count; n++) {
    const int cell = n < c->cells[d] ? n : n - 1;
    const double width = position(c, d, cell + 1) - position(c, d, cell);
    const double place = expected(c, d, kind, n);
    if (!(fabs(line->values[n] - place) <= SHARE_OF_CELL * width + SHARE_OF_VALUE * fabs(place)))
      return n;
  }
  return -1;
}

af_status af_coordinates_check(const af_coordinates *line, const af_case *c, int direction,
                               af_warnings *warnings, af_error *error) {
  const bool are_edges = line->count == c->cells[direction] + 1;
  if (line->are_indices || line->count < 2 || (!are_edges && line->count != c->cells[direction]))
    return AF_OK;
  const pattern proper = are_edges ? LOWER_EDGES : MIDWAY;
  const int misfit = first_misfit(line, c, direction, proper);
  if (misfit < 0) return AF_OK;
  for (pattern kind = MAPPED_CENTRES; !are_edges && kind < PATTERNS; kind++) {
    if (first_misfit(line, c, direction, kind) >= 0) continue;
    if (kind == MAPPED_CENTRES) return AF_OK;
    af_warn(warnings,
            "%s: the coordinates %s of initial.file are up to half a cell from the centres, and "
            "its values are taken for the cells' averages all the same",
            c->initial_file, line->name.text);
    return AF_OK;
  }
  if (c->curved) {
    return af_fail(error, AF_BAD_INPUT,
                   "%s: the coordinates %s of initial.file run from %.9g to %.9g, but along a "
                   "curved grid they must be indices, or the logical coordinates from 0 to 1; give "
                   "the positions as arrays of the grid's shape",
                   c->initial_file, line->name.text, line->values[0],
                   line->values[line->count - 1]);
  }
  const char axis = (char)('x' + direction);
  return af_fail(error, AF_BAD_INPUT,
                 "%s: the coordinates %s of initial.file are not those of the grid: they run from "
                 "%.9g to %.9g, and have %.9g where the grid has the %s %.9g; set grid.%cmin, "
                 "grid.%cmax and grid.%c_map to match, or mend the file",
                 c->initial_file, line->name.text, line->values[0], line->values[line->count - 1],
                 line->values[misfit], are_edges ? "edge" : "centre",
                 expected(c, direction, proper, misfit), axis, axis, axis);
}
