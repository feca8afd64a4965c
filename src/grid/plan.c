#include "grid/plan.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "grid/sides.h"
#include "sweep/metrics.h"
#include "sweep/transport.h"

#define NOTABLE_LOSS 1.3

/* The workspace of a 3D kernel: so many bytes, and as many rows of each plane of a state. */
#define TILE_BYTES 0x1p23
#define HELD_ROWS 4

/* A block that has neighbours must hold all of their ghosts. */
static int most_blocks(int cells) {
  return cells < 2 * AF_GHOSTS ? 1 : cells / AF_GHOSTS;
}

static int largest_share(int cells, int ranks) {
  return (cells - 1) / ranks + 1;
}

static void find_largest_block(const af_case *c, const int ranks[AF_AXES], int block[AF_AXES]) {
  for (int d = 0; d < AF_AXES; d++)
    block[d] = largest_share(c->cells[d], ranks[d]);
}

/* The work of the largest block. The vectors beside a row cost more than the rows round it, so x
 * stays long. */
static double cost_of(const af_case *c, const int ranks[AF_AXES]) {
  int block[AF_AXES];
  find_largest_block(c, ranks, block);
  double cost = block[AF_X] + AF_MAX_LANES;
  for (int d = AF_Y; d < AF_AXES; d++)
    cost *= block[d] + AF_GHOSTS;
  return cost;
}

static bool fits(const af_case *c, const int ranks[AF_AXES]) {
  for (int d = 0; d < AF_AXES; d++) {
    if (ranks[d] > most_blocks(c->cells[d])) return false;
    if (c->ranks[d] != 0 && c->ranks[d] != ranks[d]) return false;
  }
  return true;
}

static af_status refuse_ranks(const af_case *c, int ranks, af_error *error) {
  int most[AF_AXES];
  int given = 0;
  long long product = 1;
  for (int d = 0; d < c->dimensions; d++) {
    most[d] = most_blocks(c->cells[d]);
    if (c->ranks[d] == 0) continue;
    if (c->ranks[d] > most[d]) {
      return af_fail(
          error, AF_BAD_INPUT,
          "%s: grid.ranks_%c = %d is more ranks than %d cells can take: a block needs at "
          "least %d cells each way",
          c->source, 'x' + d, c->ranks[d], c->cells[d], AF_GHOSTS);
    }
    if (ranks % c->ranks[d] != 0) {
      return af_fail(error, AF_BAD_INPUT,
                     "%s: grid.ranks_%c = %d does not divide the %d ranks of this run", c->source,
                     'x' + d, c->ranks[d], ranks);
    }
    if (++given < c->dimensions) product *= c->ranks[d];
  }
  if (given == c->dimensions) {
    return af_fail(error, AF_BAD_INPUT,
                   "%s: grid.ranks_x times grid.ranks_y%s is %s, but this run has %d ranks",
                   c->source, c->dimensions == 3 ? " times grid.ranks_z" : "",
                   af_shape_in_words(c->dimensions, c->ranks).text, ranks);
  }
  if (ranks % product != 0) {
    return af_fail(error, AF_BAD_INPUT,
                   "%s: the product of the given grid.ranks_x, ranks_y and ranks_z is %lld, which "
                   "does not divide the %d ranks of this run",
                   c->source, product, ranks);
  }
  return af_fail(error, AF_BAD_INPUT,
                 "%s: a grid of %s cannot take %d ranks: a block needs "
                 "at least %d cells each way, so the ranks must form at most %s blocks",
                 c->source, af_cells_in_words(c->dimensions, c->cells).text, ranks, AF_GHOSTS,
                 af_shape_in_words(c->dimensions, most).text);
}

static af_status choose_ranks(const af_case *c, int ranks, af_plan *plan, af_error *error) {
  double least = INFINITY;
  for (int x = 1; x <= ranks; x++) {
    for (int y = 1; ranks % x == 0 && y <= ranks / x; y++) {
      const int tried[AF_AXES] = {x, y, ranks / x / y};
      if (ranks / x % y != 0 || !fits(c, tried) || cost_of(c, tried) >= least) continue;
      least = cost_of(c, tried);
      memcpy(plan->ranks, tried, sizeof tried);
    }
  }
  return isfinite(least) ? AF_OK : refuse_ranks(c, ranks, error);
}

static int product_of(const int ranks[AF_AXES]) {
  return ranks[AF_X] * ranks[AF_Y] * ranks[AF_Z];
}

static int lesser(int one, int other) {
  return one < other ? one : other;
}

/* Improves on `best` with no more ranks. The last axis takes all that the others leave. */
static void find_best_cut(const af_case *c, int best[AF_AXES]) {
  const int count = product_of(best);
  const int last = c->dimensions - 1;
  for (int x = 1; x <= lesser(count, most_blocks(c->cells[AF_X])); x++) {
    const int most_y = last == AF_Y ? 1 : lesser(count / x, most_blocks(c->cells[AF_Y]));
    for (int y = 1; y <= most_y; y++) {
      int tried[AF_AXES] = {x, y, 1};
      tried[last] = lesser(count / (x * y), most_blocks(c->cells[last]));
      if (fits(c, tried) && cost_of(c, tried) < cost_of(c, best)) memcpy(best, tried, sizeof tried);
    }
  }
}

void af_warn_of_blocks(const af_case *c, const int ranks[AF_AXES], af_warnings *warnings) {
  int best[AF_AXES];
  memcpy(best, ranks, sizeof best);
  find_best_cut(c, best);
  const double loss = cost_of(c, ranks) / cost_of(c, best);
  if (loss < NOTABLE_LOSS) return;
  int block[AF_AXES];
  find_largest_block(c, ranks, block);
  af_warn(warnings,
          "%d ranks cut the grid into thin blocks of %s cells; %d ranks, as %s blocks, "
          "would take about %.0f%% less time",
          product_of(ranks), af_shape_in_words(c->dimensions, block).text, product_of(best),
          af_shape_in_words(c->dimensions, best).text, 100 * (1 - 1 / loss));
}

/* The doubles for each place on a side of a block: for its messages, or for its conditions. */
static double doubles_on_side(const af_case *c, const af_plan *plan, af_side side) {
  const int kinds = af_kinds(c->dimensions);
  const int unknowns = kinds + AF_GHOSTS - 1; /* in the ghosts beyond it */
  const int messages = plan->ranks[side / 2] > 1 ? (2 * unknowns + kinds / 2) * c->components : 0;
  const int times = (af_conditions_vary(c) ? 3 : 1) + c->has_background;
  const int inflow = af_side_may_be_given(c, side) ? times * unknowns * (c->components + 1) : 0;
  const int open = af_side_may_open(c, side) ? (times + 2) * (kinds / 2) * af_side_stride(c) : 0;
  return messages + inflow + open;
}

static double bytes_of(const af_case *c, const af_plan *plan) {
  const int *block = plan->largest_block;
  const int kinds = af_kinds(c->dimensions);
  double cells = (double)af_layout_of_kinds(2, 1, 1, block).length; /* with ghosts and padding */
  if (c->dimensions == 3) cells *= block[AF_Z] + 2 * AF_GHOSTS;
  const double state = cells * kinds * c->components;
  double doubles = ((c->has_background ? 4 : 2) + 2 * c->steady) * state;
  if (c->curved)
    doubles += cells * (af_metric_slots(c->dimensions, c->geometry == AF_AXISYMMETRIC) + c->steady);
  if (c->equation->field) doubles += cells * af_transport_slots(c->dimensions);
  doubles += cells * kinds *
             ((c->has_gravity_field ? c->dimensions : 0) + (c->write_limiters ? AF_BLENDS : 0));
  doubles += cells * (af_memo_kinds(c) * af_memo_count(c) +
                      kinds * af_case_formula_varies(c, AF_FORMULA_SOUND_SPEED));
  for (int d = 0; d < c->dimensions; d++)
    doubles += c->has_kappa_formula[d] * cells + 2.0 * c->cells[d];
  for (af_side side = 0; side < af_side_count(c); side++)
    doubles += doubles_on_side(c, plan, side) *
               (double)af_side_length(c->dimensions, block, (int)side / 2);
  const double held = state * HELD_ROWS / (block[AF_Y] + 2 * AF_GHOSTS);
  const double tiles = c->dimensions == 3 ? TILE_BYTES + sizeof(double) * held : 0;
  return sizeof(double) * doubles + sizeof(uint16_t) * (kinds * cells) + tiles;
}

af_status af_plan_blocks(const af_case *c, int ranks, af_plan *plan, af_error *error) {
  AF_TRY(choose_ranks(c, ranks, plan, error));
  int *block = plan->largest_block;
  find_largest_block(c, plan->ranks, block);
  plan->bytes_per_rank = bytes_of(c, plan);
  /* The first test keeps the layout's own arithmetic from overflowing. */
  if ((double)block[AF_X] * block[AF_Y] * block[AF_Z] > INT_MAX ||
      af_layout_of(c->dimensions, c->components, block).length > INT_MAX) {
    return af_fail(error, AF_BAD_INPUT,
                   "%s: a block of %s is past the index limit of %d "
                   "numbers on one rank, and would need %.1f GiB of memory; use more ranks",
                   c->source, af_cells_in_words(c->dimensions, block).text, INT_MAX,
                   plan->bytes_per_rank / 0x1p30);
  }
  return AF_OK;
}
