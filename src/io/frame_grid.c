#include "io/frame_grid.h"

#include <stdlib.h>
#include <string.h>

#include "io/datasets.h"
#include "io/hdf5_access.h"

typedef struct {
  const af_stored_grid *grid;
  int *const *slots;
  af_plot3d_taker *take;
  void *context;
  double *row;
} reader;

static bool read_rows(const reader *r, hid_t dataset, const af_dataset *positions) {
  int size[AF_AXES];
  af_cell first = {{0}};
  for (int d = 0; d < AF_AXES; d++) {
    first.at[d] = d < r->grid->dimensions && !af_on_border(positions->kind, d);
    size[d] = (r->grid->nodes[d] + 1) / 2 - first.at[d];
  }
  af_patch_3d patch = af_whole_patch(size);
  const af_box rows = af_patch_rows(&patch);
  patch.count[AF_Y] = patch.count[AF_Z] = 1;
  AF_EACH_CELL(start, rows) {
    af_cell node = first;
    for (int d = AF_Y; d < AF_AXES; d++) {
      patch.first[d] = start.at[d];
      node.at[d] += 2 * start.at[d];
    }
    if (r->slots[AF_Y][node.at[AF_Y]] < 0 || r->slots[AF_Z][node.at[AF_Z]] < 0) continue;
    if (!af_hdf5_read(dataset, &patch, r->row)) return false;
    for (int i = 0; i < size[AF_X]; i++, node.at[AF_X] += 2)
      r->take(r->context, positions->component, node.at, r->row[i]);
  }
  return true;
}

static af_status read_lattice(const reader *r, hid_t file, af_error *error) {
  const int dimensions = r->grid->dimensions;
  for (int n = 0; n < af_kinds(dimensions) * dimensions; n++) {
    const af_dataset positions =
        af_position_dataset(dimensions, (af_kind)(n / dimensions), n % dimensions);
    const hid_t dataset = H5Dopen2(file, positions.name, H5P_DEFAULT);
    const bool done = dataset >= 0 && read_rows(r, dataset, &positions);
    af_hdf5_release(dataset);
    if (!done)
      return af_fail(error, AF_FAILED, "%s: is damaged: %s cannot be read", r->grid->path,
                     positions.name);
  }
  return AF_OK;
}

static af_status read_grid(const af_stored_grid *grid, int *const slots[AF_AXES],
                           af_plot3d_taker *take, void *context, af_error *error) {
  const reader r = {grid, slots, take, context, malloc(sizeof(double) * grid->nodes[AF_X])};
  if (!r.row) return af_fail(error, AF_FAILED, "out of memory");
  const af_hdf5_voice voice = af_hdf5_silence();
  hid_t file = H5I_INVALID_HID;
  af_status status = af_hdf5_open(grid->path, &file, error);
  if (status == AF_OK) status = read_lattice(&r, file, error);
  status = af_hdf5_close(grid->path, file, status, error);
  af_hdf5_restore(voice);
  free(r.row);
  return status;
}

bool af_use_frame_grid(af_case *c, const af_case *stored, const char *path) {
  c->stored_grid = (af_stored_grid){strdup(path), stored->dimensions, {1, 1, 1}, read_grid};
  for (int d = 0; d < stored->dimensions; d++)
    c->stored_grid.nodes[d] = 2 * stored->cells[d] + 1;
  return c->stored_grid.path != NULL;
}
