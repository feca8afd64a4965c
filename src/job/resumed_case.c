#include "job/resumed_case.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "case/differences.h"
#include "job/solver.h"
#include "job/stored_case.h"

static af_status refuse_change(const af_case *c, const char *what, af_error *error) {
  return af_fail(
      error, AF_BAD_INPUT,
      "%s: cannot change %s on resuming: the equation, the domain, the defined names and "
      "the initial state stay those of the run; %s may change",
      c->source, what, c->dimensions == 2 ? "grid.nx and grid.ny" : "grid.nx, grid.ny and grid.nz");
}

static af_status refuse_dimensions(const af_case *stored, af_error *error) {
  return af_fail(error, AF_BAD_INPUT,
                 "%s: is of a %dD run, and stays so on resuming: grid.nz cannot be %s. Start a new "
                 "run, with an initial.file to carry the flow over",
                 stored->source, stored->dimensions, stored->dimensions == 2 ? "added" : "unset");
}

static af_status refuse_shape(const af_case *stored, const char *key, af_error *error) {
  return af_fail(
      error, AF_BAD_INPUT,
      "%s: cannot change %s on resuming: the grid keeps its shape, and only %s may change. "
      "Start a new run for another shape",
      stored->source, key,
      stored->grid_file ? "its numbers of cells, or grid.file to a finer or coarser one,"
                        : "its numbers of cells");
}

static const char *const shape_keys[] = {"grid.x", "grid.y", "grid.z", "grid.file", NULL};

static bool has_shape_key(const af_case *c, int n) {
  return n < AF_AXES ? af_case_has_formula(c, AF_FORMULA_POSITION_X + n) : c->grid_file != NULL;
}

/* Whether the overrides leave a key with a value. */
static bool is_set_after(const char *key, bool is_set, const char *const *overrides) {
  for (int n = 0; n < af_count_overrides(overrides); n++) {
    char name[AF_MAX_NAME];
    int length = 0;
    (void)sscanf(overrides[n], " %63[^ =] = %n", name, &length);
    if (length > 0 && strcmp(name, key) == 0) is_set = overrides[n][length] != '\0';
  }
  return is_set;
}

/* Parsing would only stumble over some key of the other kind of grid. */
static af_status check_kind_of_grid(const af_case *stored, const char *const *overrides,
                                    af_error *error) {
  if (af_dimensions_after(stored->dimensions, overrides) != stored->dimensions)
    return refuse_dimensions(stored, error);
  for (int n = 0; shape_keys[n]; n++) {
    const bool had = has_shape_key(stored, n);
    if (is_set_after(shape_keys[n], had, overrides) != had)
      return refuse_shape(stored, shape_keys[n], error);
  }
  return AF_OK;
}

static af_status compare(const af_case *stored, const af_case *c, af_error *error) {
  if (c->dimensions != stored->dimensions) return refuse_dimensions(stored, error);
  for (int d = 0; d < c->dimensions; d++) {
    if (c->cells[d] % stored->cells[d] == 0 || stored->cells[d] % c->cells[d] == 0) continue;
    return af_fail(
        error, AF_BAD_INPUT,
        "%s: cannot change grid.n%c from %d to %d on resuming: a grid is refined or coarsened "
        "by a whole factor",
        c->source, 'x' + d, stored->cells[d], c->cells[d]);
  }
  const af_key_name changed = af_changed_problem(c, stored);
  for (int n = 0; shape_keys[n]; n++) {
    if (strcmp(changed.text, shape_keys[n]) == 0) return refuse_shape(stored, changed.text, error);
  }
  if (af_changed_table(c, stored)) {
    return af_fail(error, AF_BAD_INPUT,
                   "%s: cannot change the rows of %s on resuming; add a table of another name",
                   c->source, changed.text);
  }
  if (*changed.text) return refuse_change(c, changed.text, error);
  if (memcmp(stored->periodic, c->periodic, sizeof c->periodic) == 0) return AF_OK;
  return refuse_change(c, "which sides are periodic", error);
}

/* Overrides that go before the user's. */
typedef struct {
  const char *words[10];
  int count;
} preamble;

static af_status override(const char *path, const char *text, const preamble *first,
                          const char *const *overrides, af_case **created, af_error *error) {
  const int count = af_count_overrides(overrides);
  const char **all = calloc(first->count + count, sizeof *all);
  if (!all) return af_fail(error, AF_FAILED, "out of memory");
  memcpy(all, first->words, first->count * sizeof *all);
  for (int n = 0; n < count; n++)
    all[first->count + n] = overrides[n];
  const af_status status = af_case_create(path, text, first->count + count, all, created, error);
  free(all);
  return status;
}

/* Unsets what the overrides take the meaning from. `asked` is the case that they give if the order
 * is 3 unless they name it, which suits every splitting. */
static void add_consequences(const af_case *stored, const af_case *asked, preamble *first) {
  if (asked->floor_kind != stored->floor_kind) first->words[first->count++] = "scheme.floor=";
  const bool keeps_fourth = stored->order == 4 && asked->splitting == AF_LLF;
  first->words[first->count++] = keeps_fourth ? "scheme.order=4" : "scheme.order=3";
  if (asked->order == 4 && stored->order == 3 && af_case_has_default_cfl(stored))
    first->words[first->count++] = "time.cfl=";
  if (stored->steady && !asked->steady) first->words[first->count++] = "time.steady_tolerance=";
  static const char *const counts[AF_AXES] = {"grid.nx=", "grid.ny=", "grid.nz="};
  for (int d = 0; d < AF_AXES && af_has_other_grid_file(stored, asked); d++)
    first->words[first->count++] = counts[d];
}

static af_status resumed(const char *path, const char *text, const af_case *stored,
                         const char *const *overrides, af_case **created, af_error *error) {
  AF_TRY(check_kind_of_grid(stored, overrides, error));
  const af_path folder = af_path_folder(path);
  /* A leading quote or tilde must not be taken for more than a character of the name. */
  const af_path here =
      af_path_of("output.directory=%s%s", strchr("\"'~", folder.text[0]) ? "./" : "", folder.text);
  const bool has_third = af_has_third_order(stored->equation) && !stored->curved;
  preamble first = {{here.text, "scheme.order=3"}, has_third ? 2 : 1};
  af_case *asked = NULL;
  AF_TRY(override(path, text, &first, overrides, &asked, error));
  add_consequences(stored, asked, &first);
  af_case_destroy(asked);
  AF_TRY(override(path, text, &first, overrides, created, error));
  af_case *c = *created;
  if (c->clashes > stored->clashes)
    return af_fail(error, AF_BAD_INPUT, "%s", c->last_clash.message);
  if (c->clashes > 0) af_warn(&c->warnings, "%s", c->last_clash.message);
  return compare(stored, c, error);
}

af_status af_resumed_case(const char *path, const char *stored_text, const char *const *overrides,
                          af_case **stored, af_case **created, af_error *error) {
  char *text = af_lasting_text(stored_text);
  if (!text) return af_fail(error, AF_FAILED, "out of memory");
  af_status status = af_stored_case(path, text, stored, error);
  if (status == AF_OK) status = resumed(path, text, *stored, overrides, created, error);
  free(text);
  return status;
}
