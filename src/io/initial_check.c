#include "io/initial_check.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "case/differences.h"
#include "case/words.h"
#include "io/array_axes.h"
#include "io/coordinates.h"
#include "io/files.h"
#include "io/frame_header.h"

enum { MOST_MEMBERS = 256, MOST_NAMED = 6 };

typedef struct {
  af_found_dataset dataset;
  char name[AF_MAX_NAME + 32]; /* in lower case; empty if it is in the wrong group to be read */
  bool needs_no_reading;
} member;

typedef struct {
  const af_case *c;
  hid_t file;
  af_file_contents *found;
  af_surroundings around;
  int count;
  member members[MOST_MEMBERS];
  const char *defaulted; /* the first dataset that is missing and has a default */
} source;

/* The axis whose coordinates it is by its name, such as x or xc; or -1. */
static int axis_of(const source *s, const member *m) {
  const int d = m->name[0] - 'x';
  const char *ending = m->name + 1;
  const bool suits =
      !*ending || strcmp(ending, "c") == 0 || (s->c->curved && strcmp(ending, "_centre") == 0);
  return d >= 0 && d < s->c->dimensions && suits ? d : -1;
}

/* Coordinates and the like, which people store beside a state. */
static bool is_incidental(const source *s, const member *m) {
  static const char *const names[] = {"t", "time", "gamma", "solid"};
  if (axis_of(s, m) >= 0) return true;
  for (size_t n = 0; n < sizeof names / sizeof *names; n++) {
    if (strcmp(m->name, names[n]) == 0) return true;
  }
  return H5Aexists_by_name(s->file, m->dataset.path, "REFERENCE_LIST", H5P_DEFAULT) > 0;
}

static void add_members(source *s, const char *group) {
  H5G_info_t facts;
  if (H5Gget_info_by_name(s->file, *group ? group : "/", &facts, H5P_DEFAULT) < 0) return;
  for (hsize_t n = 0; n < facts.nlinks && s->count < MOST_MEMBERS; n++) {
    member *m = &s->members[s->count++];
    *m = (member){0};
    char name[sizeof m->name] = "";
    (void)H5Lget_name_by_idx(s->file, *group ? group : "/", H5_INDEX_NAME, H5_ITER_INC, n, name,
                             sizeof name, H5P_DEFAULT);
    (void)snprintf(m->dataset.path, sizeof m->dataset.path, "%.16s%s%s", group, *group ? "/" : "",
                   name);
    memcpy(m->name, af_lower(name), sizeof name);
    m->needs_no_reading = is_incidental(s, m);
    if (axis_of(s, m) >= 0) s->around.beside[axis_of(s, m)] = m->dataset.path;
  }
}

/* In any letter case, but lower case comes first. */
static member *find(source *s, const char *name) {
  member *found = NULL;
  for (member *m = s->members; m < s->members + s->count; m++) {
    if (strcmp(m->name, name) == 0) found = m; /* capitals are sorted before it */
  }
  return found;
}

/* Its other groups, and the second names that its arrays have at the root. */
static bool is_of_frame(const source *s, const member *m) {
  return strncmp(m->name, "face_", 5) == 0 || strncmp(m->name, "edge_", 5) == 0 ||
         strcmp(m->name, "node") == 0 || strcmp(m->name, "limiter") == 0 ||
         strcmp(m->name, "grid") == 0 || strcmp(m->name, "lagged") == 0 ||
         H5Aexists_by_name(s->file, m->dataset.path, "checksum", H5P_DEFAULT) > 0;
}

static void list_members(source *s) {
  add_members(s, "");
  member *group = find(s, "average");
  if (!group) return;
  const af_found_dataset place = group->dataset;
  group->needs_no_reading = true;
  for (member *m = s->members; m < s->members + s->count; m++) {
    m->needs_no_reading |= s->found->is_frame && is_of_frame(s, m);
    *m->name = '\0';
  }
  add_members(s, place.path);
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

static af_status check_dataset(const source *s, hid_t dataset, af_found_dataset *found,
                               af_error *error) {
  const af_case *c = s->c;
  const hid_t type = H5Dget_type(dataset);
  const H5T_class_t class = H5Tget_class(type);
  af_hdf5_release(type);
  if (class != H5T_FLOAT && class != H5T_INTEGER) {
    return af_fail(error, AF_BAD_INPUT,
                   "%s: %s of initial.file must be an array of numbers of shape %s = %s",
                   c->initial_file, found->path, af_shape_names(c), af_shape_numbers(c).text);
  }
  AF_TRY(af_find_view(&s->around, dataset, found->path, &found->view, error));
  const char *attribute = af_find_packing(dataset, &found->packing);
  if (!attribute) return AF_OK;
  return af_fail(
      error, AF_BAD_INPUT,
      "%s: %s of initial.file has an attribute %s that is no number, or has too many or too few",
      c->initial_file, found->path, attribute);
}

static af_status take(const source *s, member *m, af_found_dataset *found, af_error *error) {
  m->needs_no_reading = true;
  *found = m->dataset;
  const hid_t dataset = H5Dopen2(s->file, found->path, H5P_DEFAULT);
  const af_status status = check_dataset(s, dataset, found, error);
  af_hdf5_release(dataset);
  return status;
}

static af_status find_component(source *s, int k, af_error *error) {
  const bool is_tracer = k >= s->c->equation->components;
  const bool primitive = s->found->primitive && !is_tracer;
  const char *names[2] = {af_conserved_name(s->c, k), af_primitive_name(s->c, k)};
  member *own = find(s, names[primitive]);
  member *other = is_tracer ? NULL : find(s, names[!primitive]);
  if (own) {
    AF_TRY(take(s, own, &s->found->used[k], error));
    return other && other != own ? take(s, other, &s->found->other_form[k], error) : AF_OK;
  }
  if (s->c->isothermal && k == s->c->equation->support) return AF_OK;
  /* A conserved variable among primitive ones must not pass for zero. */
  if (!is_tracer && (!primitive || other || !s->c->equation->variables[k].optional))
    return refuse_missing(s, names[primitive], error);
  if (!s->defaulted) s->defaulted = names[primitive];
  return AF_OK;
}

/* Of the centres or of the nodes. Indices say nothing, and neither do a Cartesian frame's lines. */
static af_status find_positions(const source *s, int d, hid_t dataset, af_error *error) {
  const af_case *c = s->c;
  af_found_dataset *found = &s->found->positions[d];
  const char *path = s->around.beside[d];
  af_case of_nodes = *c;
  for (int e = 0; e < c->dimensions; e++)
    of_nodes.cells[e]++;
  af_surroundings around = s->around;
  around.may_lie_elsewhere = true;
  for (int n = 0; n < 2; n++, around.c = &of_nodes) {
    if (af_find_view(&around, dataset, path, &found->view, error) != AF_OK ||
        af_find_packing(dataset, &found->packing))
      continue;
    (void)snprintf(found->path, sizeof found->path, "%s", path);
    s->found->are_of_nodes[d] = n == 1;
    return AF_OK;
  }
  const af_coordinates line = af_coordinates_read(dataset, 1);
  free(line.values);
  int size[AF_AXES];
  const bool is_bare = af_hdf5_size(dataset, size) == 1 && line.count == 0;
  if (line.are_indices || is_bare || s->around.may_lie_elsewhere) return AF_OK;
  return af_fail(
      error, AF_BAD_INPUT,
      "%s: on a curved grid, %s of initial.file must hold the positions of the centres, with the "
      "shape %s = %s, or those of the nodes; data from another grid are not interpolated",
      c->initial_file, path, af_shape_names(c), af_shape_numbers(c).text);
}

static af_status find_all_positions(const source *s, af_error *error) {
  for (int d = 0; d < s->c->dimensions; d++) {
    if (!s->around.beside[d]) continue;
    const hid_t dataset = H5Dopen2(s->file, s->around.beside[d], H5P_DEFAULT);
    const af_status status = find_positions(s, d, dataset, error);
    af_hdf5_release(dataset);
    AF_TRY(status);
  }
  return AF_OK;
}

static af_status judge_unread(const source *s, af_warnings *warnings, af_error *error) {
  char list[(MOST_NAMED + 1) * sizeof s->members->dataset.path] = "";
  int count = 0;
  for (const member *m = s->members; m < s->members + s->count; m++) {
    if (m->needs_no_reading || count++ > MOST_NAMED) continue;
    (void)snprintf(list + strlen(list), sizeof list - strlen(list), "%s%.127s", *list ? ", " : "",
                   count > MOST_NAMED ? "..." : m->dataset.path);
  }
  if (count == 0) return AF_OK;
  if (!s->defaulted) {
    af_warn(warnings, "%s: of initial.file, %s will not be read", s->c->initial_file, list);
    return AF_OK;
  }
  return af_fail(error, AF_BAD_INPUT,
                 "%s: initial.file has no dataset %s, which would take its default, while %s would "
                 "go unread; store %s with the shape %s, or delete what is not needed",
                 s->c->initial_file, s->defaulted, list, s->defaulted, af_shape_names(s->c));
}

/* A frame says what its numbers meant. */
static void compare_with_frame(source *s, af_warnings *warnings) {
  char *text = af_header_case(s->file);
  af_case *own = NULL;
  af_error ignored;
  if (text && af_case_create(s->c->initial_file, text, 0, NULL, &own, &ignored) == AF_OK) {
    s->found->gamma = own->gamma;
    const af_differences found = af_differences_of(own, s->c);
    if (*found.text) {
      s->around.may_lie_elsewhere = true;
      af_warn(warnings,
              "%s: initial.file is a frame of another problem, and its numbers are taken as they "
              "are: %s",
              s->c->initial_file, found.text);
    }
  }
  af_case_destroy(own);
  free(text);
}

static af_status refuse_format(const af_case *c, af_error *error) {
  char start[4];
  (void)af_read_start(c->initial_file, start, sizeof start);
  return af_fail(error, AF_BAD_INPUT, "%s: initial.file is not an HDF5 file, %s", c->initial_file,
                 strcmp(start, "CDF") == 0 ? "but of netCDF's classic format; save it as NETCDF4"
                                           : "or is damaged or still being written");
}

static af_status find_components(source *s, af_warnings *warnings, af_error *error) {
  const af_case *c = s->c;
  if (s->file < 0) return refuse_format(c, error);
  s->around = (af_surroundings){.c = c, .file = s->file, .warnings = warnings};
  *s->found =
      (af_file_contents){.is_frame = H5Aexists(s->file, "format_version") > 0, .gamma = c->gamma};
  list_members(s);
  if (s->found->is_frame) compare_with_frame(s, warnings);
  s->found->primitive =
      !find(s, af_conserved_name(c, c->equation->support)) &&
      !(c->isothermal && find(s, af_conserved_name(c, c->equation->normal[AF_X])));
  for (int k = 0; k < c->components; k++)
    AF_TRY(find_component(s, k, error));
  if (c->curved) AF_TRY(find_all_positions(s, error));
  return judge_unread(s, warnings, error);
}

af_status af_inspect_initial_file(const af_case *c, af_file_contents *found, af_warnings *warnings,
                                  af_error *error) {
  const af_hdf5_voice voice = af_hdf5_silence();
  source s = {.c = c, .file = H5I_INVALID_HID, .found = found};
  af_status status = af_hdf5_open(c->initial_file, &s.file, error);
  if (status == AF_OK) {
    status = af_hdf5_close(c->initial_file, s.file, find_components(&s, warnings, error), error);
  } else {
    const af_error cause = *error;
    af_describe(error, "%s: initial.file: %s", c->source, cause.message);
    af_hdf5_release(s.file);
  }
  af_hdf5_restore(voice);
  return status;
}
