#include "io/array_view.h"

#include <stdlib.h>

static bool read_as_stored(hid_t dataset, const af_array_view *view, const af_patch *patch,
                           double *values) {
  hsize_t first[H5S_MAX_RANK] = {0};
  hsize_t count[H5S_MAX_RANK];
  for (int n = 0; n < H5S_MAX_RANK; n++)
    count[n] = 1;
  for (int d = 0; d < 2; d++) {
    if (view->along[d] < 0) continue;
    const int beyond = patch->size[d] - patch->first[d] - patch->count[d];
    first[view->along[d]] = view->reversed[d] ? beyond : patch->first[d];
    count[view->along[d]] = patch->count[d];
  }
  const hid_t file = H5Dget_space(dataset);
  const hid_t memory = H5Screate_simple(H5Sget_simple_extent_ndims(file), count, NULL);
  const bool done = H5Sselect_hyperslab(file, H5S_SELECT_SET, first, NULL, count, NULL) >= 0 &&
                    H5Dread(dataset, H5T_NATIVE_DOUBLE, memory, file, H5P_DEFAULT, values) >= 0;
  af_hdf5_release(memory);
  af_hdf5_release(file);
  return done;
}

bool af_view_read(hid_t dataset, const af_array_view *view, const af_patch *patch, double *values) {
  const bool transposed = view->along[0] < view->along[1];
  if (!transposed && !view->reversed[0] && !view->reversed[1])
    return read_as_stored(dataset, view, patch, values);
  const ptrdiff_t columns = patch->count[0];
  const ptrdiff_t rows = patch->count[1];
  double *stored = malloc(sizeof *stored * columns * rows);
  const bool done = stored && read_as_stored(dataset, view, patch, stored);
  for (ptrdiff_t j = 0; done && j < rows; j++) {
    const ptrdiff_t row = view->reversed[1] ? rows - 1 - j : j;
    for (ptrdiff_t i = 0; i < columns; i++) {
      const ptrdiff_t column = view->reversed[0] ? columns - 1 - i : i;
      values[j * columns + i] = stored[transposed ? column * rows + row : row * columns + column];
    }
  }
  free(stored);
  return done;
}
