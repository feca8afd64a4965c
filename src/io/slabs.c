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

/* The most values that one layer of a slab can have, in any dataset. */
static int64_t layer_values(const af_slabs *slabs, const af_axis *axis) {
  int64_t values = 1;
  for (int d = 0; d < slabs->last; d++)
    values *= (d < slabs->spanned ? axis[d].cells : axis[d].count) + 1;
  return values;
}

/* Whether a single layer would be both a large slab and more than a block. */
static bool has_large_layers(const af_slabs *slabs, const af_axis *axis) {
  return layer_values(slabs, axis) > GOOD_SLAB_VALUES && axis[slabs->last].count < slabs->members;
}

/* Collective. Narrows the team axis by axis, from the last, until its layers are small enough. */
static void form_team(const af_grid *grid, af_slabs *slabs) {
  for (slabs->spanned = slabs->last; slabs->spanned > 0; slabs->spanned--) {
    MPI_Comm wider = slabs->team;
    MPI_Comm_split(wider == MPI_COMM_NULL ? grid->comm : wider, grid->axis[slabs->spanned].first,
                   grid->rank, &slabs->team);
    if (wider != MPI_COMM_NULL) MPI_Comm_free(&wider);
    MPI_Comm_rank(slabs->team, &slabs->member);
    MPI_Comm_size(slabs->team, &slabs->members);
    if (!has_large_layers(slabs, grid->axis)) return;
  }
  slabs->members = 1;
}

/* The holders are spread evenly over the members, and so over the nodes. */
static int first_layer(const af_slabs *slabs, int member, int layers) {
  const int64_t holders_before =
      ((int64_t)member * slabs->holders + slabs->members - 1) / slabs->members;
  return (int)(layers * holders_before / slabs->holders);
}

static int layer_count(const af_slabs *slabs, int member, int layers) {
  return first_layer(slabs, member + 1, layers) - first_layer(slabs, member, layers);
}

static bool allocate(af_slabs *slabs, const af_grid *grid) {
  const af_axis *axis = grid->axis;
  const size_t members = slabs->members;
  const int layers = axis[slabs->last].count;
  const int64_t good = layer_values(slabs, axis) * layers / GOOD_SLAB_VALUES;
  slabs->holders =
      (int)smaller(smaller(slabs->members, layers), good > FEWEST_HOLDERS ? good : FEWEST_HOLDERS);
  slabs->blocks = calloc(members, sizeof *slabs->blocks);
  slabs->counts = calloc(3 * members, sizeof *slabs->counts);
  slabs->types = calloc(2 * members, sizeof(MPI_Datatype));
  if (!slabs->blocks || !slabs->counts || !slabs->types) return false;
  if (layer_count(slabs, slabs->member, layers) == 0) return true;
  const size_t most_layers = layers / slabs->holders + 1;
  /* One dataset of a curved grid has all coordinates of a node side by side. */
  const size_t per_node = grid->mesh ? grid->dimensions : 1;
  slabs->values = malloc(sizeof(double) * per_node * most_layers * layer_values(slabs, axis));
  return slabs->values;
}

af_status af_slabs_create(const af_grid *grid, af_slabs *slabs, af_error *error) {
  *slabs =
      (af_slabs){.team = MPI_COMM_NULL, .last = grid->dimensions - 1, .members = 1, .holders = 1};
  if (grid->axis[slabs->last].ranks == grid->size) return AF_OK;
  form_team(grid, slabs);
  const bool done = slabs->members == 1 || allocate(slabs, grid);
  return af_agree(grid->comm, done ? AF_OK : af_fail(error, AF_FAILED, "out of memory"), error);
}

void af_slabs_destroy(af_slabs *slabs) {
  if (slabs->team != MPI_COMM_NULL) MPI_Comm_free(&slabs->team);
  free(slabs->values);
  free(slabs->blocks);
  free(slabs->counts);
  free(slabs->types);
}

static af_patch_3d slab_of_member(const af_slabs *slabs, int member, const af_patch_3d *block) {
  af_patch_3d slab = *block;
  for (int d = 0; d < slabs->spanned; d++) {
    slab.first[d] = 0;
    slab.count[d] = slab.size[d];
  }
  const int layers = block->count[slabs->last];
  slab.first[slabs->last] += first_layer(slabs, member, layers);
  slab.count[slabs->last] = layer_count(slabs, member, layers);
  slab.values = slabs->values;
  return slab;
}

af_patch_3d af_slab_of(const af_slabs *slabs, const af_patch_3d *block) {
  return slabs->members == 1 ? *block : slab_of_member(slabs, slabs->member, block);
}

/* Describes the values of a patch that another has too, and returns how many of that type to move.
 */
static int overlap(const af_patch_3d *own, const af_patch_3d *other, MPI_Datatype *type) {
  *type = MPI_DOUBLE;
  int first[AF_AXES], count[AF_AXES];
  for (int d = 0; d < AF_AXES; d++) {
    const int shift = other->first[d] - own->first[d];
    first[d] = shift > 0 ? shift : 0;
    count[d] = (int)smaller(own->count[d], shift + other->count[d]) - first[d];
    if (count[d] <= 0) return 0;
  }
  MPI_Type_create_subarray(AF_AXES, own->count, count, first, MPI_ORDER_FORTRAN, MPI_DOUBLE, type);
  MPI_Type_commit(type);
  return 1;
}

/* Towards the slabs if `into_block` is NULL. */
static void trade(const af_slabs *slabs, const af_patch_3d *block, double *into_block) {
  const int members = slabs->members;
  if (members == 1) return;
  MPI_Allgather(block, sizeof *block, MPI_BYTE, slabs->blocks, sizeof *block, MPI_BYTE,
                slabs->team);
  const af_patch_3d slab = af_slab_of(slabs, block);
  int *block_counts = slabs->counts, *slab_counts = block_counts + members;
  const int *zeros = slab_counts + members;
  MPI_Datatype *block_types = slabs->types, *slab_types = block_types + members;
  for (int m = 0; m < members; m++) {
    const af_patch_3d theirs = slab_of_member(slabs, m, block);
    block_counts[m] = overlap(block, &theirs, &block_types[m]);
    slab_counts[m] = overlap(&slab, &slabs->blocks[m], &slab_types[m]);
  }
  if (into_block) {
    MPI_Alltoallw(slabs->values, slab_counts, zeros, slab_types, into_block, block_counts, zeros,
                  block_types, slabs->team);
  } else {
    MPI_Alltoallw(block->values, block_counts, zeros, block_types, slabs->values, slab_counts,
                  zeros, slab_types, slabs->team);
  }
  for (int n = 0; n < 2 * members; n++) {
    if (slabs->counts[n] > 0) MPI_Type_free(&slabs->types[n]);
  }
}

void af_slabs_gather(const af_slabs *slabs, const af_patch_3d *block) {
  trade(slabs, block, NULL);
}

void af_slabs_scatter(const af_slabs *slabs, const af_patch_3d *block, double *values) {
  trade(slabs, block, values);
}
