#include "io/initial_positions.h"

#include "base/error.h"
#include "grid/mesh.h"
#include "io/datasets.h"

/* Shares of a cell's extent. A user's centre may be a centroid or the mean of the corners, and may
 * have been kept in single precision. */
#define FOR_ARRAYS 0.25
#define FOR_FRAMES 1e-3
#define SHARE_OF_VALUE 2e-7

/* Of the cell at or beside an unknown, along coordinate e. */
static double extent_of(const af_grid *grid, af_cell cell, int e) {
  const af_cell centre =
      af_lattice_place(grid, AF_KIND_AVERAGE, af_nearest_unknown(grid, AF_KIND_AVERAGE, cell));
  double extent = 0;
  for (int d = 0; d < grid->dimensions; d++)
    extent += fabs(af_way(grid, af_moved(centre, d, -1), af_moved(centre, d, 1)).of[e]);
  return extent;
}

static af_status compare(const af_grid *grid, const af_file_contents *found, const af_dataset *own,
                         const double *value, af_error *error) {
  const int e = own->component;
  const double share = found->is_frame ? FOR_FRAMES : FOR_ARRAYS;
  const af_box places = af_extent_box(grid, own->kind);
  AF_EACH_CELL(cell, places) {
    const double given = *value++;
    const double wanted = af_metric(grid, af_position_slot(grid->dimensions, own->kind, e), cell);
    if (fabs(given - wanted) <= share * extent_of(grid, cell, e) + SHARE_OF_VALUE * fabs(wanted))
      continue;
    const af_place place = af_grid_place(grid, own->kind, cell, 0);
    return af_fail(error, AF_BAD_INPUT, "its %s is %.9g where the grid has %s",
                   found->positions[e].path, given, af_place_in_words(grid->c, &place).text);
  }
  return AF_OK;
}

af_status af_check_initial_positions(af_reader *reader, const af_file_contents *found, double *room,
                                     af_warnings *warnings, af_error *error) {
  const af_grid *grid = reader->grid;
  for (int e = 0; e < grid->dimensions; e++) {
    const af_found_dataset *given = &found->positions[e];
    if (!*given->path) continue;
    const af_kind kind = found->are_of_nodes[e] ? af_node_kind(grid->dimensions) : AF_KIND_AVERAGE;
    const af_dataset own = af_position_dataset(grid->dimensions, kind, e);
    const af_patch_3d block = af_dataset_patch(grid, &own);
    AF_TRY(af_reader_read_view(reader, given->path, &given->view, &block, room, error));
    af_unpack(&given->packing, af_patch_length(&block), room);
    af_error misfit;
    if (af_agree(grid->comm, compare(grid, found, &own, room, &misfit), &misfit) == AF_OK) continue;
    if (!found->is_frame) {
      return af_fail(
          error, AF_BAD_INPUT,
          "%s: initial.file is of another grid, or in another order than that of its cells: %s",
          grid->c->initial_file, misfit.message);
    }
    af_warn(
        warnings,
        "%s: initial.file is a frame of another grid, and its numbers are taken cell for cell: %s",
        grid->c->initial_file, misfit.message);
    break;
  }
  return AF_OK;
}
