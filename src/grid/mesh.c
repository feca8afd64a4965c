#include "grid/mesh.h"

#include <stdlib.h>

#include "grid/nodes.h"

/* Of the distance to the next place: nearer ones coincide, and a gap below the second is a mistake.
 */
#define COINCIDENT 1e-5
#define NEAR_MISS 0.02
#define ON_AXIS 1e-4 /* of the radius half a cell inside */

typedef struct {
  int64_t key; /* 0 for none */
  af_vector position;
} memo;

struct af_mesh {
  af_nodes *nodes; /* NULL for formulas */
  af_vector periods[AF_AXES];
  af_cut cut;
  memo *memos; /* a position is asked for many times, and formulas are slow */
  uint64_t memo_mask;
};

static int last_place(const af_grid *grid, int d) {
  return 2 * grid->axis[d].cells;
}

static af_cell global_place(const af_grid *grid, af_cell place) {
  for (int d = 0; d < grid->dimensions; d++)
    place.at[d] += 2 * grid->axis[d].first;
  return place;
}

/* ---- In the domain. From here on places are global. */

static af_vector as_given(const af_grid *grid, af_cell place) {
  af_mesh *mesh = grid->mesh;
  int64_t key = 0;
  for (int d = grid->dimensions - 1; d >= 0; d--)
    key = key * (last_place(grid, d) + 1) + place.at[d];
  memo *kept = &mesh->memos[(((uint64_t)key / 8 * 0x9e3779b97f4a7c15U >> 32U) * 8 + key % 8) &
                            mesh->memo_mask];
  if (kept->key == key + 1) return kept->position;
  *kept = (memo){.key = key + 1};
  if (mesh->nodes) {
    af_nodes_position(mesh->nodes, place, kept->position.of);
    return kept->position;
  }
  af_place seen = {0};
  for (int d = 0; d < grid->dimensions; d++)
    seen.logical[d] = (double)place.at[d] / last_place(grid, d);
  for (int e = 0; e < grid->dimensions; e++)
    kept->position.of[e] = af_case_value(grid->c, AF_FORMULA_POSITION_X + e, &seen);
  return kept->position;
}

static af_cell on_side(const af_grid *grid, af_side side, af_cell place, int depth) {
  place.at[side / 2] = side % 2 == 0 ? depth : last_place(grid, (int)side / 2) - depth;
  return place;
}

static af_cell mirrored(const af_grid *grid, af_cell place, int d) {
  place.at[d] = last_place(grid, d) - place.at[d];
  return place;
}

static bool is_in_cut(const af_grid *grid, af_side side, af_cell place) {
  const af_cut *cut = &grid->mesh->cut;
  const int n = place.at[cut->along];
  return cut->cells > 0 && side == cut->side &&
         (n <= 2 * cut->cells || last_place(grid, cut->along) - n <= 2 * cut->cells);
}

static bool has_no_radius(const af_grid *grid, af_side side, af_cell place) {
  return grid->axisymmetric && !grid->axis[side / 2].periodic &&
         fabs(as_given(grid, on_side(grid, side, place, 0)).of[AF_Y]) <=
             ON_AXIS * as_given(grid, on_side(grid, side, place, 1)).of[AF_Y];
}

/* With the round-off taken out of a cut and an axis. */
static af_vector inside(const af_grid *grid, af_cell place) {
  const af_cut *cut = &grid->mesh->cut;
  if (is_in_cut(grid, cut->side, place) &&
      place.at[cut->side / 2] == on_side(grid, cut->side, place, 0).at[cut->side / 2] &&
      place.at[cut->along] > grid->axis[cut->along].cells)
    place = mirrored(grid, place, cut->along);
  af_vector position = as_given(grid, place);
  for (af_side side = 0; grid->axisymmetric && side < AF_BACK; side++) {
    if (place.at[side / 2] == on_side(grid, side, place, 0).at[side / 2] &&
        has_no_radius(grid, side, place))
      position.of[AF_Y] = 0;
  }
  return position;
}

/* ---- Beyond it */

/* `turns` counts the periods that were taken off. */
static af_cell wrapped(const af_grid *grid, af_cell place, int turns[AF_AXES]) {
  for (int d = 0; d < grid->dimensions; d++) {
    const int period = last_place(grid, d);
    for (turns[d] = 0; grid->axis[d].periodic && place.at[d] < 0; turns[d]--)
      place.at[d] += period;
    for (; grid->axis[d].periodic && place.at[d] >= period; turns[d]++)
      place.at[d] -= period;
  }
  return place;
}

static af_cell nearest(const af_grid *grid, af_cell place) {
  place = wrapped(grid, place, (int[AF_AXES]){0});
  for (int d = 0; d < grid->dimensions; d++)
    place.at[d] = place.at[d] < 0                     ? 0
                  : place.at[d] > last_place(grid, d) ? last_place(grid, d)
                                                      : place.at[d];
  return place;
}

/* A node where a side only touches the axis is not on it. */
static bool is_in_axis(const af_grid *grid, af_side side, af_cell place) {
  if (!grid->axisymmetric) return false;
  place = nearest(grid, place);
  const int along = af_tangent((int)side / 2, 0);
  bool found = place.at[along] % 2 != 0;
  for (int way = -1; !found && way <= 1; way += 2) {
    const af_cell face = nearest(grid, af_moved(place, along, way));
    found = face.at[along] % 2 != 0 && has_no_radius(grid, side, face);
  }
  return found && has_no_radius(grid, side, place);
}

static int depth_beyond(const af_grid *grid, af_side side, af_cell place) {
  return side % 2 == 0 ? -place.at[side / 2] : place.at[side / 2] - last_place(grid, (int)side / 2);
}

static af_vector anywhere(const af_grid *grid, af_cell place);

/* On the cubic that the ghosts of a wall have, and then straight on. If the cubic would turn back,
 * the line is reflected in the side. */
// NOLINTNEXTLINE(misc-no-recursion): once for each side
static af_vector continued(const af_grid *grid, af_side side, af_cell place, int depth) {
  af_vector x[4];
  const int count = grid->axis[side / 2].cells > 1 ? 4 : 3;
  for (int n = 0; n < count; n++)
    x[n] = anywhere(grid, on_side(grid, side, place, n));
  const af_vector first = af_minus(x[0], x[1]);
  const af_vector next = af_minus(x[1], x[2]);
  const af_vector second = af_minus(first, next);
  const af_vector third =
      count == 4 ? af_minus(second, af_minus(next, af_minus(x[2], x[3]))) : (af_vector){{0}};
  af_vector steps[2] = {af_plus(first, af_plus(second, third)),
                        af_plus(first, af_plus(af_times(2, second), af_times(3, third)))};
  if (!(fmin(af_dot(steps[0], first), af_dot(steps[1], first)) > 0.1 * af_dot(first, first))) {
    steps[0] = first;
    steps[1] = next;
  }
  return af_plus(x[0], af_plus(steps[0], af_times(depth - 1, steps[1])));
}

/* But for the periods. */
// NOLINTNEXTLINE(misc-no-recursion): once for each side
static af_vector anywhere(const af_grid *grid, af_cell place) {
  for (af_side side = 0; side < af_side_count(grid->c); side++) {
    const int depth = depth_beyond(grid, side, place);
    if (depth <= 0) continue;
    const af_cell image = on_side(grid, side, place, depth);
    if (is_in_cut(grid, side, place))
      return anywhere(grid, mirrored(grid, image, grid->mesh->cut.along));
    if (!is_in_axis(grid, side, place)) continue;
    af_vector position = anywhere(grid, image);
    position.of[AF_Y] *= -1;
    return position;
  }
  for (af_side side = 0; side < af_side_count(grid->c); side++) {
    if (depth_beyond(grid, side, place) > 0)
      return continued(grid, side, place, depth_beyond(grid, side, place));
  }
  return inside(grid, place);
}

af_vector af_position(const af_grid *grid, af_cell place) {
  return anywhere(grid, wrapped(grid, global_place(grid, place), (int[AF_AXES]){0}));
}

static af_vector with_periods(const af_grid *grid, af_vector position, const int turns[AF_AXES]) {
  for (int d = 0; d < grid->dimensions; d++) {
    if (turns[d] != 0) position = af_plus(position, af_times(turns[d], grid->mesh->periods[d]));
  }
  return position;
}

af_vector af_period(const af_grid *grid, int d) {
  return grid->mesh->periods[d];
}

af_vector af_unwrapped_position(const af_grid *grid, af_cell place) {
  int turns[AF_AXES];
  return with_periods(grid, anywhere(grid, wrapped(grid, global_place(grid, place), turns)), turns);
}

af_vector af_way(const af_grid *grid, af_cell from, af_cell to) {
  int turns[2][AF_AXES];
  const af_vector start = anywhere(grid, wrapped(grid, global_place(grid, from), turns[0]));
  const af_vector end = anywhere(grid, wrapped(grid, global_place(grid, to), turns[1]));
  for (int d = 0; d < grid->dimensions; d++)
    turns[1][d] -= turns[0][d];
  return with_periods(grid, af_minus(end, start), turns[1]);
}

af_cut af_cut_of(const af_grid *grid) {
  return grid->mesh->cut;
}

bool af_is_joined(const af_grid *grid, af_side side, af_cell place) {
  return is_in_cut(grid, side, global_place(grid, place));
}

bool af_is_on_axis(const af_grid *grid, af_side side, af_cell place) {
  return is_in_axis(grid, side, global_place(grid, place));
}

af_vector af_camber_position(const af_grid *grid, af_cell place) {
  place = wrapped(grid, global_place(grid, place), (int[AF_AXES]){0});
  return af_times(0.5, af_plus(anywhere(grid, place),
                               anywhere(grid, mirrored(grid, place, grid->mesh->cut.along))));
}

/* ---- Where it meets itself */

/* The global places of the block. */
static af_box own_places(const af_grid *grid) {
  af_box box = {.to[AF_Z] = 1};
  for (int d = 0; d < grid->dimensions; d++) {
    box.from[d] = 2 * grid->axis[d].first;
    box.to[d] = box.from[d] + 2 * grid->axis[d].count + 1;
  }
  return box;
}

static af_box places_across(const af_grid *grid, af_side side) {
  af_box box = own_places(grid);
  box.from[side / 2] = on_side(grid, side, (af_cell){{0}}, 0).at[side / 2];
  box.to[side / 2] = box.from[side / 2] + 1;
  return box;
}

/* Of a gap at a place, over the way to the next along d, less what rounding explains. */
static double gap_at(const af_grid *grid, af_cell place, int d, af_vector gap) {
  const af_vector position = as_given(grid, place);
  const af_vector next =
      as_given(grid, af_moved(place, d, place.at[d] > grid->axis[d].cells ? -1 : 1));
  const double rounding = 1e-14 + (grid->mesh->nodes ? af_nodes_rounding(grid->mesh->nodes) : 0);
  const double excess = af_length(gap) - rounding * af_length(position);
  return excess > 0 ? excess / af_length(af_minus(next, position)) : 0;
}

static af_phrase place_in_words(const af_grid *grid, af_cell place) {
  const af_vector position = as_given(grid, place);
  return af_place_in_words(
      grid->c, &(af_place){.at = {position.of[AF_X], position.of[AF_Y], position.of[AF_Z]}});
}

static af_status check_positions(const af_grid *grid, af_error *error) {
  const af_box own = own_places(grid);
  AF_EACH_CELL(place, own) {
    const af_vector position = inside(grid, place);
    for (int e = 0; e < grid->dimensions; e++) {
      if (isfinite(position.of[e])) continue;
      return af_fail(error, AF_BAD_INPUT, "%s: grid.%c is not finite at xi = %.9g, eta = %.9g",
                     grid->c->source, 'x' + e, (double)place.at[AF_X] / last_place(grid, AF_X),
                     (double)place.at[AF_Y] / last_place(grid, AF_Y));
    }
    if (!grid->axisymmetric || position.of[AF_Y] >= 0) continue;
    return af_fail(
        error, AF_BAD_INPUT,
        "%s: the grid reaches below the axis, at %s; y is the radius of an axisymmetric problem",
        grid->c->source, place_in_words(grid, place).text);
  }
  return AF_OK;
}

/* Periodic sides coincide, or one is the other shifted. */
static af_status close_seam(const af_grid *grid, int d, af_error *error) {
  const af_cell first = {{0}};
  af_vector *period = &grid->mesh->periods[d];
  *period = af_minus(as_given(grid, mirrored(grid, first, d)), as_given(grid, first));
  if (gap_at(grid, first, d, *period) < 0.5) *period = (af_vector){{0}};
  if (grid->axisymmetric) period->of[AF_Y] = 0;
  const af_box seam = places_across(grid, 2 * d);
  AF_EACH_CELL(place, seam) {
    const af_vector gap = af_minus(
        af_minus(as_given(grid, mirrored(grid, place, d)), as_given(grid, place)), *period);
    if (gap_at(grid, place, d, gap) <= 100 * COINCIDENT) continue;
    return af_fail(error, AF_BAD_INPUT,
                   "%s: boundary.%s is periodic, but the seam does not close: the %s side misses "
                   "it by %.3g at %s. "
                   "The two must coincide, or one be the other shifted",
                   grid->c->source, af_side_names[2 * (ptrdiff_t)d], af_side_names[2 * d + 1],
                   af_length(gap), place_in_words(grid, place).text);
  }
  return AF_OK;
}

/* Collective. Opposite sides that coincide are a seam, unless a thin wall lies between them. */
static af_status check_ends(const af_grid *grid, int d, af_error *error) {
  const af_case *c = grid->c;
  int coincide =
      !af_case_side_may_be(c, 2 * d, AF_WALL) && !af_case_side_may_be(c, 2 * d, AF_NOSLIP);
  const af_box seam = places_across(grid, 2 * d);
  AF_EACH_CELL(place, seam) {
    const af_vector gap = af_minus(as_given(grid, mirrored(grid, place, d)), as_given(grid, place));
    coincide &= gap_at(grid, place, d, gap) <= NEAR_MISS;
  }
  MPI_Allreduce(MPI_IN_PLACE, &coincide, 1, MPI_INT, MPI_LAND, grid->comm);
  if (!coincide) return AF_OK;
  return af_fail(error, AF_BAD_INPUT,
                 "%s: boundary.%s and boundary.%s must be periodic, since the two sides coincide, "
                 "as in an O-grid",
                 c->source, af_side_names[2 * (ptrdiff_t)d], af_side_names[2 * d + 1]);
}

static double gap_to_image(const af_grid *grid, af_cell place, int along) {
  return gap_at(grid, place, along,
                af_minus(as_given(grid, mirrored(grid, place, along)), as_given(grid, place)));
}

/* Collective. How many nodes from its ends on a side has that lie so near their mirror images. */
static int count_meeting(const af_grid *grid, af_side side, int along, double nearness) {
  int count = grid->axis[along].cells / 2 + 1;
  const af_box places = places_across(grid, side);
  AF_EACH_CELL(place, places) {
    const int node = place.at[along] / 2;
    if (place.at[along] % 2 == 0 && node < count && !(gap_to_image(grid, place, along) <= nearness))
      count = node;
  }
  MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_INT, MPI_MIN, grid->comm);
  return count;
}

/* A side that lies on itself all along has no body between, and is left as it is. */
static af_status find_cut(const af_grid *grid, af_side side, int along, af_error *error) {
  af_mesh *mesh = grid->mesh;
  if (grid->axis[along].periodic || grid->axis[side / 2].periodic) return AF_OK;
  const int nearly = count_meeting(grid, side, along, NEAR_MISS);
  if (nearly < 2 || nearly > grid->axis[along].cells / 2) return AF_OK;
  const int nodes = count_meeting(grid, side, along, COINCIDENT);
  /* The first few nodes of a cusp nearly meet their images too. */
  if (nodes < 2 || nearly > nodes + 2 + grid->axis[along].cells / 16) {
    const af_cell place = af_moved(on_side(grid, side, (af_cell){{0}}, 0), along, 2 * nodes);
    const bool sees = af_box_holds(places_across(grid, side), place);
    return af_agree(grid->comm,
                    !sees ? AF_OK
                          : af_fail(error, AF_BAD_INPUT,
                                    "%s: the %s side nearly meets itself, as in a C-grid, but the "
                                    "seam does not close at %s",
                                    grid->c->source, af_side_names[side],
                                    place_in_words(grid, place).text),
                    error);
  }
  if (mesh->cut.cells > 0) {
    return af_fail(error, AF_BAD_INPUT,
                   "%s: the %s and the %s side both meet themselves, and only one may",
                   grid->c->source, af_side_names[mesh->cut.side], af_side_names[side]);
  }
  mesh->cut = (af_cut){side, along, nodes - 1};
  return AF_OK;
}

bool af_straighten(const af_grid *grid, af_cell cell) {
  for (int d = 0; d < grid->dimensions; d++)
    cell.at[d] += grid->axis[d].first;
  return grid->mesh->nodes && af_nodes_straighten(grid->mesh->nodes, cell);
}

void af_remake_mesh(const af_grid *grid) {
  af_mesh *mesh = grid->mesh;
  if (!mesh->nodes) return;
  af_nodes_agree(mesh->nodes, mesh->cut.cells > 0 ? mesh->cut.along : -1);
  for (uint64_t n = 0; n <= mesh->memo_mask; n++)
    mesh->memos[n].key = 0;
}

static bool allocate(af_grid *grid) {
  af_mesh *mesh = grid->mesh = calloc(1, sizeof *mesh);
  if (!mesh) return false;
  uint64_t wanted = 32; /* layers of the lattice */
  for (int d = 0; d < grid->dimensions - 1; d++)
    wanted *= 2 * (uint64_t)grid->axis[d].count + 16;
  for (mesh->memo_mask = 7; mesh->memo_mask < wanted;)
    mesh->memo_mask = 2 * mesh->memo_mask + 1;
  mesh->memos = calloc(mesh->memo_mask + 1, sizeof *mesh->memos);
  return mesh->memos;
}

af_status af_mesh_create(af_grid *grid, af_error *error) {
  AF_TRY(af_agree(grid->comm, allocate(grid) ? AF_OK : af_fail(error, AF_FAILED, "out of memory"),
                  error));
  if (grid->c->grid_file) AF_TRY(af_nodes_read(grid, &grid->mesh->nodes, error));
  AF_TRY(af_agree(grid->comm, check_positions(grid, error), error));
  for (int d = 0; d < grid->dimensions; d++) {
    AF_TRY(grid->axis[d].periodic ? af_agree(grid->comm, close_seam(grid, d, error), error)
                                  : check_ends(grid, d, error));
  }
  for (af_side side = 0; side < af_side_count(grid->c); side++) {
    for (int n = 0; n < grid->dimensions - 1; n++)
      AF_TRY(find_cut(grid, side, af_tangent((int)side / 2, n), error));
  }
  af_remake_mesh(grid);
  return AF_OK;
}

void af_mesh_destroy(af_mesh *mesh) {
  if (!mesh) return;
  af_nodes_destroy(mesh->nodes);
  free(mesh->memos);
  free(mesh);
}
