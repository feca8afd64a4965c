#include "io/frame_window.h"

#include <stdlib.h>

#include "base/error.h"

af_status af_frame_test(af_reader *reader, const af_frame *frame, const af_case *stored,
                        af_error *error) {
  af_case as_written = *stored;
  as_written.write_limiters = frame->has_blends;
  as_written.steady = frame->has_lag;
  const af_datasets datasets = af_datasets_of(&as_written);
  for (int n = 0; n < datasets.count; n++) {
    const af_patch_3d whole = af_dataset_whole(stored, &datasets.entries[n]);
    AF_TRY(af_reader_test(reader, datasets.entries[n].name, whole.size, error));
  }
  return AF_OK;
}

static void scatter(const af_window *window, const af_dataset *dataset, af_box box,
                    const double *value) {
  AF_EACH_CELL(cell, box) {
    if (dataset->role == AF_ROLE_SOLID) {
      window->solid[af_window_cell(window, cell)] = *value++ != 0;
    } else if (dataset->role == AF_ROLE_POSITION) {
      *af_window_coordinate(window, dataset->kind, dataset->component, cell) = *value++;
    } else if (dataset->role == AF_ROLE_VOLUME) {
      window->volumes[af_window_cell(window, cell)] = *value++;
    } else {
      *af_window_at(window, dataset->kind, dataset->component, cell) = *value++;
    }
  }
}

/* Which copy of the old grid an index lies in. Only a periodic axis has more than copy 0. */
static int copy_of(const af_window *window, int d, int n) {
  return (n - af_window_original(window, d, n)) / window->axis[d].cells;
}

/* The unknowns of the window that lie in one copy of the old grid. */
static af_status read_copy(af_reader *reader, const af_window *window, const af_dataset *dataset,
                           af_cell copy, double *room, af_error *error) {
  af_box box = af_window_unknowns(window, dataset->kind);
  af_patch_3d part = {0};
  for (int d = 0; d < AF_AXES; d++) {
    const int cells = window->axis[d].cells;
    const int start = copy.at[d] * cells;
    part.size[d] = cells + af_on_border(dataset->kind, d);
    /* The far side of a seam has the state of the near one, but may lie elsewhere. */
    const int end = start + (dataset->role == AF_ROLE_POSITION ? part.size[d] : cells);
    if (box.from[d] < start) box.from[d] = start;
    if (window->axis[d].periodic && box.to[d] > end) box.to[d] = end;
    part.first[d] = box.from[d] - start;
    part.count[d] = box.to[d] - box.from[d];
  }
  AF_TRY(af_reader_read_alone(reader, dataset->name, &part, room, error));
  scatter(window, dataset, box, room);
  return AF_OK;
}

static af_status read_dataset(af_reader *reader, const af_window *window, const af_dataset *dataset,
                              double *room, af_error *error) {
  af_box copies = af_window_unknowns(window, dataset->kind);
  for (int d = 0; d < AF_AXES; d++) {
    copies.from[d] = copy_of(window, d, copies.from[d]);
    copies.to[d] = copy_of(window, d, copies.to[d] - 1) + 1;
  }
  AF_EACH_CELL(copy, copies) {
    AF_TRY(read_copy(reader, window, dataset, copy, room, error));
  }
  if (dataset->role != AF_ROLE_POSITION || af_box_size(copies) == 1) return AF_OK;
  /* The next copy has overwritten the grid's own far side. */
  return read_copy(reader, window, dataset, (af_cell){{0}}, room, error);
}

af_status af_frame_read_window(const af_window *window, void *reader, af_error *error) {
  const size_t field = window->layout.length / window->layout.components;
  double *room = calloc(field / af_kinds(window->dimensions), sizeof *room); /* with its ghosts */
  af_status status = room ? AF_OK : af_fail(error, AF_BAD_INPUT, "out of memory");
  const af_datasets datasets = af_datasets_of(((af_reader *)reader)->grid->c);
  for (int n = 0; status == AF_OK && n < datasets.count; n++) {
    const af_dataset *dataset = &datasets.entries[n];
    const af_role role = dataset->role;
    if (role == AF_ROLE_CONSERVED || role == AF_ROLE_SOLID || role == AF_ROLE_POSITION ||
        role == AF_ROLE_VOLUME)
      status = read_dataset(reader, window, dataset, room, error);
  }
  free(room);
  return status;
}
