#include "grid/nodes.h"

#include <math.h>
#include <stdlib.h>

#include "grid/vectors.h"

enum { MARGIN = 6, REACH = 4 }; /* in cells round a block, and in nodes of the file round those */
enum { CREASE = 1, STRAIGHT = 2 }; /* at a node, and from it to the next */

/* A line has a crease where it turns, or its spacing jumps, by this many times more than at both
 * neighbours, and by the least amount. */
#define CREASE_RATIO 4
#define LEAST_TURN 0.01
#define LEAST_JUMP 0.2
#define SHARP_TURN 1.2 /* is always a crease */

struct af_nodes {
  const af_grid *grid;
  int counts[AF_AXES], kept[AF_AXES];
  int *slots[AF_AXES]; /* by the file's index: the number among those kept, or -1 */
  unsigned char *marks[AF_AXES];
  af_vector *positions;
  af_vector periods[AF_AXES];
  bool is_single;
};

static af_vector *node_in(const af_nodes *nodes, const int node[AF_AXES]) {
  ptrdiff_t index = 0;
  for (int d = AF_AXES - 1; d >= 0; d--) {
    if (nodes->slots[d][node[d]] < 0) return NULL;
    index = index * nodes->kept[d] + nodes->slots[d][node[d]];
  }
  return nodes->positions + index;
}

static void take(void *context, int coordinate, const int node[AF_AXES], double value) {
  af_vector *position = node_in(context, node);
  if (position) position->of[coordinate] = value;
}

static int file_cells(const af_nodes *nodes, int d) {
  return nodes->counts[d] - 1;
}

/* A periodic axis goes on beyond its ends. */
static af_vector node_at(const af_nodes *nodes, af_cell node) {
  af_vector shift = {{0}};
  for (int d = 0; d < nodes->grid->dimensions; d++) {
    const int cells = file_cells(nodes, d);
    for (; node.at[d] < 0; node.at[d] += cells)
      shift = af_minus(shift, nodes->periods[d]);
    for (; node.at[d] > cells; node.at[d] -= cells)
      shift = af_plus(shift, nodes->periods[d]);
  }
  return af_plus(*node_in(nodes, node.at), shift);
}

/* The file's node at or before a border of the grid. */
static int node_before(const af_nodes *nodes, int d, int border) {
  return (int)((int64_t)border * file_cells(nodes, d) / nodes->grid->axis[d].cells);
}

/* Those round the block, their mirror images, where a side may meet itself, and both ends. */
static void choose_kept(af_nodes *nodes, int d) {
  const af_axis *axis = &nodes->grid->axis[d];
  const int last = file_cells(nodes, d);
  const int margin = node_before(nodes, d, MARGIN) + REACH;
  const int from = node_before(nodes, d, axis->first) - margin;
  const int to = node_before(nodes, d, axis->first + axis->count) + margin;
  for (int n = 0; n <= last; n++) {
    const bool is_kept = (n >= from && n <= to) || (last - n >= from && last - n <= to) ||
                         n <= margin || last - n <= margin;
    nodes->slots[d][n] = is_kept ? nodes->kept[d]++ : -1;
  }
}

static af_status survey(const af_grid *grid, af_plot3d *file, af_error *error) {
  const af_case *c = grid->c;
  *file = c->plot3d;
  const bool looks = grid->rank == 0 && file->dimensions == 0;
  AF_TRY(af_agree(grid->comm, looks ? af_plot3d_survey(c->grid_file, file, error) : AF_OK, error));
  MPI_Bcast(file, sizeof *file, MPI_BYTE, 0, grid->comm);
  if (c->dimensions == 2) (void)af_plot3d_flatten(file);
  if (file->dimensions != c->dimensions) {
    return af_fail(error, AF_BAD_INPUT, "%s: grid.file: %s holds a %dD grid, but the case is %dD",
                   c->source, c->grid_file, file->dimensions, c->dimensions);
  }
  for (int d = 0; d < c->dimensions; d++) {
    const int cells = file->nodes[d] - 1;
    if (cells % c->cells[d] == 0 || c->cells[d] % cells == 0) continue;
    return af_fail(error, AF_BAD_INPUT,
                   "%s: grid.n%c = %d does not suit the %d cells of grid.file; leave it out, or "
                   "refine or coarsen by a whole factor",
                   c->source, 'x' + d, c->cells[d], cells);
  }
  return AF_OK;
}

static af_status load(af_nodes *nodes, const af_plot3d *file, af_error *error) {
  const af_case *c = nodes->grid->c;
  const af_stored_grid *stored = &c->stored_grid;
  size_t count = 1;
  for (int d = 0; d < AF_AXES; d++) {
    nodes->counts[d] = stored->path ? stored->nodes[d] : file->nodes[d];
    nodes->slots[d] = calloc(nodes->counts[d], sizeof **nodes->slots);
    nodes->marks[d] = calloc(nodes->counts[d], 1);
    if (!nodes->slots[d] || !nodes->marks[d]) return af_fail(error, AF_FAILED, "out of memory");
    choose_kept(nodes, d);
    count *= nodes->kept[d];
  }
  nodes->positions = calloc(count + 1, sizeof *nodes->positions);
  if (!nodes->positions) return af_fail(error, AF_FAILED, "out of memory");
  AF_TRY(stored->path ? stored->read(stored, nodes->slots, take, nodes, error)
                      : af_plot3d_read(c->grid_file, file, take, nodes, error));
  const af_cell first = {{0}};
  for (int d = 0; d < c->dimensions; d++)
    nodes->periods[d] =
        af_minus(node_at(nodes, af_moved(first, d, file_cells(nodes, d))), node_at(nodes, first));
  return AF_OK;
}

/* ---- Creases */

static bool exists(const af_nodes *nodes, int d, int n) {
  return nodes->grid->axis[d].periodic || (n >= 0 && n <= file_cells(nodes, d));
}

typedef struct {
  double turn, jump;
} bend;

static bend bend_at(const af_nodes *nodes, af_cell node, int d) {
  if (!exists(nodes, d, node.at[d] - 1) || !exists(nodes, d, node.at[d] + 1)) return (bend){0, 0};
  const af_vector own = node_at(nodes, node);
  const af_vector before = af_minus(own, node_at(nodes, af_moved(node, d, -1)));
  const af_vector after = af_minus(node_at(nodes, af_moved(node, d, 1)), own);
  return (bend){af_angle(before, after), fabs(log(af_length(after)) - log(af_length(before)))};
}

static bool is_crease(const af_nodes *nodes, af_cell node, int d) {
  const bend own = bend_at(nodes, node, d);
  if (own.turn <= LEAST_TURN && own.jump <= LEAST_JUMP) return false;
  const bend beside[2] = {bend_at(nodes, af_moved(node, d, -1), d),
                          bend_at(nodes, af_moved(node, d, 1), d)};
  return own.turn >
             fmin(SHARP_TURN, LEAST_TURN + CREASE_RATIO * fmax(beside[0].turn, beside[1].turn)) ||
         own.jump > LEAST_JUMP + CREASE_RATIO * fmax(beside[0].jump, beside[1].jump);
}

static void find_creases(af_nodes *nodes) {
  const af_grid *grid = nodes->grid;
  af_box own = {.to[AF_Z] = 1};
  for (int d = 0; d < grid->dimensions; d++) {
    own.from[d] = node_before(nodes, d, grid->axis[d].first);
    own.to[d] = node_before(nodes, d, grid->axis[d].first + grid->axis[d].count) + 1;
  }
  AF_EACH_CELL(node, own) {
    for (int d = 0; d < grid->dimensions; d++) {
      if (is_crease(nodes, node, d)) nodes->marks[d][node.at[d]] |= CREASE;
    }
  }
}

void af_nodes_agree(af_nodes *nodes, int mirrored) {
  for (int d = 0; d < nodes->grid->dimensions; d++) {
    unsigned char *marks = nodes->marks[d];
    const int last = file_cells(nodes, d);
    MPI_Allreduce(MPI_IN_PLACE, marks, last + 1, MPI_UNSIGNED_CHAR, MPI_BOR, nodes->grid->comm);
    for (int n = 0; d == mirrored && n <= last; n++)
      marks[n] |= (marks[last - n] & CREASE) | (n < last ? marks[last - 1 - n] & STRAIGHT : 0);
  }
}

bool af_nodes_straighten(af_nodes *nodes, af_cell cell) {
  bool changed = false;
  for (int d = 0; d < nodes->grid->dimensions; d++) {
    unsigned char *mark = &nodes->marks[d][node_before(nodes, d, cell.at[d])];
    changed |= !(*mark & STRAIGHT);
    *mark |= STRAIGHT;
  }
  return changed;
}

af_status af_nodes_read(const af_grid *grid, af_nodes **created, af_error *error) {
  af_plot3d file = {0};
  if (!grid->c->stored_grid.path) AF_TRY(survey(grid, &file, error));
  af_nodes *nodes = *created = calloc(1, sizeof *nodes);
  if (nodes) *nodes = (af_nodes){grid, .is_single = file.is_single};
  const af_status status = af_agree(
      grid->comm, nodes ? load(nodes, &file, error) : af_fail(error, AF_FAILED, "out of memory"),
      error);
  if (status != AF_OK || !nodes || !nodes->positions) return status;
  find_creases(nodes);
  af_nodes_agree(nodes, -1);
  return AF_OK;
}

void af_nodes_destroy(af_nodes *nodes) {
  if (!nodes) return;
  for (int d = 0; d < AF_AXES; d++) {
    free(nodes->slots[d]);
    free(nodes->marks[d]);
  }
  free(nodes->positions);
  free(nodes);
}

double af_nodes_rounding(const af_nodes *nodes) {
  return nodes->is_single ? 2e-7 : 0;
}

/* ---- Between the nodes */

typedef struct {
  int first, count;
  double weights[4];
} stencil;

static unsigned marks_at(const af_nodes *nodes, int d, int n) {
  const int cells = file_cells(nodes, d);
  return nodes->marks[d][(n % cells + cells) % cells];
}

/* Whether a cubic may go on through node n, to the next one that way. */
static bool goes_on(const af_nodes *nodes, int d, int n, int way) {
  return exists(nodes, d, n + way) && !(marks_at(nodes, d, n) & CREASE);
}

/* The nearest four nodes that have no crease between them, or as many as there are. */
static stencil stencil_for(const af_nodes *nodes, int d, int place) {
  const int64_t unit = 2 * (int64_t)nodes->grid->axis[d].cells;
  const int64_t scaled = (int64_t)place * file_cells(nodes, d);
  const int before = (int)(scaled / unit);
  if (scaled % unit == 0) return (stencil){before, 1, {1}};
  int ends[2] = {before, before + 1};
  for (int round = 0;
       round < 2 && ends[1] - ends[0] < 3 && !(marks_at(nodes, d, before) & STRAIGHT); round++) {
    ends[0] -= goes_on(nodes, d, ends[0], -1);
    ends[1] += goes_on(nodes, d, ends[1], 1);
  }
  stencil found = {ends[0], ends[1] - ends[0] + 1, {0}};
  for (int n = 0; n < found.count; n++) {
    double products[2] = {1, 1};
    for (int m = 0; m < found.count; m++) {
      if (m == n) continue;
      products[0] *= (double)(scaled - (found.first + m) * unit);
      products[1] *= (double)((n - m) * unit);
    }
    found.weights[n] = products[0] / products[1];
  }
  return found;
}

/* Along the axes up to d. A mirror image gets the same bits. */
// NOLINTNEXTLINE(misc-no-recursion): once for each axis
static af_vector interpolated(const af_nodes *nodes, const stencil *stencils, af_cell node, int d) {
  if (d < 0) return node_at(nodes, node);
  const stencil *s = &stencils[d];
  af_vector parts[4] = {{{0}}};
  for (int n = 0; n < s->count; n++) {
    node.at[d] = s->first + n;
    parts[n] = af_times(s->weights[n], interpolated(nodes, stencils, node, d - 1));
  }
  if (s->count == 4) return af_plus(af_plus(parts[0], parts[3]), af_plus(parts[1], parts[2]));
  return af_plus(af_plus(parts[0], parts[2]), parts[1]);
}

void af_nodes_position(const af_nodes *nodes, af_cell place, double position[AF_AXES]) {
  stencil stencils[AF_AXES] = {{0}};
  for (int d = 0; d < nodes->grid->dimensions; d++)
    stencils[d] = stencil_for(nodes, d, place.at[d]);
  const af_vector found =
      interpolated(nodes, stencils, (af_cell){{0}}, nodes->grid->dimensions - 1);
  for (int e = 0; e < AF_AXES; e++)
    position[e] = found.of[e];
}
