/* A validated case: settings as plain fields, and formulas ready to evaluate. No call here is
 * collective or depends on the rank. */
#ifndef AF_CASE_CASE_H
#define AF_CASE_CASE_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "base/program.h"
#include "base/warnings.h"
#include "case/plot3d.h"
#include "case/sides.h"
#include "physics/physics.h"
#include "sweep/box.h"
#include "sweep/layout.h"

typedef enum { AF_PLANAR, AF_AXISYMMETRIC } af_geometry;

/* The sections that describe a state. */
typedef enum {
  AF_STATE_INITIAL,
  AF_STATE_INFLOW,
  AF_STATE_EXACT,
  AF_STATE_BACKGROUND
} af_state_source;

enum { AF_STATE_SOURCES = AF_STATE_BACKGROUND + 1 };
extern const char *const af_state_sections[AF_STATE_SOURCES];

/* Formulas of a place. */
typedef enum {
  AF_FORMULA_SOLID,
  AF_FORMULA_KAPPA_X,
  AF_FORMULA_KAPPA_Y,
  AF_FORMULA_KAPPA_Z,
  AF_FORMULA_GRAVITY_X,
  AF_FORMULA_GRAVITY_Y,
  AF_FORMULA_GRAVITY_Z,
  AF_FORMULA_POSITION_X,
  AF_FORMULA_POSITION_Y,
  AF_FORMULA_POSITION_Z,
  AF_FORMULA_SOUND_SPEED,
  AF_FORMULA_RESERVOIR, /* what holds its gas up; these see the time too */
  AF_FORMULA_RESERVOIR_DERIVED,
  AF_FORMULA_RESERVOIR_X,
  AF_FORMULA_RESERVOIR_Y,
  AF_FORMULA_RESERVOIR_Z,
  AF_FORMULA_EXIT,
  AF_PLACE_FORMULAS
} af_place_formula;

/* What a formula sees: a position, the sizes of the cell there, and the time. */
typedef struct {
  double at[AF_AXES], size[AF_AXES], t;
  double logical[AF_AXES]; /* on a curved grid: xi, eta and zeta, */
  af_cell lattice;         /* and where it lies in the block, in half cells */
} af_place;

/* Where the nodes of a curved grid come from in place of grid.file, on resuming. `read` need give
 * only the rows whose indices have a slot that is not negative. */
typedef struct af_stored_grid {
  char *path;
  int dimensions, nodes[AF_AXES];
  af_status (*read)(const struct af_stored_grid *grid, int *const slots[AF_AXES],
                    af_plot3d_taker *take, void *context, af_error *error);
} af_stored_grid;

enum { AF_MAX_CASE_BYTES = 1 << 20, AF_MAX_LINE = 16384, AF_MAX_PROBES = 64, AF_MAX_NAME = 64 };
enum { AF_MAX_INTEGRALS = 32 };

typedef struct {
  char name[AF_MAX_NAME];
  double position[AF_AXES];
} af_probe;

typedef struct {
  double power; /* 0: none */
  double wavenumbers[2];
  double time; /* 0: to be chosen */
  double solenoidal, seed;
} af_driving;

/* Stands for a coefficient that is a formula: it is positive, and too small to count in any rate.
 */
#define AF_BY_FORMULA 1e-300

#define AF_TRACER_PREFIX "tracer_"

typedef struct af_formulas af_formulas;

/* In 2D the arrays over the axes have one cell along z, from 0 to 1. */
typedef struct {
  char *source;      /* the file that messages name */
  char *text;        /* the effective case, itself a case file that gives the same run */
  char *stored_text; /* the same with its tables, as base/stored_text.h has it */

  const af_equation *equation;
  int dimensions;
  int components; /* the equation's variables, and then the tracers */
  int tracers;
  char tracer_names[AF_MAX_TRACERS][sizeof AF_TRACER_PREFIX + AF_MAX_NAME]; /* as in frames */
  double gamma, speed[AF_AXES];
  double gravity[AF_AXES];   /* where it is a constant, else 0 */
  bool has_gravity[AF_AXES]; /* as a constant or as a formula */
  bool has_gravity_field;    /* a formula, in any direction */
  bool has_source, isothermal;
  double viscosity, conductivity, resistivity, diffusivity;
  af_program coefficients; /* those that are formulas, by af_coefficient */
  af_program sources;      /* by component, and then AF_REGIME */
  af_program walls;        /* the motion along each axis, then the derived variable */
  af_driving driving;
  af_geometry geometry;

  /* On a curved grid `lower` and `upper` are 0 and 1, those of the logical coordinates. */
  bool curved;
  char *grid_file;  /* or NULL */
  af_plot3d plot3d; /* its form; that has no dimensions if the file was not needed for the case */
  af_stored_grid stored_grid; /* its path is NULL unless it takes the file's place */
  double lower[AF_AXES], upper[AF_AXES];
  int cells[AF_AXES];
  int ranks[AF_AXES]; /* 0: to be chosen */
  bool stretched[AF_AXES], periodic[AF_AXES];
  bool has_solid, has_exact, has_background;
  af_boundary_kind solid_wall; /* AF_WALL or AF_NOSLIP */
  char *initial_file;          /* HDF5 file of cell averages, or NULL */

  int order;
  af_splitting splitting;
  af_limiter average_limiter, point_limiter;
  double kappa;
  bool has_kappa_formula[AF_AXES];
  af_floor_kind floor_kind;
  double floor;
  af_simd simd;

  double end;
  double cfl;              /* 0: the longest safe step */
  int64_t max_steps;       /* negative: no limit */
  bool steady;             /* only the steady state is wanted, and `end` is never reached */
  double steady_tolerance; /* 0: none */
  double wall_limit;       /* seconds; 0: none */

  char *directory;
  double interval, checkpoint_interval; /* 0: none */
  bool write_limiters, overwrite, compress, verify;
  int stripe_count, stripe_size; /* 0: the folder's */
  unsigned reported_sides;       /* a bit for each whose flows are in the history */
  int probe_count, integral_count;
  af_probe probes[AF_MAX_PROBES];
  char integral_names[AF_MAX_INTEGRALS][AF_MAX_NAME];
  af_program integrals;

  af_formulas *formulas;
  af_warnings warnings;
  /* Columns that would share a name. A new run is refused; an old one's frames must still open. */
  int clashes;
  af_error last_clash;
} af_case;

/* Reads a file as UTF-8 text, whatever encoding it was saved in. Messages call it `what`. The
 * caller frees `*text`. */
af_status af_read_text(const char *path, const char *what, char **text, af_error *error);

/* Parses and validates `text`, with overrides of the form section.key=value applied on top.
 * `source` is the path that messages name, and that relative paths in the text start from. */
af_status af_case_create(const char *source, const char *text, int override_count,
                         const char *const *overrides, af_case **created, af_error *error);
void af_case_destroy(af_case *c);

/* The constants of its equation. Bounds and tables are left to the stepper. */
af_physics af_case_physics(const af_case *c);

static inline bool af_case_diffuses(const af_case *c) {
  return c->viscosity > 0 || c->conductivity > 0 || c->resistivity > 0 || c->diffusivity > 0;
}

/* A bit for each of `walls` that noslip walls hold the gas at. One with no formula is 0. */
static inline unsigned af_held_by_walls(const af_case *c) {
  const unsigned motions = (1U << (unsigned)(c->equation->field ? 3 : c->dimensions)) - 1;
  const bool is_heated = c->conductivity > 0 && af_gives(&c->walls, c->dimensions);
  return (c->viscosity > 0 ? motions : 0) | (is_heated ? motions + 1 : 0);
}

static inline bool af_case_has_field_source(const af_case *c) {
  bool found = false;
  for (int d = 0; c->equation->field && d < c->dimensions; d++)
    found |= af_gives(&c->sources, c->equation->field->first + d);
  return found;
}

/* The places of a cell at which formulas of place are remembered: its unknowns, and for a source
 * that does not see the state its Gauss points. */
static inline int af_memo_kinds(const af_case *c) {
  return af_kinds(c->dimensions) * (c->sources.given & ~c->sources.sees_state ? 2 : 1);
}

static inline int af_memo_count(const af_case *c) {
  return c->sources.memos + c->coefficients.memos;
}

/* The name of a table that both have, with different rows, or NULL. */
const char *af_changed_table(const af_case *was, const af_case *is);

static inline af_side af_side_count(const af_case *c) {
  return (af_side)(2 * c->dimensions);
}

const char *af_conserved_name(const af_case *c, int component);
const char *af_primitive_name(const af_case *c, int component);
const char *af_source_name(const af_case *c, int component); /* its key in [source] */
extern const char *const af_coefficient_names[AF_COEFFICIENTS];

/* For messages. */
typedef struct {
  char text[128];
} af_phrase;
/* Such as: x = 0.5, y = 2 */
af_phrase af_place_in_words(const af_case *c, const af_place *place);
/* Such as: 64 x 32 */
af_phrase af_shape_in_words(int dimensions, const int counts[AF_AXES]);
/* Such as: 64 x 32 cells (grid.nx, grid.ny) */
af_phrase af_cells_in_words(int dimensions, const int cells[AF_AXES]);

/* Whether time.cfl is what it would be if the case left it out. */
bool af_case_has_default_cfl(const af_case *c);

/* Every key, its default and its meaning. */
void af_case_print_keys(FILE *stream);

/* The primitive variables. The values may be non-finite or inadmissible. */
void af_case_state(const af_case *c, af_state_source source, const af_place *place,
                   double primitive[AF_MAX_COMPONENTS]);
bool af_case_has_state(const af_case *c, af_state_source source, int component);
static inline bool af_case_has_norms(const af_case *c, int component) {
  if (c->isothermal && component == c->equation->support) return false;
  return component < c->equation->components || af_case_has_state(c, AF_STATE_EXACT, component);
}
bool af_case_state_varies_in_time(const af_case *c, af_state_source source);

/* One of those variables as its own formula gives it, without any potential. */
double af_case_formula(const af_case *c, af_state_source source, int component,
                       const af_place *place);
bool af_case_formula_varies_in_space(const af_case *c, af_state_source source, int component);

/* The component along d of the potential that a section gives. */
bool af_case_has_potential(const af_case *c, af_state_source source, int d);
double af_case_potential(const af_case *c, af_state_source source, int d, const af_place *place);

/* The condition at a place on a side, or -1 if the side's formula yields none there. */
int af_case_boundary(const af_case *c, af_side side, const af_place *place);
bool af_case_side_may_be(const af_case *c, af_side side, af_boundary_kind kind);
bool af_case_has_side(const af_case *c, af_boundary_kind kind);
bool af_case_boundary_varies_in_time(const af_case *c, af_side side);
bool af_case_boundary_varies_in_space(const af_case *c, af_side side);

bool af_case_has_formula(const af_case *c, af_place_formula formula);
bool af_case_formula_varies(const af_case *c, af_place_formula formula);
bool af_case_plenums_vary_in_time(const af_case *c);
/* Such as: reservoir.temperature */
af_phrase af_plenum_key(const af_case *c, af_place_formula formula);

/* Only for a formula that the case has. */
double af_case_value(const af_case *c, af_place_formula formula, const af_place *place);

/* Of a gas, at a primitive state; 0 if the component has none. Kernels run the program instead. */
double af_case_source(const af_case *c, int component, const af_place *place,
                      const double *primitive);

/* As a constant or as a formula. */ double af_case_gravity(const af_case *c, int direction,
                                                            const af_place *place);

/* The fraction of the domain's length at s in [0, 1]. It is known to increase strictly from edge
 * to edge, and to be 0 and 1 at the ends up to round-off. */
double af_case_map(const af_case *c, int direction, double s);

/* Only if the equation's fluxes are formulas. */
double af_case_flux(const af_case *c, int direction, double value);

#endif
