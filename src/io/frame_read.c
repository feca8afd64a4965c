/* Loading a frame, and testing it against its checksums. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "io/block_reader.h"
#include "io/frame.h"

static af_status read_root(hid_t file, af_frame *frame, af_error *error) {
  AF_TRY(af_header_read(file, frame->path, &frame->header, error));
  const htri_t has_blends = H5Lexists(file, "limiter", H5P_DEFAULT);
  frame->has_blends = has_blends > 0;
  const htri_t has_lag = H5Lexists(file, "lagged", H5P_DEFAULT);
  frame->has_lag = has_lag > 0;
  if (has_blends >= 0 && has_lag >= 0) return AF_OK;
  return af_fail(error, AF_FAILED, "%s: is damaged: its groups cannot be read", frame->path);
}

/* On this rank alone. Close the frame whatever the status. */
static af_status open_here(const char *path, af_frame *frame, af_error *error) {
  *frame = (af_frame){.path = path};
  const af_hdf5_voice voice = af_hdf5_silence();
  hid_t file = H5I_INVALID_HID;
  af_status status = af_hdf5_open(path, &file, error);
  if (status == AF_OK) status = read_root(file, frame, error);
  status = af_hdf5_close(path, file, status, error);
  af_hdf5_restore(voice);
  return status;
}

static af_status share(MPI_Comm comm, int rank, af_frame *frame, af_error *error) {
  struct {
    af_frame frame;
    size_t text_size;
  } first = {*frame, frame->header.case_text ? strlen(frame->header.case_text) + 1 : 0};
  MPI_Bcast(&first, sizeof first, MPI_BYTE, 0, comm);
  if (rank != 0) {
    frame->has_blends = first.frame.has_blends;
    frame->has_lag = first.frame.has_lag;
    frame->header = first.frame.header;
    frame->header.case_text = malloc(first.text_size);
  }
  char *text = frame->header.case_text;
  AF_TRY(af_agree(comm, text ? AF_OK : af_fail(error, AF_BAD_INPUT, "out of memory"), error));
  MPI_Bcast(text, (int)first.text_size, MPI_CHAR, 0, comm);
  return AF_OK;
}

af_status af_frame_open(MPI_Comm comm, const char *path, af_frame *frame, af_error *error) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  *frame = (af_frame){.path = path};
  af_status status = af_agree(comm, rank == 0 ? open_here(path, frame, error) : AF_OK, error);
  if (status == AF_OK) status = share(comm, rank, frame, error);
  if (status != AF_OK) af_frame_close(frame);
  return status;
}

void af_frame_close(af_frame *frame) {
  free(frame->header.case_text);
  frame->header.case_text = NULL;
}

af_status af_frame_peek(const char *path, af_frame_header *header, af_error *error) {
  af_frame frame;
  const af_status status = open_here(path, &frame, error);
  if (status != AF_OK) af_frame_close(&frame);
  *header = frame.header;
  return status;
}

static af_status read_dataset(af_reader *reader, const af_arrays *arrays, const af_dataset *dataset,
                              bool loading, af_error *error) {
  const af_patch_3d block = af_dataset_patch(arrays->grid, dataset);
  if (dataset->role == AF_ROLE_BORDERS) {
    return af_reader_test(reader, dataset->name, block.size, error);
  }
  const bool kept = loading && (dataset->role == AF_ROLE_CONSERVED ||
                                (dataset->role == AF_ROLE_BLEND && arrays->blends) ||
                                (af_is_lagged(dataset) && arrays->lagged));
  AF_TRY(af_reader_read(reader, dataset->name, &block, kept ? AF_LOAD_AND_TEST : AF_TEST,
                        arrays->scratch, error));
  if (kept) af_dataset_scatter(arrays, dataset);
  return AF_OK;
}

static af_status read_datasets(const af_frame *frame, const af_arrays *arrays, bool loading,
                               af_error *error) {
  af_case as_written = *arrays->grid->c;
  as_written.write_limiters = frame->has_blends;
  as_written.steady = frame->has_lag;
  const af_datasets datasets = af_datasets_of(&as_written);
  af_reader reader;
  af_status status = af_reader_open(&reader, arrays->grid, frame->path, error);
  for (int n = 0; status == AF_OK && n < datasets.count; n++)
    status = read_dataset(&reader, arrays, &datasets.entries[n], loading, error);
  return af_reader_close(&reader, status, error);
}

af_status af_frame_load(const af_frame *frame, const af_arrays *arrays, af_error *error) {
  return read_datasets(frame, arrays, true, error);
}

af_status af_frame_verify(const char *path, const af_arrays *arrays, af_error *error) {
  af_frame frame;
  AF_TRY(af_frame_open(arrays->grid->comm, path, &frame, error));
  const af_status status = read_datasets(&frame, arrays, false, error);
  af_frame_close(&frame);
  return status;
}
