/* Checking and reading the nodes of a Plot3D grid. */
#include "case/plot3d.h"

#include <math.h>
#include <string.h>

/* IBLANK is 1, 2 at a wall, or minus the number of a block. A real's bits make far more. */
static const double LARGEST_IBLANK = 1e6;

/* A place in the file's arrays: the coordinates, then IBLANK. */
typedef struct {
  int array, node[AF_AXES];
} place;

static void advance(place *p, const af_plot3d_form *form) {
  for (int axis = 0; axis < AF_AXES; axis++) {
    if (++p->node[axis] < form->nodes[axis]) return;
    p->node[axis] = 0;
  }
  p->array++;
}

static af_status has_changed(const char *path, af_error *error) {
  return af_fail(error, AF_BAD_INPUT, "%s: has changed while it was read", path);
}

static af_status next(af_plot3d_input *in, bool wants_integer, af_error *error) {
  AF_TRY(af_plot3d_next(in, wants_integer, error));
  return in->has_ended ? has_changed(in->path, error) : AF_OK;
}

static af_status skip_header(af_plot3d_input *in, const af_plot3d_form *form, af_error *error) {
  af_plot3d_rewind(in, *form);
  for (int n = 0; n < form->header_numbers; n++) {
    AF_TRY(next(in, true, error));
    const int axis = n - (form->header_numbers - form->dimensions);
    if (in->value != (axis < 0 ? 1 : form->nodes[axis])) return has_changed(in->path, error);
  }
  return AF_OK;
}

/* ---- The survey */

typedef struct {
  int64_t count;
  place first;
} tally;

/* What one pass finds. It goes on after a fault, since the form itself may be the wrong one. */
typedef struct {
  tally not_finite, blanked, not_iblank;
  int64_t shown;
  double largest;
  double low[AF_AXES][AF_AXES][2], high[AF_AXES][AF_AXES][2]; /* by index, coordinate and plane */
} findings;

static void note(tally *t, place p) {
  if (t->count++ == 0) t->first = p;
}

static void note_coordinate(findings *f, place p, double value) {
  if (!isfinite(value)) note(&f->not_finite, p);
  f->largest = fmax(f->largest, fabs(value));
  for (int axis = 0; axis < AF_AXES; axis++) {
    const int plane = p.node[axis];
    if (plane > 1) continue;
    const bool is_first = p.node[0] + p.node[1] + p.node[2] == plane;
    double *low = &f->low[axis][p.array][plane], *high = &f->high[axis][p.array][plane];
    if (is_first || value < *low) *low = value;
    if (is_first || value > *high) *high = value;
  }
}

static void note_iblank(findings *f, place p, const af_plot3d_input *in) {
  if (in->value == 0) {
    note(&f->blanked, p);
  } else if (in->value == 1 || (in->is_integer && fabs(in->value) <= LARGEST_IBLANK)) {
    f->shown++;
  } else {
    note(&f->not_iblank, p);
  }
}

static af_status inspect(af_plot3d_input *in, const af_plot3d_form *form, findings *f,
                         af_error *error) {
  *f = (findings){0};
  AF_TRY(skip_header(in, form, error));
  for (place p = {0}; p.array < form->dimensions + form->has_iblank; advance(&p, form)) {
    AF_TRY(next(in, p.array == form->dimensions, error));
    if (p.array == form->dimensions) {
      note_iblank(f, p, in);
    } else {
      note_coordinate(f, p, in->value);
    }
  }
  return AF_OK;
}

static af_status refuse_node(const af_plot3d_input *in, const tally *t, const char *cause,
                             af_error *error) {
  static const char *const names[] = {"x", "y", "z"};
  const place p = t->first;
  char third[16] = "", others[48] = "";
  if (in->form.dimensions == 3) (void)snprintf(third, sizeof third, ", %d", p.node[2] + 1);
  if (t->count > 1) {
    (void)snprintf(others, sizeof others, " (the first of %lld)", (long long)t->count);
  }
  return af_fail(error, AF_BAD_INPUT, "%s: node %d, %d%s%s: %s %s", in->path, p.node[0] + 1,
                 p.node[1] + 1, third, others,
                 p.array < in->form.dimensions ? names[p.array] : "IBLANK", cause);
}

/* A second reader runs one plane ahead, so that no plane need be kept. */
static af_status compare_planes(af_plot3d_input *in, af_plot3d_input *ahead, af_plot3d *grid,
                                double tolerance, af_error *error) {
  const af_plot3d_form *form = &grid->form;
  AF_TRY(skip_header(in, form, error));
  AF_TRY(skip_header(ahead, form, error));
  place p = {0}, lead = {0};
  for (; lead.node[grid->thin_index] == 0; advance(&lead, form))
    AF_TRY(next(ahead, false, error));
  for (; lead.array < AF_AXES && grid->is_flat; advance(&lead, form), advance(&p, form)) {
    AF_TRY(next(in, false, error));
    AF_TRY(next(ahead, false, error));
    if (p.node[grid->thin_index] > 0 || p.array == grid->thin_coordinate) continue;
    grid->is_flat = fabs(in->value - ahead->value) <= tolerance;
  }
  return AF_OK;
}

static af_status try_flat(af_plot3d_input *in, const findings *f, af_plot3d *grid,
                          af_error *error) {
  const double tolerance = (grid->is_single ? 2.5e-7 : 1e-12) * f->largest;
  const double *low = f->low[grid->thin_index][grid->thin_coordinate];
  const double *high = f->high[grid->thin_index][grid->thin_coordinate];
  grid->is_flat = high[0] - low[0] <= tolerance && high[1] - low[1] <= tolerance;
  if (!grid->is_flat || grid->nodes[grid->thin_index] == 1) return AF_OK;
  af_plot3d_input ahead;
  AF_TRY(af_plot3d_open(in->path, &ahead, error));
  const af_status status = compare_planes(in, &ahead, grid, tolerance, error);
  (void)fclose(ahead.file);
  return status;
}

static int fewest_nodes(const af_plot3d *grid) {
  int fewest = grid->nodes[0];
  for (int axis = 1; axis < grid->dimensions; axis++)
    fewest = grid->nodes[axis] < fewest ? grid->nodes[axis] : fewest;
  return fewest;
}

/* Where there is a choice, k and z go. */
static af_status find_flat(af_plot3d_input *in, const findings *f, af_plot3d *grid,
                           af_error *error) {
  const int planes = fewest_nodes(grid);
  if (grid->dimensions == 2 || planes > 2) return AF_OK;
  for (int way = AF_AXES * AF_AXES - 1; way >= 0 && !grid->is_flat; way--) {
    grid->thin_index = way / AF_AXES;
    grid->thin_coordinate = way % AF_AXES;
    if (grid->nodes[grid->thin_index] == planes) AF_TRY(try_flat(in, f, grid, error));
  }
  return AF_OK;
}

/* How surely a failure is the file's fault, and not that of the form that was tried. */
typedef enum { UNTRIED, UNLIKELY, POSSIBLE, CERTAIN } blame;

static af_status try_form(af_plot3d_input *in, const af_plot3d_form *form, af_plot3d *grid,
                          blame *fault, af_error *error) {
  *grid = (af_plot3d){
      .dimensions = form->dimensions, .is_single = form->real_bytes == 4, .form = *form};
  memcpy(grid->nodes, form->nodes, sizeof grid->nodes);
  *fault = CERTAIN;
  findings f;
  AF_TRY(inspect(in, form, &f, error));
  if (f.not_iblank.count) {
    *fault = UNLIKELY;
    return refuse_node(in, &f.not_iblank,
                       "is not a small integer, so the file may be short or have extra numbers",
                       error);
  }
  if (f.blanked.count) {
    *fault = f.shown ? CERTAIN : UNLIKELY; /* nothing but zeros is rather z */
    return refuse_node(in, &f.blanked, "is 0; aflux takes no blanked-out nodes", error);
  }
  if (f.not_finite.count) return refuse_node(in, &f.not_finite, "is not a finite number", error);
  AF_TRY(find_flat(in, &f, grid, error));
  if (fewest_nodes(grid) > 1 || af_plot3d_flatten(grid)) return AF_OK;
  *fault = POSSIBLE;
  return af_fail(error, AF_BAD_INPUT,
                 "%s: is a surface of %d x %d x %d nodes on which none of x, y and z is constant, "
                 "so it is neither a 2D nor a 3D grid",
                 in->path, form->nodes[0], form->nodes[1], form->nodes[2]);
}

/* The header 1, ni, nj may be that of one 2D block or of a 3D plane, with the same length. */
static af_status survey(af_plot3d_input *in, af_plot3d *grid, af_error *error) {
  af_plot3d_form forms[AF_PLOT3D_MOST_FORMS];
  int count = 0;
  AF_TRY(af_plot3d_find_forms(in, forms, &count, error));
  blame surest = UNTRIED;
  for (int n = 0; n < count && surest != CERTAIN; n++) {
    blame fault = UNTRIED;
    af_error reason;
    if (try_form(in, &forms[n], grid, &fault, &reason) == AF_OK) return AF_OK;
    if (fault <= surest) continue;
    surest = fault;
    *error = reason;
  }
  return AF_BAD_INPUT;
}

af_status af_plot3d_survey(const char *path, af_plot3d *grid, af_error *error) {
  af_plot3d_input in;
  AF_TRY(af_plot3d_open(path, &in, error));
  const af_status status = survey(&in, grid, error);
  (void)fclose(in.file);
  return status;
}

/* ---- Reading */

static void drop_index(const int from[AF_AXES], int index, int last, int to[AF_AXES]) {
  to[0] = from[index == 0 ? 1 : 0];
  to[1] = from[index == 2 ? 1 : 2];
  to[2] = last;
}

bool af_plot3d_flatten(af_plot3d *grid) {
  if (!grid->is_flat) return false;
  grid->dimensions = 2;
  drop_index(grid->form.nodes, grid->thin_index, 1, grid->nodes);
  return true;
}

static af_status stream(af_plot3d_input *in, const af_plot3d *grid, af_plot3d_taker *take,
                        void *context, af_error *error) {
  const af_plot3d_form *form = &grid->form;
  AF_TRY(skip_header(in, form, error));
  for (place p = {0}; p.array < form->dimensions; advance(&p, form)) {
    AF_TRY(next(in, false, error));
    if (!isfinite(in->value)) return has_changed(in->path, error);
    if (grid->dimensions == form->dimensions) {
      take(context, p.array, p.node, in->value);
    } else if (p.node[grid->thin_index] == 0 && p.array != grid->thin_coordinate) {
      int node[AF_AXES];
      drop_index(p.node, grid->thin_index, 0, node);
      take(context, p.array - (p.array > grid->thin_coordinate), node, in->value);
    }
  }
  return AF_OK;
}

af_status af_plot3d_read(const char *path, const af_plot3d *grid, af_plot3d_taker *take,
                         void *context, af_error *error) {
  af_plot3d_input in;
  AF_TRY(af_plot3d_open(path, &in, error));
  const af_status status = stream(&in, grid, take, context, error);
  (void)fclose(in.file);
  return status;
}
