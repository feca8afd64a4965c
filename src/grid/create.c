#include "grid/create.h"

#include <stdlib.h>

#include "base/error.h"
#include "grid/exchange.h"
#include "grid/halo.h"
#include "grid/joins.h"
#include "grid/memory.h"
#include "grid/mesh.h"
#include "grid/metrics.h"

static af_status describe(af_grid *grid, MPI_Comm comm, const af_case *c, const af_plan *plan,
                          af_error *error) {
  if (!grid) return af_fail(error, AF_FAILED, "out of memory");
  grid->comm = comm;
  grid->c = c;
  grid->dimensions = c->dimensions;
  grid->axisymmetric = c->geometry == AF_AXISYMMETRIC;
  MPI_Comm_rank(comm, &grid->rank);
  MPI_Comm_size(comm, &grid->size);
  for (int d = 0; d < AF_AXES; d++) {
    grid->axis[d] = (af_axis){.cells = c->cells[d],
                              .count = c->cells[d],
                              .ranks = plan->ranks[d],
                              .periodic = c->periodic[d]};
    AF_TRY(af_set_coordinates(&grid->axis[d], c, d, error));
  }
  return AF_OK;
}

static af_status cut_up(af_grid *grid, af_error *error) {
  int neighbours[AF_MAX_NEIGHBOURS];
  AF_TRY(af_place_blocks(grid, neighbours, error));
  grid->layout = af_layout_of(grid->dimensions, grid->c->components, af_cell_box(grid, 0).to);
  AF_TRY(af_exchange_create(grid, neighbours, error));
  if (grid->c->curved) {
    AF_TRY(af_mesh_create(grid, error));
    AF_TRY(af_measure_grid(grid, error));
    AF_TRY(af_join_create(grid, error));
  }
  return grid->c->equation->field ? af_halo_create(grid, neighbours, error) : AF_OK;
}

af_status af_grid_create(MPI_Comm comm, const af_case *c, af_grid **created, af_error *error) {
  int ranks = 1;
  MPI_Comm_size(comm, &ranks);
  af_plan plan;
  AF_TRY(af_plan_blocks(c, ranks, &plan, error));
  AF_TRY(af_check_memory(comm, c, &plan, error));
  af_grid *grid = calloc(1, sizeof *grid);
  af_status status = af_agree(comm, describe(grid, comm, c, &plan, error), error);
  if (status == AF_OK) status = cut_up(grid, error);
  if (status != AF_OK) {
    af_grid_destroy(grid);
    return status;
  }
  *created = grid;
  return AF_OK;
}

void af_grid_destroy(af_grid *grid) {
  if (!grid) return;
  af_exchange_destroy(grid->exchange);
  af_halo_destroy(grid->halo);
  af_join_destroy(grid->join);
  af_mesh_destroy(grid->mesh);
  free(grid->metrics);
  for (int d = 0; d < AF_AXES; d++) {
    if (grid->axis[d].edges) free(grid->axis[d].edges - AF_GHOSTS);
  }
  free(grid);
}
