#include "io/initial_file.h"

#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "grid/sampling.h"
#include "io/block_reader.h"

/* Which datasets hold the state. */
typedef struct {
  bool primitive;
  char names[AF_MAX_COMPONENTS][AF_MAX_NAME + 32]; /* empty for a variable that is left out */
} contents;

typedef struct {
  const af_case *c;
  hid_t group;
  const char *group_name;
  contents *found;
} source;

static bool has(const source *s, const char *name) {
  return H5Lexists(s->group, name, H5P_DEFAULT) > 0;
}

/* Such as: a, b and c. */
static void list_names(FILE *stream, const af_case *c, bool primitive, bool optional) {
  const char *names[AF_MAX_COMPONENTS];
  int count = 0;
  for (int k = 0; k < c->equation->components; k++) {
    if (primitive && c->equation->variables[k].optional != optional) continue;
    names[count++] = primitive ? af_primitive_name(c, k) : af_conserved_name(c, k);
  }
  for (int n = 0; n < count; n++)
    fprintf(stream, "%s%s", n == 0 ? "" : n + 1 < count ? ", " : " and ", names[n]);
}

static af_status refuse_missing(const source *s, const char *name, af_error *error) {
  char needs[512] = "";
  FILE *stream = fmemopen(needs, sizeof needs, "w");
  if (!stream) return af_fail(error, AF_FAILED, "out of memory");
  list_names(stream, s->c, false, false);
  if (s->c->equation->components > 1) {
    fputs(", or ", stream);
    list_names(stream, s->c, true, false);
    fputs(" with optional ", stream);
    list_names(stream, s->c, true, true);
  }
  (void)fclose(stream);
  return af_fail(error, AF_BAD_INPUT,
                 "%s: initial.file has no dataset %s; it needs %s, at its root or under average/",
                 s->c->initial_file, name, needs);
}

static af_status check_dataset(const af_case *c, hid_t dataset, const char *name, af_error *error) {
  const hid_t type = H5Dget_type(dataset);
  const H5T_class_t class = H5Tget_class(type);
  af_hdf5_release(type);
  int size[2];
  if ((class != H5T_FLOAT && class != H5T_INTEGER) || !af_hdf5_size(dataset, size)) {
    return af_fail(
        error, AF_BAD_INPUT,
        "%s: %s of initial.file must be an array of numbers of shape (ny, nx) = (%d, %d)",
        c->initial_file, name, c->cells[AF_Y], c->cells[AF_X]);
  }
  if (memcmp(size, c->cells, sizeof size) == 0) return AF_OK;
  const bool transposed = size[AF_X] == c->cells[AF_Y] && size[AF_Y] == c->cells[AF_X];
  return af_fail(error, AF_BAD_INPUT,
                 "%s: %s of initial.file has the shape (%d, %d), but the grid's (ny, nx) is (%d, "
                 "%d)%s",
                 c->initial_file, name, size[AF_Y], size[AF_X], c->cells[AF_Y], c->cells[AF_X],
                 transposed ? "; transpose it" : "");
}

static af_status find_component(const source *s, int k, af_error *error) {
  const bool is_tracer = k >= s->c->equation->components;
  const bool primitive = s->found->primitive && !is_tracer;
  const char *conserved = af_conserved_name(s->c, k);
  const char *name = primitive ? af_primitive_name(s->c, k) : conserved;
  if (has(s, name)) {
    (void)snprintf(s->found->names[k], sizeof s->found->names[k], "%s%s", s->group_name, name);
    const hid_t dataset = H5Dopen2(s->group, name, H5P_DEFAULT);
    const af_status status = check_dataset(s->c, dataset, name, error);
    af_hdf5_release(dataset);
    return status;
  }
  if (is_tracer) return AF_OK;
  if (!primitive || !s->c->equation->variables[k].optional) return refuse_missing(s, name, error);
  /* A conserved variable among primitive ones must not pass for zero. */
  return has(s, conserved) ? refuse_missing(s, name, error) : AF_OK;
}

static af_status find_components(const af_case *c, hid_t file, contents *found, af_error *error) {
  if (file < 0) {
    return af_fail(error, AF_BAD_INPUT,
                   "%s: initial.file is not an HDF5 file, or is damaged or still being written",
                   c->initial_file);
  }
  const char *group = H5Lexists(file, "average", H5P_DEFAULT) > 0 ? "average/" : "/";
  const source s = {c, H5Gopen2(file, group, H5P_DEFAULT), group, found};
  found->primitive = !has(&s, af_conserved_name(c, c->equation->support));
  af_status status = AF_OK;
  for (int k = 0; status == AF_OK && k < c->components; k++)
    status = find_component(&s, k, error);
  af_hdf5_release(s.group);
  return status;
}

static af_status survey(const af_case *c, contents *found, af_error *error) {
  const af_hdf5_voice voice = af_hdf5_silence();
  hid_t file = H5I_INVALID_HID;
  af_status status = af_hdf5_open(c->initial_file, &file, error);
  if (status == AF_OK) {
    status = af_hdf5_close(c->initial_file, file, find_components(c, file, found, error), error);
  } else {
    const af_error cause = *error;
    af_describe(error, "%s: initial.file: %s", c->source, cause.message);
    af_hdf5_release(file);
  }
  af_hdf5_restore(voice);
  return status;
}

static void convert(const af_arrays *arrays) {
  const af_grid *grid = arrays->grid;
  const af_physics physics = af_case_physics(grid->c);
  for (int j = 0; j < grid->axis[AF_Y].count; j++) {
    for (int i = 0; i < grid->axis[AF_X].count; i++) {
      double primitive[AF_MAX_COMPONENTS], conserved[AF_MAX_COMPONENTS];
      af_get(&grid->layout, arrays->state, AF_KIND_AVERAGE, i, j, primitive);
      memcpy(conserved, primitive, sizeof *conserved * grid->layout.components);
      physics.equation->to_conserved(&physics, primitive, conserved); /* tracers come conserved */
      af_put(&grid->layout, arrays->state, AF_KIND_AVERAGE, i, j, conserved);
    }
  }
}

static af_status read_component(af_reader *reader, const af_arrays *arrays, int k, const char *name,
                                af_error *error) {
  const af_dataset dataset = {.role = AF_ROLE_CONSERVED, .kind = AF_KIND_AVERAGE, .component = k};
  const af_patch block = af_dataset_patch(arrays->grid, &dataset);
  if (*name) {
    AF_TRY(af_reader_read(reader, name, &block, AF_LOAD, arrays->scratch, error));
  } else {
    memset(arrays->scratch, 0, sizeof(double) * block.count[AF_X] * block.count[AF_Y]);
  }
  af_dataset_scatter(arrays, &dataset);
  return AF_OK;
}

af_status af_initial_file_read(const af_arrays *arrays, unsigned *given_tracers, af_error *error) {
  const af_grid *grid = arrays->grid;
  const af_case *c = grid->c;
  contents found = {0};
  AF_TRY(af_agree(grid->comm, grid->rank == 0 ? survey(c, &found, error) : AF_OK, error));
  MPI_Bcast(&found, sizeof found, MPI_BYTE, 0, grid->comm);
  *given_tracers = 0;
  for (int n = 0; n < c->tracers; n++)
    *given_tracers |= (unsigned)(*found.names[c->equation->components + n] != 0) << n;
  af_reader reader;
  af_status status = af_reader_open(&reader, grid, c->initial_file, error);
  for (int k = 0; status == AF_OK && k < c->components; k++)
    status = read_component(&reader, arrays, k, found.names[k], error);
  status = af_reader_close(&reader, status, error);
  if (status == AF_FAILED) {
    return af_fail(error, AF_BAD_INPUT,
                   "%s: initial.file is damaged, or compressed with a filter other than gzip",
                   c->initial_file);
  }
  if (status == AF_OK && found.primitive) convert(arrays);
  return status;
}

af_status af_initial_file_check(const af_case *c, af_error *error) {
  return survey(c, &(contents){0}, error);
}
