#include "regrid/nesting.h"

#include "base/error.h"
#include "grid/mesh.h"

/* A node may miss by these shares of the coarser cell's thickness that way, and of its longest
 * size. Generators do not nest their grids exactly, and a thin cell on a curved wall moves by more
 * than its thickness when the wall is interpolated anew. */
#define OF_THICKNESS 0.1
#define OF_LONGEST 0.01

static bool is_near(const af_window *window, const af_grid *grid, af_cell cell, af_vector gap) {
  const int dimensions = grid->dimensions;
  double sizes[AF_AXES];
  double longest = 0;
  for (int d = 0; d < dimensions; d++) {
    sizes[d] = fmax(1, (double)grid->axis[d].cells / window->axis[d].cells) /
               af_metric(grid, af_inverse_size_slot(dimensions, AF_KIND_AVERAGE, d), cell);
    longest = fmax(longest, sizes[d]);
  }
  for (int d = 0; d < dimensions; d++) {
    double across = 0;
    for (int e = 0; e < dimensions; e++)
      across +=
          gap.of[e] * af_metric(grid, af_normal_slot(dimensions, AF_KIND_AVERAGE, d, e), cell);
    if (!(fabs(across) <= OF_THICKNESS * sizes[d] + OF_LONGEST * longest)) return false;
  }
  return true;
}

/* Returns false if the old grid has no node there. */
static bool find_old_place(const af_window *window, const af_grid *grid, af_cell node,
                           af_cell *place) {
  *place = (af_cell){{0}};
  for (int d = 0; d < grid->dimensions; d++) {
    const int64_t scaled = (int64_t)(grid->axis[d].first + node.at[d]) * window->axis[d].cells;
    if (scaled % grid->axis[d].cells != 0) return false;
    place->at[d] = 2 * (int)(scaled / grid->axis[d].cells);
  }
  return true;
}

static af_phrase in_words(const af_case *c, af_vector at) {
  return af_place_in_words(c, &(af_place){.at = {at.of[AF_X], at.of[AF_Y], at.of[AF_Z]}});
}

af_status af_check_nesting(const af_window *window, const af_band *band, af_error *error) {
  const af_grid *grid = band->grid;
  const af_kind kind = af_node_kind(grid->dimensions);
  AF_EACH_CELL(cell, band->cells) {
    for (int corner = 0; corner < af_kinds(grid->dimensions); corner++) {
      const af_cell node = af_moved_along(cell, (unsigned)corner, 1);
      af_cell place;
      if (!find_old_place(window, grid, node, &place)) continue;
      const af_vector was = af_window_position(window, place);
      const af_vector is = af_unwrapped_position(grid, af_lattice_place(grid, kind, node));
      if (is_near(window, grid, cell, af_minus(is, was))) continue;
      return af_fail(error, AF_BAD_INPUT,
                     "%s: grid.file: %s is not the run's grid at another resolution: the node at "
                     "%s would move to %s. Start a new run for another shape",
                     grid->c->source, grid->c->grid_file, in_words(grid->c, was).text,
                     in_words(grid->c, is).text);
    }
  }
  return AF_OK;
}
