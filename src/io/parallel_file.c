#include "io/parallel_file.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/files.h"

enum { LONGEST_PLAIN_PATH = 200 };

/* Open MPI before version 5 knows only the second name. */
static void add_number(MPI_Info hints, const char *name, const char *old_name, int value) {
  if (value == 0) return;
  const af_number_text number = af_number(value);
  MPI_Info_set(hints, name, number.text);
  MPI_Info_set(hints, old_name, number.text);
}

static MPI_Info hints_for(const af_case *c) {
  MPI_Info hints = MPI_INFO_NULL;
  MPI_Info_create(&hints);
  add_number(hints, "striping_factor", "stripe_width", c->stripe_count);
  add_number(hints, "striping_unit", "stripe_size", c->stripe_size);
  /* Sieving reads and rewrites other ranks' bytes, under locks that a file system may not have. */
  MPI_Info_set(hints, "romio_ds_write", "disable");
  /* Only with this does Open MPI heed the priority that af_hdf5_start_for_program sets. */
  if (getenv("OMPI_MCA_sharedfp_individual_priority")) {
    MPI_Info_set(hints, "OMPIO_SHAREDFP_RELAXED_ORDERING", "true");
  }
  return hints;
}

/* Objects of HDF5 1.8 carry checksums, and from 1.10 on so does the index of a dataset's chunks. */
static hid_t create(const af_grid *grid, const char *path, int64_t head) {
  const hid_t creation = H5Pcreate(H5P_FILE_CREATE);
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  const H5F_libver_t oldest = grid->c->compress ? H5F_LIBVER_V110 : H5F_LIBVER_V18;
  MPI_Info hints = hints_for(grid->c);
  const bool ready = H5Pset_obj_track_times(creation, false) >= 0 &&
                     H5Pset_attr_phase_change(creation, 32, 16) >= 0 &&
                     H5Pset_libver_bounds(access, oldest, H5F_LIBVER_V110) >= 0 &&
                     H5Pset_meta_block_size(access, head) >= 0 &&
                     H5Pset_coll_metadata_write(access, true) >= 0 &&
                     H5Pset_fapl_mpio(access, grid->comm, hints) >= 0;
  const hid_t file = ready ? H5Fcreate(path, H5F_ACC_TRUNC, creation, access) : H5I_INVALID_HID;
  MPI_Info_free(&hints);
  af_hdf5_release(access);
  af_hdf5_release(creation);
  return file;
}

/* ROMIO takes what stands before a colon for a kind of file system, and Open MPI 4 overruns a
 * buffer on a long path. Such a folder is reached through a descriptor. */
hid_t af_parallel_file_create(const af_grid *grid, const char *path, int64_t head) {
  const bool is_plain = !strchr(path, ':') && strlen(path) <= LONGEST_PLAIN_PATH;
  const int folder = is_plain ? -1 : open(af_path_folder(path).text, O_PATH | O_CLOEXEC);
  if (folder < 0) return create(grid, path, head);
  const af_path alias = af_path_of("/proc/self/fd/%d/%s", folder, af_path_name(path));
  const hid_t file = create(grid, alias.text, head);
  (void)close(folder);
  return file;
}
