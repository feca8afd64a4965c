/* The axes take turns, and each passes on the ghosts of those before it. */
#include "grid/halo.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "grid/sides.h"

/* The ghosts before the block, and those after it. */
enum { NEAR, FAR, ENDS };

struct af_halo {
  MPI_Comm comm;
  int neighbours[AF_MAX_SIDES];
  size_t length; /* of each of the four buffers */
  double *buffers;
};

/* A layer across d, with the ghosts of the earlier axes and the far borders of the later ones. */
static af_box layer_at(const af_grid *grid, int d, int index) {
  af_box box = af_cell_box(grid, 1);
  for (int later = d + 1; later < AF_AXES; later++)
    box.from[later] = 0;
  box.from[d] = index;
  box.to[d] = index + 1;
  return box;
}

static int neighbour_at(const af_grid *grid, const int *neighbours, af_side side) {
  const af_axis *axis = &grid->axis[side / 2];
  if (axis->ranks == 1 || (!axis->periodic && af_grid_touches(grid, side))) return MPI_PROC_NULL;
  const int step = side / 2 == AF_X ? 1 : side / 2 == AF_Y ? 3 : 9;
  return neighbours[af_neighbour_count(grid) / 2 + (side % 2 == 0 ? -step : step)];
}

static bool equip(const af_grid *grid, const int *neighbours, af_halo *halo) {
  *halo = (af_halo){.comm = MPI_COMM_NULL, .length = 1};
  for (af_side side = 0; side < af_side_count(grid->c); side++) {
    halo->neighbours[side] = neighbour_at(grid, neighbours, side);
    const size_t length = AF_MAX_SHEETS * af_box_size(layer_at(grid, (int)side / 2, 0));
    if (halo->neighbours[side] != MPI_PROC_NULL && length > halo->length) halo->length = length;
  }
  halo->buffers = malloc(sizeof(double) * 2 * ENDS * halo->length);
  return halo->buffers;
}

af_status af_halo_create(af_grid *grid, const int neighbours[AF_MAX_NEIGHBOURS], af_error *error) {
  af_halo *halo = grid->halo = malloc(sizeof *halo);
  const bool complete = halo && equip(grid, neighbours, halo);
  AF_TRY(
      af_agree(grid->comm, complete ? AF_OK : af_fail(error, AF_FAILED, "out of memory"), error));
  if (halo && grid->size > 1) MPI_Comm_dup(grid->comm, &halo->comm);
  return AF_OK;
}

void af_halo_destroy(af_halo *halo) {
  if (!halo) return;
  if (halo->comm != MPI_COMM_NULL) MPI_Comm_free(&halo->comm);
  free(halo->buffers);
  free(halo);
}

static inline void copy_values(double *to, const double *from, int count) {
  if (count > 1) {
    memcpy(to, from, sizeof *to * (size_t)count);
  } else {
    *to = *from;
  }
}

/* The first cells of a layer's rows. */
static af_box starts_of(af_box layer) {
  layer.to[AF_X] = layer.from[AF_X] + 1;
  return layer;
}

static bool is_wanted(const af_sheet *sheet, int end) {
  return end == FAR || sheet->all_round;
}

typedef struct {
  const af_grid *grid;
  const af_sheet *sheets;
  int count, d;
} turn;

static int ghost_index(const turn *t, int end) {
  return end == NEAR ? -1 : t->grid->axis[t->d].count;
}

/* The layer of ours that becomes a neighbour's ghosts at that end. */
static int source_index(const turn *t, int end) {
  return end == NEAR ? t->grid->axis[t->d].count - 1 : 0;
}

/* Between a layer and a buffer. Returns how many numbers it moved. */
static int move(const turn *t, int end, bool packs, double *buffer) {
  const af_box layer = layer_at(t->grid, t->d, packs ? source_index(t, end) : ghost_index(t, end));
  const af_box starts = starts_of(layer);
  const int width = layer.to[AF_X] - layer.from[AF_X];
  double *next = buffer;
  AF_EACH_CELL(cell, starts) {
    for (const af_sheet *sheet = t->sheets; sheet < t->sheets + t->count; sheet++) {
      if (!is_wanted(sheet, end)) continue;
      double *row = af_in_sheet(sheet, cell);
      packs ? copy_values(next, row, width) : copy_values(row, next, width);
      next += width;
    }
  }
  return (int)(next - buffer);
}

/* At a side of the domain that has no other block beyond it. */
static void copy_within(const turn *t, int end) {
  const bool wraps = t->grid->axis[t->d].periodic;
  const af_box layer = layer_at(t->grid, t->d, ghost_index(t, end));
  const af_box starts = starts_of(layer);
  const int inwards = source_index(t, wraps ? end : 1 - end) - ghost_index(t, end);
  af_sheet chosen[AF_MAX_SHEETS];
  ptrdiff_t sources[AF_MAX_SHEETS];
  int count = 0;
  for (const af_sheet *sheet = t->sheets; sheet < t->sheets + t->count; sheet++) {
    const bool is_own = end == FAR && af_on_border(sheet->kind, t->d);
    if (wraps ? !is_wanted(sheet, end) : !sheet->all_round || is_own) continue;
    sources[count] = inwards * af_step(sheet->layout, t->d);
    chosen[count++] = *sheet;
  }
  AF_EACH_CELL(cell, starts) {
    for (int n = 0; n < count; n++) {
      double *row = af_in_sheet(&chosen[n], cell);
      copy_values(row, row + sources[n], layer.to[AF_X] - layer.from[AF_X]);
    }
  }
}

// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it cannot follow arrays of requests
static void share_along(const turn *t) {
  const af_halo *halo = t->grid->halo;
  const int *peers = halo->neighbours + (ptrdiff_t)2 * t->d;
  MPI_Request requests[2 * ENDS];
  int waiting = 0;
  for (int end = 0; end < ENDS; end++) {
    double *incoming = halo->buffers + end * halo->length;
    double *outgoing = incoming + ENDS * halo->length;
    if (peers[end] != MPI_PROC_NULL)
      MPI_Irecv(incoming, (int)halo->length, MPI_DOUBLE, peers[end], end, halo->comm,
                &requests[waiting++]);
    if (peers[1 - end] != MPI_PROC_NULL)
      MPI_Isend(outgoing, move(t, end, true, outgoing), MPI_DOUBLE, peers[1 - end], end, halo->comm,
                &requests[waiting++]);
  }
  if (waiting > 0) MPI_Waitall(waiting, requests, MPI_STATUSES_IGNORE);
  for (int end = 0; end < ENDS; end++) {
    if (peers[end] == MPI_PROC_NULL) {
      copy_within(t, end);
    } else {
      (void)move(t, end, false, halo->buffers + end * halo->length);
    }
  }
}
// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

void af_share_sheets(const af_grid *grid, const af_sheet *sheets, int count) {
  for (int d = 0; d < grid->dimensions; d++)
    share_along(&(turn){grid, sheets, count, d});
}

af_traffic af_sheet_traffic(const af_grid *grid, const af_sheet *sheets, int count) {
  af_traffic sent = {0, 0};
  for (af_side side = 0; side < af_side_count(grid->c); side++) {
    if (grid->halo->neighbours[side] == MPI_PROC_NULL) continue;
    sent.messages++;
    for (int n = 0; n < count; n++) {
      if (is_wanted(&sheets[n], 1 - (int)side % 2))
        sent.bytes += (double)(sizeof(double) * af_box_size(layer_at(grid, (int)side / 2, 0)));
    }
  }
  return sent;
}
