#include "io/initial_file.h"

#include <math.h>
#include <string.h>

#include "base/error.h"
#include "grid/sampling.h"
#include "io/block_reader.h"
#include "io/initial_check.h"
#include "io/initial_positions.h"

/* By how much the two forms of a variable may differ, relatively. */
#define IN_DOUBLE_PRECISION 1e-13
#define IN_SINGLE_PRECISION 1e-6

typedef struct {
  const af_arrays *arrays;
  af_file_contents found;
  af_reader reader;
} reading;

static void convert(const af_arrays *arrays) {
  const af_grid *grid = arrays->grid;
  const af_physics physics = af_case_physics(grid->c);
  const af_box cells = af_cell_box(grid, 0);
  AF_EACH_CELL(cell, cells) {
    double primitive[AF_MAX_COMPONENTS], conserved[AF_MAX_COMPONENTS];
    af_get(&grid->layout, arrays->state, AF_KIND_AVERAGE, cell, primitive);
    memcpy(conserved, primitive, sizeof *conserved * grid->layout.components);
    physics.equation->to_conserved(&physics, primitive, conserved); /* tracers come conserved */
    af_put(&grid->layout, arrays->state, AF_KIND_AVERAGE, cell, conserved);
  }
}

static void make_isothermal(const af_arrays *arrays) {
  const af_grid *grid = arrays->grid;
  const af_physics physics = af_case_physics(grid->c);
  const af_equation *equation = physics.equation;
  const af_box cells = af_cell_box(grid, 0);
  AF_EACH_CELL(cell, cells) {
    const af_place centre = af_grid_place(grid, AF_KIND_AVERAGE, cell, 0);
    const double sound = af_case_value(grid->c, AF_FORMULA_SOUND_SPEED, &centre);
    double primitive[AF_MAX_COMPONENTS], conserved[AF_MAX_COMPONENTS];
    af_get(&grid->layout, arrays->state, AF_KIND_AVERAGE, cell, conserved);
    equation->to_primitive(&physics, conserved, primitive);
    primitive[equation->support] = primitive[equation->carrier] * (sound * sound);
    equation->to_conserved(&physics, primitive, conserved);
    arrays->state[af_index(&grid->layout, AF_KIND_AVERAGE, equation->support, cell)] =
        conserved[equation->support];
  }
}

static af_phrase centre_in_words(const af_grid *grid, af_cell cell) {
  const af_place centre = af_grid_place(grid, AF_KIND_AVERAGE, cell, 0);
  return af_place_in_words(grid->c, &centre);
}

static af_patch_3d block_of(const reading *r) {
  return af_dataset_patch(r->arrays->grid, &(af_dataset){.role = AF_ROLE_CONSERVED});
}

/* Solid cells need no value. */
static af_status refuse_gaps(const reading *r, const char *path, af_error *error) {
  const af_grid *grid = r->arrays->grid;
  const double *value = r->arrays->scratch;
  const af_box cells = af_cell_box(grid, 0);
  AF_EACH_CELL(cell, cells) {
    if (!isnan(*value++) || af_grid_is_solid(grid, cell)) continue;
    return af_fail(error, AF_BAD_INPUT,
                   "%s: %s of initial.file is missing at %s: the cell is masked, or holds NaN, a "
                   "fill value or one outside the valid range",
                   grid->c->initial_file, path, centre_in_words(grid, cell).text);
  }
  return AF_OK;
}

/* Into the scratch array. */
static af_status read_averages(reading *r, const af_found_dataset *dataset, af_error *error) {
  const af_patch_3d block = block_of(r);
  const size_t count = af_patch_length(&block);
  double *values = r->arrays->scratch;
  if (!*dataset->path) {
    memset(values, 0, sizeof *values * count);
    return AF_OK;
  }
  AF_TRY(af_reader_read_view(&r->reader, dataset->path, &dataset->view, &block, values, error));
  af_unpack(&dataset->packing, count, values);
  return af_agree(r->arrays->grid->comm, refuse_gaps(r, dataset->path, error), error);
}

/* They are compared in conserved form, where a primitive variable that is small beside the others
 * has the round-off of the whole. */
static bool forms_agree(const reading *r, int k, const double *conserved, double other,
                        double tolerance) {
  af_physics physics = af_case_physics(r->arrays->grid->c);
  physics.gamma = r->found.gamma;
  double values[AF_MAX_COMPONENTS];
  double changed[AF_MAX_COMPONENTS];
  physics.equation->to_primitive(&physics, conserved, values);
  if (af_flaw(&(af_physics){.equation = physics.equation}, values) != AF_NO_FLAW) return true;
  values[k] = other;
  physics.equation->to_conserved(&physics, values, changed);
  const double meant = r->found.primitive ? other : changed[k];
  return fabs(meant - conserved[k]) <= tolerance * fabs(conserved[k]) + 1e-300;
}

static af_status refuse_forms(const reading *r, int k, af_cell cell, af_error *error) {
  const af_case *c = r->arrays->grid->c;
  const af_found_dataset *forms[2] = {r->found.used, r->found.other_form};
  char lists[2][AF_MAX_VARIABLES * (sizeof forms[0]->path + 2)] = {"", ""};
  for (int n = 0; n < 2 * c->equation->components; n++) {
    char *list = lists[n % 2];
    if (*forms[1][n / 2].path)
      (void)sprintf(list + strlen(list), "%s%s", *list ? ", " : "", forms[n % 2][n / 2].path);
  }
  return af_fail(error, AF_BAD_INPUT,
                 "%s: in initial.file, %s disagrees with %s at %s; to use %s, delete %s; or else "
                 "delete %s",
                 c->initial_file, forms[1][k].path, forms[0][k].path,
                 centre_in_words(r->arrays->grid, cell).text, forms[1][k].path, lists[0], lists[1]);
}

/* The scratch array has the form of component k that is not used. */
static af_status compare_forms(const reading *r, int k, af_error *error) {
  const af_grid *grid = r->arrays->grid;
  bool is_single = r->found.other_form[k].packing.is_single;
  for (int n = 0; n < grid->c->equation->components; n++)
    is_single |= r->found.used[n].packing.is_single;
  const double tolerance = is_single ? IN_SINGLE_PRECISION : IN_DOUBLE_PRECISION;
  const double *other = r->arrays->scratch;
  const af_box cells = af_cell_box(grid, 0);
  AF_EACH_CELL(cell, cells) {
    double conserved[AF_MAX_COMPONENTS];
    af_get(&grid->layout, r->arrays->state, AF_KIND_AVERAGE, cell, conserved);
    if (!forms_agree(r, k, conserved, *other++, tolerance) && !af_grid_is_solid(grid, cell))
      return refuse_forms(r, k, cell, error);
  }
  return AF_OK;
}

static af_status read_state(reading *r, af_error *error) {
  const af_grid *grid = r->arrays->grid;
  for (int k = 0; k < grid->c->components; k++) {
    AF_TRY(read_averages(r, &r->found.used[k], error));
    af_dataset_scatter(r->arrays, &(af_dataset){.role = AF_ROLE_CONSERVED, .component = k});
  }
  if (r->found.primitive) convert(r->arrays);
  for (int k = 0; k < grid->c->equation->components; k++) {
    if (!*r->found.other_form[k].path) continue;
    AF_TRY(read_averages(r, &r->found.other_form[k], error));
    AF_TRY(af_agree(grid->comm, compare_forms(r, k, error), error));
  }
  if (grid->c->isothermal) make_isothermal(r->arrays);
  return AF_OK;
}

/* Of the rest of a frame, any part may be missing. */
static void warn_of_solids(reading *r, af_warnings *warnings) {
  const af_grid *grid = r->arrays->grid;
  af_error ignored;
  const af_patch_3d block = block_of(r);
  if (af_reader_read(&r->reader, "solid", &block, AF_LOAD, r->arrays->scratch, &ignored) != AF_OK)
    return;
  const double *was_solid = r->arrays->scratch;
  long long freed = 0;
  const af_box cells = af_cell_box(grid, 0);
  AF_EACH_CELL(cell, cells) {
    freed += *was_solid++ != 0 && !af_grid_is_solid(grid, cell);
  }
  MPI_Allreduce(MPI_IN_PLACE, &freed, 1, MPI_LONG_LONG, MPI_SUM, grid->comm);
  if (freed == 0) return;
  af_warn(warnings,
          "%s: %lld cells that were solid in initial.file are outside grid.solid, and start from "
          "values that no flow gave them",
          grid->c->initial_file, freed);
}

static void warn_of_points(reading *r, af_warnings *warnings) {
  const af_grid *grid = r->arrays->grid;
  const af_datasets datasets = af_datasets_of(grid->c);
  for (const af_dataset *each = datasets.entries; each < datasets.entries + datasets.count;
       each++) {
    if (each->role != AF_ROLE_CONSERVED || each->kind == AF_KIND_AVERAGE) continue;
    if (!af_reader_finds_changed(&r->reader, each->name, af_dataset_patch(grid, each).size))
      continue;
    af_warn(warnings, "%s: %s was changed, but of initial.file only the averages are read",
            grid->c->initial_file, each->name);
    return;
  }
}

af_status af_initial_file_read(const af_arrays *arrays, unsigned *given_tracers,
                               af_warnings *warnings, af_error *error) {
  const af_grid *grid = arrays->grid;
  const af_case *c = grid->c;
  reading r = {.arrays = arrays};
  AF_TRY(af_agree(grid->comm,
                  grid->rank == 0 ? af_inspect_initial_file(c, &r.found, warnings, error) : AF_OK,
                  error));
  MPI_Bcast(&r.found, sizeof r.found, MPI_BYTE, 0, grid->comm);
  af_share_warnings(grid->comm, warnings);
  *given_tracers = 0;
  for (int n = 0; n < c->tracers; n++)
    *given_tracers |= (unsigned)(*r.found.used[c->equation->components + n].path != 0) << n;
  af_status status = af_reader_open(&r.reader, grid, c->initial_file, error);
  if (status == AF_OK)
    status = af_check_initial_positions(&r.reader, &r.found, arrays->scratch, warnings, error);
  if (status == AF_OK) status = read_state(&r, error);
  if (status == AF_OK && r.found.is_frame) {
    warn_of_solids(&r, warnings);
    warn_of_points(&r, warnings);
  }
  status = af_reader_close(&r.reader, status, error);
  if (status != AF_FAILED) return status;
  return af_fail(error, AF_BAD_INPUT,
                 "%s: initial.file is damaged, or compressed with a filter other than gzip",
                 c->initial_file);
}

af_status af_initial_file_check(const af_case *c, af_warnings *warnings, af_error *error) {
  return af_inspect_initial_file(c, &(af_file_contents){0}, warnings, error);
}
