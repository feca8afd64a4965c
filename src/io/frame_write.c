/* Writing a frame, collectively. */
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/error.h"
#include "io/checksum.h"
#include "io/disk_space.h"
#include "io/files.h"
#include "io/frame.h"
#include "io/parallel_file.h"
#include "io/scales.h"
#include "io/slabs.h"
#include "io/witness.h"
#include "io/write_guard.h"

enum {
  ROOT_BYTES = 4608, /* of HDF5's structures, for the file and for each dataset */
  DATASET_BYTES_PER_AXIS = 200,
  SMALL_GROUP = 8, /* a group with more members gets an index */
  INDEX_BYTES = 2048,
  BAND_VALUES = 1 << 23, /* MPI-IO counts bytes in an int, so large patches go in bands */
  DEFLATE_LEVEL = 1      /* higher levels cost much time and gain little on floating-point data */
};

typedef struct {
  const char *path, *partial;
  const af_lock *lock;
  af_path witness;
  const af_arrays *arrays;
  const af_grid *grid;
  const af_frame_header *header;
  af_datasets datasets;
  af_slabs slabs;
  af_guard guard;
  hid_t file;
} writer;

static int largest_block(const af_axis *axis) {
  return (axis->cells - 1) / axis->ranks + 1;
}

static bool is_compressed(const writer *w, const af_dataset *dataset) {
  return w->grid->c->compress && !af_is_line(dataset);
}

/* The oldest whose readers cannot misread the frame. */
static int format_of(const af_case *c) {
  return c->dimensions == 3 || c->curved || c->isothermal || strcmp(c->text, c->stored_text) != 0 ||
                 (c->equation->field && c->geometry == AF_AXISYMMETRIC)
             ? 2
             : 1;
}

/* Chunks are as alike as they can be, so that none at the far edge is nearly empty. */
static af_hdf5_extent chunk_of(const af_grid *grid, const int size[AF_AXES]) {
  const int longest = grid->dimensions == 2 ? 512 : 64; /* 2 MiB either way */
  int chunk[AF_AXES] = {0};
  for (int d = 0; d < grid->dimensions; d++) {
    const af_axis *axis = &grid->axis[d];
    chunk[d] = (size[d] - 1) / (axis->ranks * ((largest_block(axis) - 1) / longest + 1)) + 1;
  }
  return af_hdf5_order(grid->dimensions, chunk);
}

/* A name is stored in its group and at the root, in tables that grow by doubling. */
static int64_t head_bytes(const writer *w) {
  const size_t dimensions = w->grid->dimensions;
  size_t bytes = ROOT_BYTES + strlen(w->header->case_text);
  for (int n = 0; n < w->datasets.count; n++)
    bytes += dimensions * DATASET_BYTES_PER_AXIS + 3 * strlen(w->datasets.entries[n].name);
  if (w->grid->c->curved)
    bytes += (size_t)w->datasets.count * DATASET_BYTES_PER_AXIS + 2L * INDEX_BYTES;
  if (w->grid->c->tracers > 1) bytes += INDEX_BYTES / 4;
  if (w->grid->c->steady) bytes += 2L * INDEX_BYTES;
  if (w->grid->c->components > SMALL_GROUP)
    bytes += (size_t)af_kinds(w->grid->dimensions) * INDEX_BYTES;
  return (int64_t)bytes;
}

static int64_t structure_bytes(const writer *w) {
  return head_bytes(w) + af_scales_heap_bytes(w->grid->dimensions, &w->datasets);
}

static double most_bytes(const writer *w) {
  const af_case *c = w->grid->c;
  double values = 0;
  for (int d = 0; d < c->dimensions; d++)
    values += c->cells[d];
  for (int n = 0; n < w->datasets.count; n++) {
    const af_patch_3d whole = af_dataset_whole(c, &w->datasets.entries[n]);
    values += (double)af_patch_length(&whole);
  }
  const double bytes = 2.0 * (double)structure_bytes(w) + sizeof(double) * values;
  return c->compress ? 1.1 * bytes + 64.0 * w->datasets.count * w->grid->size : bytes;
}

/* Collective. A full disk should show here or in a slab, where no rank waits for the write. */
static af_status reserve(const writer *w, af_error *error) {
  const double bytes = most_bytes(w);
  const int64_t structures = structure_bytes(w);
  af_status status = AF_OK;
  if (w->grid->rank == 0 && !af_reserve(w->partial, (int64_t)bytes, structures)) {
    status = af_fail(error, AF_FAILED, "%.1500s: cannot write %.3g MB: %s", w->path, 1e-6 * bytes,
                     strerror(errno));
  }
  return af_agree(w->grid->comm, status, error);
}

static hid_t create_dataset(const writer *w, const af_dataset *dataset, const af_patch_3d *patch) {
  const int rank = af_is_line(dataset) ? 1 : w->grid->dimensions;
  const af_hdf5_extent size = af_hdf5_order(rank, patch->size);
  const hid_t space = H5Screate_simple(rank, size.of, NULL);
  const hid_t link = H5Pcreate(H5P_LINK_CREATE);
  const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
  bool ready = H5Pset_create_intermediate_group(link, true) >= 0 &&
               H5Pset_obj_track_times(creation, false) >= 0;
  if (is_compressed(w, dataset)) {
    const af_hdf5_extent chunk = chunk_of(w->grid, patch->size);
    ready = ready && H5Pset_chunk(creation, rank, chunk.of) >= 0 && H5Pset_shuffle(creation) >= 0 &&
            H5Pset_deflate(creation, DEFLATE_LEVEL) >= 0;
  }
  const hid_t created =
      ready ? H5Dcreate2(w->file, dataset->name, H5T_IEEE_F64LE, space, link, creation, H5P_DEFAULT)
            : H5I_INVALID_HID;
  af_hdf5_release(creation);
  af_hdf5_release(link);
  af_hdf5_release(space);
  return created;
}

static af_patch_3d band_of(const af_grid *grid, const af_patch_3d *patch, int64_t band,
                           int64_t bands) {
  const int last = grid->dimensions - 1;
  const int layers = patch->count[last];
  const int64_t from = layers * band / bands;
  af_patch_3d part = *patch;
  part.first[last] += (int)from;
  part.count[last] = (int)(layers * (band + 1) / bands - from);
  part.values += from * (af_patch_length(patch) / layers);
  return part;
}

/* On this rank alone. In a collective write, one that fails can leave MPI-IO waiting for ever. */
static bool write_alone(const af_grid *grid, hid_t dataset, const af_patch_3d *patch) {
  const int64_t bands = ((int64_t)af_patch_length(patch) + BAND_VALUES - 1) / BAND_VALUES;
  for (int64_t n = 0; n < bands; n++) {
    const af_patch_3d band = band_of(grid, patch, n, bands);
    if (!af_hdf5_write(dataset, &band, H5P_DEFAULT)) return false;
  }
  return true;
}

/* Collective. HDF5 compresses only in collective calls, but need not make MPI-IO's collective. */
static af_status write_chunks(writer *w, hid_t dataset, const af_patch_3d *block, af_error *error) {
  int64_t values = 1;
  for (int d = 0; d < w->grid->dimensions; d++)
    values *= largest_block(&w->grid->axis[d]);
  const int64_t bands = values / BAND_VALUES + 1;
  const hid_t transfer = H5Pcreate(H5P_DATASET_XFER);
  const bool ready = H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE) >= 0 &&
                     H5Pset_dxpl_mpio_collective_opt(transfer, H5FD_MPIO_INDIVIDUAL_IO) >= 0;
  af_status status = AF_OK;
  for (int64_t n = 0; status == AF_OK && n < bands; n++) {
    const af_patch_3d band = band_of(w->grid, block, n, bands);
    status = af_guard_agree(&w->guard, ready && af_hdf5_write(dataset, &band, transfer), error);
  }
  af_hdf5_release(transfer);
  return status;
}

static af_status write_values(writer *w, const af_dataset *dataset, hid_t created,
                              af_patch_3d block, af_error *error) {
  if (is_compressed(w, dataset)) return write_chunks(w, created, &block, error);
  if (!af_is_line(dataset)) {
    af_slabs_gather(&w->slabs, &block);
    block = af_slab_of(&w->slabs, &block);
  }
  return af_guard_agree(&w->guard, write_alone(w->grid, created, &block), error);
}

static af_status write_dataset(writer *w, const af_dataset *dataset, af_patch_3d block,
                               af_error *error) {
  if (af_is_line(dataset) && w->grid->rank != 0) block.count[AF_X] = 0;
  uint64_t checksum = af_checksum_patch(&block);
  MPI_Allreduce(MPI_IN_PLACE, &checksum, 1, MPI_UINT64_T, MPI_SUM, w->grid->comm);
  const hid_t created = create_dataset(w, dataset, &block);
  const bool ready = af_hdf5_put(created, "checksum", H5T_NATIVE_UINT64, &checksum);
  af_status status = af_guard_agree(&w->guard, ready, error);
  if (status == AF_OK) status = write_values(w, dataset, created, block, error);
  af_hdf5_release(created);
  return status;
}

static af_status write_centres(writer *w, int direction, af_error *error) {
  const af_axis *axis = &w->grid->axis[direction];
  double *centres = malloc(sizeof *centres * axis->cells);
  for (int i = 0; centres && i < axis->cells; i++)
    centres[i] = 0.5 * (axis->edges[i] + axis->edges[i + 1]);
  const af_dataset dataset = af_line_dataset(w->grid->c, direction, false);
  af_patch_3d line = af_dataset_whole(w->grid->c, &dataset);
  line.values = centres;
  af_status status = centres ? AF_OK : af_fail(error, AF_FAILED, "out of memory");
  status = af_agree(w->grid->comm, status, error);
  if (centres && status == AF_OK) status = write_dataset(w, &dataset, line, error);
  free(centres);
  return status;
}

static af_status fill(writer *w, af_error *error) {
  AF_TRY(af_guard_agree(&w->guard, w->file >= 0, error));
  AF_TRY(reserve(w, error));
  const bool started = af_scales_start_heap(w->file, w->grid->dimensions, &w->datasets) &&
                       af_header_write(w->file, format_of(w->grid->c), w->header);
  AF_TRY(af_guard_agree(&w->guard, started, error));
  for (int d = 0; d < w->grid->dimensions; d++)
    AF_TRY(write_centres(w, d, error));
  for (int n = 0; n < w->datasets.count; n++) {
    const af_dataset *dataset = &w->datasets.entries[n];
    AF_TRY(write_dataset(w, dataset, af_dataset_gather(w->arrays, dataset), error));
  }
  const bool attached = af_scales_attach(w->file, w->grid->c, &w->datasets);
  AF_TRY(af_guard_agree(&w->guard, attached, error));
  /* Each node must flush what its own ranks wrote. */
  return af_guard_agree(&w->guard, H5Fflush(w->file, H5F_SCOPE_LOCAL) >= 0, error);
}

static af_status write_partial(writer *w, af_error *error) {
  af_guard_start(&w->guard, w->grid->comm, w->path, w->partial, w->witness.text);
  w->file = af_parallel_file_create(w->grid, w->partial, head_bytes(w));
  af_status status = fill(w, error);
  if (status != AF_OK) af_guard_abandon(&w->guard);
  const bool closed = H5Fclose(w->file) >= 0;
  if (status == AF_OK) status = af_guard_agree(&w->guard, closed, error);
  af_guard_stop(&w->guard);
  return status;
}

static af_status read_back(const writer *w, af_error *error) {
  const af_status status = af_frame_verify(w->partial, w->arrays, error);
  if (status == AF_OK) return AF_OK;
  const af_error found = *error;
  const size_t named = strlen(w->partial);
  const char *cause =
      strncmp(found.message, w->partial, named) == 0 ? found.message + named + 2 : found.message;
  return af_fail(error, AF_FAILED, "%.1500s: did not read back as written: %.400s", w->path, cause);
}

static af_status write_and_publish(writer *w, af_error *error) {
  const af_grid *grid = w->grid;
  const bool seen = grid->rank != 0 || access(af_path_folder(w->path).text, W_OK | X_OK) == 0;
  AF_TRY(af_agree(grid->comm, seen ? AF_OK : af_cannot("write", w->path, AF_FAILED, error), error));
  if (af_witness_make(grid->comm, w->path, &w->witness, error) != AF_OK) return AF_FAILED;
  af_status status = af_slabs_create(grid, &w->slabs, error);
  if (status == AF_OK) status = write_partial(w, error);
  af_slabs_destroy(&w->slabs);
  AF_TRY(status);
  if (grid->c->verify) AF_TRY(read_back(w, error));
  return af_agree(grid->comm,
                  grid->rank == 0 ? af_publish(w->partial, w->path, w->lock, error) : AF_OK, error);
}

af_status af_frame_write(const char *path, const af_lock *lock, const af_arrays *arrays,
                         const af_frame_header *header, af_error *error) {
  const af_grid *grid = arrays->grid;
  af_path partial = af_partial_path(path);
  MPI_Bcast(partial.text, sizeof partial.text, MPI_CHAR, 0, grid->comm);
  writer w = {.path = path,
              .partial = partial.text,
              .lock = lock,
              .arrays = arrays,
              .grid = grid,
              .header = header,
              .datasets = af_datasets_of(grid->c)};
  const af_hdf5_voice voice = af_hdf5_silence();
  const af_status status = write_and_publish(&w, error);
  af_hdf5_restore(voice);
  if (status != AF_OK && grid->rank == 0) (void)unlink(partial.text);
  af_witness_remove(grid->comm, &w.witness);
  return status;
}
