#include "io/slabs.h"

#include <stdlib.h>

#include "base/error.h"

enum {
  /* Parallel file systems lock by the mebibyte, so small blocks go to fewer ranks. */
  GOOD_SLAB_VALUES = 1 << 19,
  FEWEST_HOLDERS = 4
};

static int64_t smaller(int64_t a, int64_t b) {
  return a < b ? a : b;
}

/* Whether a single row would be both a large slab and more than a block. */
static bool has_long_rows(const af_axis *axis) {
  return axis[AF_X].cells > GOOD_SLAB_VALUES && axis[AF_Y].count < axis[AF_X].ranks;
}

static int holders_among(int members, const af_axis *axis) {
  const int64_t good = (int64_t)axis[AF_X].cells * axis[AF_Y].count / GOOD_SLAB_VALUES;
  return (int)smaller(smaller(members, axis[AF_Y].count),
                      good > FEWEST_HOLDERS ? good : FEWEST_HOLDERS);
}

/* The holders are spread evenly over the members, and so over the nodes. */
static int first_row(const af_slabs *slabs, int member, int rows) {
  const int64_t holders_before =
      ((int64_t)member * slabs->holders + slabs->members - 1) / slabs->members;
  return (int)(rows * holders_before / slabs->holders);
}

static int row_count(const af_slabs *slabs, int member, int rows) {
  return first_row(slabs, member + 1, rows) - first_row(slabs, member, rows);
}

static bool allocate(af_slabs *slabs, const af_axis *axis) {
  const size_t members = slabs->members;
  slabs->columns = calloc(members, sizeof *slabs->columns);
  slabs->counts = calloc(3 * members, sizeof *slabs->counts);
  slabs->types = calloc(2 * members, sizeof(MPI_Datatype));
  if (!slabs->columns || !slabs->counts || !slabs->types) return false;
  if (row_count(slabs, slabs->member, axis[AF_Y].count) == 0) return true;
  const size_t most_rows = axis[AF_Y].count / slabs->holders + 1;
  slabs->values = malloc(sizeof(double) * most_rows * (axis[AF_X].cells + 1));
  return slabs->values;
}

af_status af_slabs_create(const af_grid *grid, af_slabs *slabs, af_error *error) {
  const af_axis *axis = grid->axis;
  *slabs = (af_slabs){.row = MPI_COMM_NULL, .members = 1, .holders = 1};
  if (axis[AF_X].ranks == 1) return AF_OK;
  const int group = has_long_rows(axis) ? MPI_UNDEFINED : axis[AF_Y].first;
  MPI_Comm_split(grid->comm, group, axis[AF_X].first, &slabs->row);
  bool done = true;
  if (slabs->row != MPI_COMM_NULL) {
    MPI_Comm_rank(slabs->row, &slabs->member);
    MPI_Comm_size(slabs->row, &slabs->members);
    slabs->holders = holders_among(slabs->members, axis);
    done = allocate(slabs, axis);
  }
  return af_agree(grid->comm, done ? AF_OK : af_fail(error, AF_FAILED, "out of memory"), error);
}

void af_slabs_destroy(af_slabs *slabs) {
  if (slabs->row != MPI_COMM_NULL) MPI_Comm_free(&slabs->row);
  free(slabs->values);
  free(slabs->columns);
  free(slabs->counts);
  free(slabs->types);
}

af_patch af_slab_of(const af_slabs *slabs, const af_patch *block) {
  if (slabs->members == 1) return *block;
  const int rows = block->count[AF_Y];
  return (af_patch){.size = {block->size[AF_X], block->size[AF_Y]},
                    .first = {0, block->first[AF_Y] + first_row(slabs, slabs->member, rows)},
                    .count = {block->size[AF_X], row_count(slabs, slabs->member, rows)},
                    .values = slabs->values};
}

/* Describes a rectangle of a patch's values, and returns how many of that type to move. */
static int rectangle(const af_patch *of, int column, int columns, int row, int rows,
                     MPI_Datatype *type) {
  *type = MPI_DOUBLE;
  if (rows == 0) return 0;
  MPI_Type_create_subarray(2, (int[]){of->count[AF_Y], of->count[AF_X]}, (int[]){rows, columns},
                           (int[]){row, column}, MPI_ORDER_C, MPI_DOUBLE, type);
  MPI_Type_commit(type);
  return 1;
}

/* Towards the slabs if `into_block` is NULL. */
static void trade(const af_slabs *slabs, const af_patch *block, double *into_block) {
  const int members = slabs->members;
  if (members == 1) return;
  MPI_Allgather((int[]){block->first[AF_X], block->count[AF_X]}, 2, MPI_INT, slabs->columns, 2,
                MPI_INT, slabs->row);
  const af_patch slab = af_slab_of(slabs, block);
  const int rows = block->count[AF_Y];
  int *block_counts = slabs->counts, *slab_counts = block_counts + members;
  const int *zeros = slab_counts + members;
  MPI_Datatype *block_types = slabs->types, *slab_types = block_types + members;
  for (int m = 0; m < members; m++) {
    block_counts[m] = rectangle(block, 0, block->count[AF_X], first_row(slabs, m, rows),
                                row_count(slabs, m, rows), &block_types[m]);
    slab_counts[m] = rectangle(&slab, slabs->columns[m][0], slabs->columns[m][1], 0,
                               slab.count[AF_Y], &slab_types[m]);
  }
  if (into_block) {
    MPI_Alltoallw(slabs->values, slab_counts, zeros, slab_types, into_block, block_counts, zeros,
                  block_types, slabs->row);
  } else {
    MPI_Alltoallw(block->values, block_counts, zeros, block_types, slabs->values, slab_counts,
                  zeros, slab_types, slabs->row);
  }
  for (int n = 0; n < 2 * members; n++) {
    if (slabs->counts[n] > 0) MPI_Type_free(&slabs->types[n]);
  }
}

void af_slabs_gather(const af_slabs *slabs, const af_patch *block) {
  trade(slabs, block, NULL);
}

void af_slabs_scatter(const af_slabs *slabs, const af_patch *block, double *values) {
  trade(slabs, block, values);
}
