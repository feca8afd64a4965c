#include "io/datasets.h"

#include <stdarg.h>
#include <stdio.h>

#include "grid/geometry.h"
#include "grid/sampling.h"
#include "io/checksum.h"

__attribute__((format(printf, 3, 4))) static void add(af_datasets *list, af_dataset dataset,
                                                      const char *name, ...) {
  va_list arguments;
  va_start(arguments, name);
  (void)vsnprintf(dataset.name, sizeof dataset.name, name, arguments);
  va_end(arguments);
  list->entries[list->count++] = dataset;
}

/* An edge is named for the one axis along which it lies on no border. */
static const char *group_of(int dimensions, af_kind kind) {
  static const char *const groups[AF_MAX_KINDS] = {"average", "face_x", "face_y", "edge_z",
                                                   "face_z",  "edge_y", "edge_x"};
  return kind == af_node_kind(dimensions) ? "node" : groups[kind];
}

static void add_blends(af_datasets *list, int dimensions) {
  for (af_kind kind = 1; (int)kind < af_kinds(dimensions); kind++) {
    add(list, (af_dataset){"", AF_ROLE_BLEND, kind, AF_BLEND_POINT}, "limiter/point_%s",
        group_of(dimensions, kind));
    for (int d = 0; d < dimensions; d++) {
      if (kind != af_face_kind(d)) continue;
      add(list, (af_dataset){"", AF_ROLE_BLEND, kind, AF_BLEND_FLUX}, "limiter/flux_%c", 'x' + d);
      add(list, (af_dataset){"", AF_ROLE_BLEND, kind, AF_BLEND_SENSOR}, "limiter/sensor_%c",
          'x' + d);
    }
  }
}

af_dataset af_line_dataset(const af_case *c, int direction, bool on_border) {
  static const char *const names[2][AF_AXES] = {{"x", "y", "z"}, {"xi", "eta", "zeta"}};
  af_dataset line = {"", on_border ? AF_ROLE_BORDERS : AF_ROLE_CENTRES,
                     on_border ? af_face_kind(direction) : AF_KIND_AVERAGE, direction};
  (void)snprintf(line.name, sizeof line.name, "%s%s", names[c->curved][direction],
                 on_border ? "" : "_centre");
  return line;
}

af_dataset af_position_dataset(int dimensions, af_kind kind, int coordinate) {
  af_dataset positions = {"", AF_ROLE_POSITION, kind, coordinate};
  const bool is_node = kind == af_node_kind(dimensions);
  (void)snprintf(positions.name, sizeof positions.name, "grid/%c%s%s", 'x' + coordinate,
                 is_node ? "" : "_",
                 is_node                   ? ""
                 : kind == AF_KIND_AVERAGE ? "centre"
                                           : group_of(dimensions, kind));
  return positions;
}

static void add_grid(af_datasets *list, int dimensions) {
  for (af_kind kind = 0; (int)kind < af_kinds(dimensions); kind++) {
    for (int e = 0; e < dimensions; e++)
      list->entries[list->count++] = af_position_dataset(dimensions, kind, e);
  }
  add(list, (af_dataset){"", AF_ROLE_VOLUME, AF_KIND_AVERAGE, 0}, "grid/volume");
  add(list, (af_dataset){"", AF_ROLE_POINTS, af_node_kind(dimensions), 0}, "grid/points");
}

af_datasets af_datasets_of(const af_case *c) {
  af_datasets list = {0};
  for (int d = 0; d < c->dimensions; d++)
    list.entries[list.count++] = af_line_dataset(c, d, true);
  if (c->curved) add_grid(&list, c->dimensions);
  for (af_kind kind = 0; (int)kind < af_kinds(c->dimensions); kind++) {
    for (int k = 0; k < c->components; k++) {
      add(&list, (af_dataset){"", AF_ROLE_CONSERVED, kind, k}, "%s/%s",
          group_of(c->dimensions, kind), af_conserved_name(c, k));
    }
  }
  for (int k = 0; k < c->equation->components; k++) {
    if (strcmp(af_primitive_name(c, k), af_conserved_name(c, k)) == 0) continue;
    add(&list, (af_dataset){"", AF_ROLE_PRIMITIVE, AF_KIND_AVERAGE, k}, "average/%s",
        af_primitive_name(c, k));
  }
  if (c->has_solid) add(&list, (af_dataset){"", AF_ROLE_SOLID, AF_KIND_AVERAGE, 0}, "solid");
  if (c->write_limiters) add_blends(&list, c->dimensions);
  for (int n = 0; c->steady && n < af_kinds(c->dimensions) * c->components; n++) {
    const af_kind kind = n / c->components;
    add(&list, (af_dataset){"", AF_ROLE_LAGGED, kind, n % c->components}, "lagged/%s_%s",
        group_of(c->dimensions, kind), af_conserved_name(c, n % c->components));
  }
  for (int k = 0; c->steady && k < c->components; k++)
    add(&list, (af_dataset){"", AF_ROLE_MILESTONE, AF_KIND_AVERAGE, k}, "lagged/earlier_%s",
        af_conserved_name(c, k));
  return list;
}

af_patch_3d af_dataset_whole(const af_case *c, const af_dataset *dataset) {
  int size[AF_AXES];
  for (int d = 0; d < AF_AXES; d++)
    size[d] = c->cells[d] + af_on_border(dataset->kind, d);
  if (dataset->role == AF_ROLE_POINTS) size[AF_X] *= c->dimensions;
  return af_whole_patch(af_is_line(dataset) ? (int[]){size[dataset->component], 1, 1} : size);
}

af_patch_3d af_dataset_patch(const af_grid *grid, const af_dataset *dataset) {
  af_patch_3d patch = af_dataset_whole(grid->c, dataset);
  for (int d = 0; !af_is_line(dataset) && d < grid->dimensions; d++) {
    patch.first[d] = grid->axis[d].first;
    patch.count[d] = af_grid_extent(grid, dataset->kind, d);
  }
  if (dataset->role == AF_ROLE_POINTS) {
    patch.first[AF_X] *= grid->dimensions;
    patch.count[AF_X] *= grid->dimensions;
  }
  return patch;
}

static double *stored_row(const af_arrays *arrays, const af_dataset *dataset, af_cell start) {
  const bool blend = dataset->role == AF_ROLE_BLEND;
  const af_layout *layout = blend ? &arrays->blend_layout : &arrays->grid->layout;
  return (blend                   ? arrays->blends
          : af_is_lagged(dataset) ? arrays->lagged
                                  : arrays->state) +
         (dataset->role == AF_ROLE_MILESTONE ? layout->length : 0) +
         af_index(layout, dataset->kind, dataset->component, start);
}

static void gather_row(const af_arrays *arrays, const af_dataset *dataset, af_cell start, int count,
                       double *row) {
  const af_grid *grid = arrays->grid;
  if (dataset->role == AF_ROLE_SOLID) {
    for (int i = 0; i < count; i++)
      row[i] = af_grid_is_solid(grid, af_moved(start, AF_X, i));
  } else if (dataset->role == AF_ROLE_POSITION) {
    const int slot = af_position_slot(grid->dimensions, dataset->kind, dataset->component);
    memcpy(row, grid->metrics + af_index(&grid->metric_layout, 0, slot, start),
           sizeof *row * count);
  } else if (dataset->role == AF_ROLE_POINTS) {
    const int dimensions = grid->dimensions;
    for (int i = 0; i < count; i++)
      row[i] = af_metric(grid, af_position_slot(dimensions, dataset->kind, i % dimensions),
                         af_moved(start, AF_X, i / dimensions));
  } else if (dataset->role == AF_ROLE_VOLUME) {
    for (int i = 0; i < count; i++)
      row[i] = af_whole_turn(grid) /
               af_metric(grid, af_inverse_volume_slot(grid->dimensions), af_moved(start, AF_X, i));
  } else if (dataset->role == AF_ROLE_PRIMITIVE) {
    const af_physics physics = af_case_physics(grid->c);
    for (int i = 0; i < count; i++) {
      double conserved[AF_MAX_COMPONENTS], primitive[AF_MAX_COMPONENTS];
      af_get(&grid->layout, arrays->state, dataset->kind, af_moved(start, AF_X, i), conserved);
      af_to_primitive(&physics, conserved, primitive);
      row[i] = primitive[dataset->component];
    }
  } else {
    memcpy(row, stored_row(arrays, dataset, start), sizeof *row * count);
  }
}

af_patch_3d af_dataset_gather(const af_arrays *arrays, const af_dataset *dataset) {
  af_patch_3d patch = af_dataset_patch(arrays->grid, dataset);
  if (dataset->role == AF_ROLE_BORDERS) {
    patch.values = arrays->grid->axis[dataset->component].edges;
    return patch;
  }
  const af_box rows = af_patch_rows(&patch);
  double *row = arrays->scratch;
  AF_EACH_CELL(start, rows) {
    gather_row(arrays, dataset, start, patch.count[AF_X], row);
    row += patch.count[AF_X];
  }
  patch.values = arrays->scratch;
  return patch;
}

static void set_primitive_row(const af_arrays *arrays, const af_dataset *dataset, af_cell start,
                              int count, const double *row) {
  const af_layout *layout = &arrays->grid->layout;
  const af_physics physics = af_case_physics(arrays->grid->c);
  for (int i = 0; i < count; i++) {
    const af_cell cell = af_moved(start, AF_X, i);
    double conserved[AF_MAX_COMPONENTS], primitive[AF_MAX_COMPONENTS];
    af_get(layout, arrays->state, dataset->kind, cell, conserved);
    af_to_primitive(&physics, conserved, primitive);
    if (primitive[dataset->component] == row[i]) continue; /* the way back is not exact */
    primitive[dataset->component] = row[i];
    af_to_conserved(&physics, primitive, conserved);
    af_put(layout, arrays->state, dataset->kind, cell, conserved);
  }
}

void af_dataset_scatter(const af_arrays *arrays, const af_dataset *dataset) {
  const af_patch_3d patch = af_dataset_patch(arrays->grid, dataset);
  const af_box rows = af_patch_rows(&patch);
  const int width = patch.count[AF_X];
  const double *row = arrays->scratch;
  AF_EACH_CELL(start, rows) {
    if (dataset->role == AF_ROLE_PRIMITIVE) {
      set_primitive_row(arrays, dataset, start, width, row);
    } else {
      memcpy(stored_row(arrays, dataset, start), row, sizeof *row * width);
    }
    row += width;
  }
}

/* The unknowns are numbered as if each field were a dataset of the nodes' shape. */
uint64_t af_state_checksum(const af_grid *grid, const double *state) {
  const af_dataset nodes = {.role = AF_ROLE_CONSERVED, .kind = af_node_kind(grid->dimensions)};
  const af_patch_3d block = af_dataset_patch(grid, &nodes);
  const af_patch_3d whole = af_dataset_whole(grid->c, &nodes);
  const int components = grid->layout.components;
  uint64_t sum = 0;
  for (int field = 0; field < af_kinds(grid->dimensions) * components; field++) {
    const af_kind kind = field / components;
    af_box rows = af_owned_box(grid, kind);
    rows.to[AF_X] = 1;
    AF_EACH_CELL(start, rows) {
      const double *row = state + af_index(&grid->layout, kind, field % components, start);
      const uint64_t number = field * af_patch_length(&whole) + af_patch_offset(&block, start);
      for (int i = 0; i < af_grid_owned(grid, kind, AF_X); i++)
        sum += af_checksum_term(number + i, af_bits(row[i] + 0.0));
    }
  }
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_UINT64_T, MPI_SUM, grid->comm);
  return sum;
}
