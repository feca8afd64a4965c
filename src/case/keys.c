#include "case/keys.h"

#include <fnmatch.h>
#include <string.h>

#include "equations/list.h"

static const af_choice geometries[] = {
    {"planar", AF_PLANAR}, {"axisymmetric", AF_AXISYMMETRIC}, {NULL, 0}};
static const af_choice walls[] = {{"slip", AF_WALL}, {"noslip", AF_NOSLIP}, {NULL, 0}};
static const af_choice splittings[] = {{"llf", AF_LLF},
                                       {"upwind", AF_UPWIND},
                                       {"steger-warming", AF_UPWIND},
                                       {"van-leer-hanel", AF_VAN_LEER_HANEL},
                                       {"jacobian", AF_JACOBIAN},
                                       {NULL, 0}};
static const af_choice limiters[] = {{"bounds", AF_LIMITER_BOUNDS},
                                     {"local", AF_LIMITER_LOCAL},
                                     {"none", AF_LIMITER_NONE},
                                     {NULL, 0}};
static const af_choice orders[] = {{"4", 4}, {"3", 3}, {NULL, 0}};
static const af_choice floors[] = {
    {"relative", AF_FLOOR_RELATIVE}, {"absolute", AF_FLOOR_ABSOLUTE}, {NULL, 0}};
static const af_choice widths[] = {{"auto", AF_SIMD_AUTO},
                                   {"avx512", AF_SIMD_AVX512},
                                   {"avx2", AF_SIMD_AVX2},
                                   {"generic", AF_SIMD_GENERIC},
                                   {NULL, 0}};
static const af_choice flags[] = {{"true", 1}, {"false", 0}, {"yes", 1}, {"no", 0}, {"on", 1},
                                  {"off", 0},  {"1", 1},     {"0", 0},   {NULL, 0}};

#define ALL 0
#define SOME AF_IF_LISTED
#define ALL_3D AF_IF_3D
#define SOME_3D (AF_IF_LISTED | AF_IF_3D)

#define BOX AF_IF_STRAIGHT
#define BOX_3D (AF_IF_STRAIGHT | AF_IF_3D)
#define FIELD(type, field) AF_KEY_##type, offsetof(af_case, field), 0, NULL
#define CHOICE(field, choices) AF_KEY_CHOICE, offsetof(af_case, field), 0, choices
#define FLAG(field) AF_KEY_FLAG, offsetof(af_case, field), 0, flags
#define FORMULA(slot, sees) AF_KEY_FORMULA, slot, sees, NULL
#define STATE(source, sees) AF_KEY_STATE, AF_STATE_##source, AF_SEES_##sees, NULL
#define TRACER(source) AF_KEY_TRACER, AF_STATE_##source, AF_SEES_EVENT, NULL
#define COEFFICIENT(name) AF_KEY_COEFFICIENT, AF_##name, AF_SEES_PLACE, NULL
#define GRAVITY(d) AF_KEY_GRAVITY, d, AF_SEES_PLACE, NULL
#define PLACE(name) FORMULA(AF_SLOT_PLACE + AF_FORMULA_##name, AF_SEES_PLACE)
#define EVENT(name) FORMULA(AF_SLOT_PLACE + AF_FORMULA_##name, AF_SEES_EVENT)
#define PLENUM(name) AF_KEY_PLENUM, AF_SLOT_PLACE + AF_FORMULA_##name, AF_SEES_EVENT, NULL
#define POSITION(d) \
  FORMULA(AF_SLOT_PLACE + AF_FORMULA_POSITION_X + (d), AF_SEES_LOGICAL | AF_SEES(GAMMA))
#define MAP(d) FORMULA(AF_SLOT_MAP + (d), AF_SEES(S) | AF_SEES(GAMMA))
#define FLUX(d) FORMULA(AF_SLOT_FLUX + (d), AF_SEES(U) | AF_SEES(GAMMA))
#define POTENTIAL(source, d) FORMULA(AF_POTENTIAL_SLOT(AF_STATE_##source, AF_##d), AF_SEES_EVENT)
#define SIDE(side) AF_KEY_SIDE, AF_SLOT_SIDE + (side), AF_SEES_SIDE, NULL

#define REQUIRED NULL, NULL
#define PRESET(value) value, NULL
#define ELSE(words) NULL, words

/* Keys are read in this order, so one whose default or validity depends on another follows it. One
 * with no name stands for each of the equations' variables. */
static const af_key table[] = {
    {"problem", "equation", ALL, AF_KEY_EQUATION, 0, 0, NULL, REQUIRED,
     "euler, mhd, advection, burgers, or scalar for fluxes of your own"},
    {"problem", "gamma", SOME, FIELD(NUMBER, gamma), PRESET("1.4"),
     "Ratio of specific heats, above 1"},
    {"problem", "sound_speed", SOME, PLACE(SOUND_SPEED), ELSE("none"),
     "Makes the gas isothermal: a number, or a formula of place"},
    {"problem", "speed_x", SOME, FIELD(NUMBER, speed[0]), PRESET("1"), "Advection speed in x"},
    {"problem", "speed_y", SOME, FIELD(NUMBER, speed[1]), PRESET("1"), "Advection speed in y"},
    {"problem", "speed_z", SOME_3D, FIELD(NUMBER, speed[2]), PRESET("1"), "Advection speed in z"},
    {"problem", "flux_x", SOME, FLUX(AF_X), REQUIRED, "Flux in x, a formula of the state"},
    {"problem", "flux_y", SOME, FLUX(AF_Y), REQUIRED, "Flux in y, a formula of the state"},
    {"problem", "flux_z", SOME_3D, FLUX(AF_Z), REQUIRED, "Flux in z, a formula of the state"},
    {"problem", "gravity_x", SOME, GRAVITY(AF_X), PRESET("0"),
     "Acceleration in x: a number, or a formula of place"},
    {"problem", "gravity_y", SOME, GRAVITY(AF_Y), PRESET("0"),
     "The same in y; if axisymmetric, only a formula"},
    {"problem", "gravity_z", SOME_3D, GRAVITY(AF_Z), PRESET("0"), "The same in z"},
    {"problem", "viscosity", SOME, COEFFICIENT(VISCOSITY), ELSE("0"),
     "Dynamic viscosity, with no bulk viscosity: a number, or a formula of place and state"},
    {"problem", "conductivity", SOME, COEFFICIENT(CONDUCTIVITY), ELSE("0"),
     "Heat flux over the gradient of temperature, with the sign reversed; likewise"},
    {"problem", "resistivity", SOME, COEFFICIENT(RESISTIVITY), ELSE("0"),
     "Diffusivity of the magnetic field, which heats the gas; likewise"},
    {"problem", "diffusivity", ALL, FIELD(NOT_NEGATIVE, diffusivity), ELSE("0"),
     "Of a scalar law's state, or of the tracers"},
    {"problem", "geometry", SOME, CHOICE(geometry, geometries), PRESET("planar"),
     "planar, or in 2D axisymmetric with y as the radius"},

    {"grid", "nx", ALL, FIELD(COUNT, cells[0]), REQUIRED, "Cells in x"},
    {"grid", "ny", ALL, FIELD(COUNT, cells[1]), REQUIRED, "Cells in y"},
    {"grid", "nz", ALL_3D, FIELD(COUNT, cells[2]), ELSE("none"),
     "Cells in z, which make the case 3D"},
    {"grid", "xmin", BOX, FIELD(NUMBER, lower[0]), PRESET("0"), "Left edge"},
    {"grid", "xmax", BOX, FIELD(NUMBER, upper[0]), PRESET("1"), "Right edge"},
    {"grid", "ymin", BOX, FIELD(NUMBER, lower[1]), PRESET("0"), "Bottom edge"},
    {"grid", "ymax", BOX, FIELD(NUMBER, upper[1]), PRESET("1"), "Top edge"},
    {"grid", "zmin", BOX_3D, FIELD(NUMBER, lower[2]), PRESET("0"), "Back edge"},
    {"grid", "zmax", BOX_3D, FIELD(NUMBER, upper[2]), PRESET("1"), "Front edge"},
    {"grid", "x_map", BOX, MAP(AF_X), ELSE("uniform"),
     "Stretching in x: a formula in s that increases from 0 to 1"},
    {"grid", "y_map", BOX, MAP(AF_Y), ELSE("uniform"), "The same in y"},
    {"grid", "z_map", BOX_3D, MAP(AF_Z), ELSE("uniform"), "The same in z"},
    {"grid", "x", ALL, POSITION(AF_X), ELSE("none"),
     "The position of a curved grid, a formula of xi, eta and zeta from 0 to 1"},
    {"grid", "y", ALL, POSITION(AF_Y), ELSE("none"), "The same for y"},
    {"grid", "z", ALL_3D, POSITION(AF_Z), ELSE("none"), "The same for z"},
    {"grid", "file", ALL, FIELD(PATH, grid_file), ELSE("none"),
     "A Plot3D file of one block, in place of those. It gives nx, ny and nz"},
    {"grid", "solid", SOME | BOX, PLACE(SOLID), ELSE("none"),
     "A formula that is true at the centres of solid cells"},
    {"grid", "solid_wall", SOME | BOX, CHOICE(solid_wall, walls), ELSE("slip"),
     "Their surface: slip or noslip"},
    {"grid", "ranks_x", ALL, FIELD(COUNT, ranks[0]), ELSE("chosen"), "Blocks in x"},
    {"grid", "ranks_y", ALL, FIELD(COUNT, ranks[1]), ELSE("chosen"), "Blocks in y"},
    {"grid", "ranks_z", ALL_3D, FIELD(COUNT, ranks[2]), ELSE("chosen"), "Blocks in z"},

    {"tables", "NAME", ALL, AF_KEY_TABLE, 0, 0, NULL, ELSE("none"),
     "A file of two columns, which formulas interpolate as NAME(a)"},

    {"define", "NAME", ALL, AF_KEY_DEFINITION, 0, 0, NULL, ELSE("none"),
     "A named formula, which may use those above it"},

    {"initial", "file", ALL, FIELD(PATH, initial_file), ELSE("none"),
     "An HDF5 file of cell averages, which takes the place of the formulas"},
    {"initial", NULL, ALL, STATE(INITIAL, EVENT), REQUIRED, "A formula of place"},
    {"initial", "vector_potential", SOME, POTENTIAL(INITIAL, PLAIN_POTENTIAL), ELSE("none"),
     "A formula A along z, whose curl adds to the magnetic field: (dA/dy, -dA/dx) if planar"},
    {"initial", "vector_potential_x", SOME_3D, POTENTIAL(INITIAL, X), ELSE("none"),
     "The component along x of a potential in 3D"},
    {"initial", "vector_potential_y", SOME_3D, POTENTIAL(INITIAL, Y), ELSE("none"),
     "The same along y"},
    {"initial", "vector_potential_z", SOME_3D, POTENTIAL(INITIAL, Z), ELSE("none"),
     "The same along z"},

    {"tracers", "NAME", SOME, TRACER(INITIAL), ELSE("none"),
     "The initial mass fraction of a passive tracer, a formula of place"},

    {"source", NULL, ALL, AF_KEY_SOURCE, 0, AF_SEES_EVENT, NULL, ELSE("none"),
     "A rate for each unit of volume, a formula of place, time and state"},
    {"source", "NAME", ALL, AF_KEY_TRACER_SOURCE, 0, AF_SEES_EVENT, NULL, ELSE("none"),
     "The same for a tracer's mass"},

    {"driving", "power", SOME, FIELD(NOT_NEGATIVE, driving.power), ELSE("0"),
     "The work of a random force in a periodic box, for each unit of mass and time"},
    {"driving", "wavenumbers", SOME, AF_KEY_BAND, 0, 0, NULL, ELSE("1, 3"),
     "Its least and greatest, in waves to the box's longest side"},
    {"driving", "time", SOME, FIELD(POSITIVE, driving.time), ELSE("an eddy's turnover"),
     "Its correlation time"},
    {"driving", "solenoidal", SOME, FIELD(NOT_NEGATIVE, driving.solenoidal), ELSE("1"),
     "The share of its square that has no divergence, from 0 to 1"},
    {"driving", "seed", SOME, FIELD(NUMBER, driving.seed), ELSE("1"),
     "Any number; another gives another force"},

    {"background", NULL, SOME, STATE(BACKGROUND, PLACE), ELSE("none"),
     "Of a hydrostatic state that is held exactly, a formula of place"},

    {"boundary", "left", ALL, SIDE(AF_LEFT), REQUIRED,
     "periodic, outflow, inflow, for a gas diode, wall, noslip, reservoir or exit, or a formula "
     "that chooses among all but the first"},
    {"boundary", "right", ALL, SIDE(AF_RIGHT), REQUIRED, "As left"},
    {"boundary", "bottom", ALL, SIDE(AF_BOTTOM), REQUIRED,
     "As left, or axis if axisymmetric and at y = 0"},
    {"boundary", "top", ALL, SIDE(AF_TOP), REQUIRED, "As left"},
    {"boundary", "back", ALL_3D, SIDE(AF_BACK), REQUIRED, "As left, at zmin"},
    {"boundary", "front", ALL_3D, SIDE(AF_FRONT), REQUIRED, "As left, at zmax"},

    {"wall", NULL, SOME, AF_KEY_WALL, 0, AF_SEES_EVENT, NULL, ELSE("0"),
     "Of noslip walls, along them: a formula of place and time"},
    {"wall", "temperature", SOME, AF_KEY_WALL, 1, AF_SEES_EVENT, NULL, ELSE("insulated"),
     "The same for their temperature"},
    {"reservoir", NULL, SOME, PLENUM(RESERVOIR), ELSE("none"),
     "Of the gas at rest beyond such a side, a formula of place and time"},
    {"reservoir", "temperature", SOME, EVENT(RESERVOIR_DERIVED), ELSE("none"),
     "The same for its temperature"},
    {"reservoir", "direction_x", SOME, EVENT(RESERVOIR_X), ELSE("the normal"),
     "Of a vector of any length, along which the gas enters"},
    {"reservoir", "direction_y", SOME, EVENT(RESERVOIR_Y), ELSE("the normal"), "The same in y"},
    {"reservoir", "direction_z", SOME_3D, EVENT(RESERVOIR_Z), ELSE("the normal"), "The same in z"},
    {"exit", NULL, SOME, PLENUM(EXIT), ELSE("none"),
     "That subsonic gas leaves against, a formula of place and time"},
    {"inflow", NULL, ALL, STATE(INFLOW, EVENT), ELSE("as initial"), "A formula of place and time"},
    {"inflow", "vector_potential", SOME, POTENTIAL(INFLOW, PLAIN_POTENTIAL), ELSE("as initial"),
     "The same for A"},
    {"inflow", "vector_potential_x", SOME_3D, POTENTIAL(INFLOW, X), ELSE("as initial"),
     "The same for its component along x"},
    {"inflow", "vector_potential_y", SOME_3D, POTENTIAL(INFLOW, Y), ELSE("as initial"),
     "The same along y"},
    {"inflow", "vector_potential_z", SOME_3D, POTENTIAL(INFLOW, Z), ELSE("as initial"),
     "The same along z"},
    {"inflow", "NAME", ALL, TRACER(INFLOW), ELSE("as initial"), "The same for a tracer"},

    {"exact", NULL, ALL, STATE(EXACT, EVENT), ELSE("none"),
     "The solution at any place and time, for error norms"},
    {"exact", "vector_potential", SOME, POTENTIAL(EXACT, PLAIN_POTENTIAL), ELSE("none"),
     "The same for A"},
    {"exact", "vector_potential_x", SOME_3D, POTENTIAL(EXACT, X), ELSE("none"),
     "The same for its component along x"},
    {"exact", "vector_potential_y", SOME_3D, POTENTIAL(EXACT, Y), ELSE("none"), "The same along y"},
    {"exact", "vector_potential_z", SOME_3D, POTENTIAL(EXACT, Z), ELSE("none"), "The same along z"},
    {"exact", "NAME", ALL, TRACER(EXACT), ELSE("none"), "The same for a tracer"},

    {"scheme", "splitting", ALL, CHOICE(splitting, splittings), PRESET("llf"),
     "Point update: llf, or except for mhd upwind (also steger-warming), van-leer-hanel (Euler) or "
     "jacobian"},
    {"scheme", "average_limiter", ALL, CHOICE(average_limiter, limiters), PRESET("bounds"),
     "bounds, local (scalar laws) or none"},
    {"scheme", "point_limiter", ALL, CHOICE(point_limiter, limiters), PRESET("local"),
     "local, bounds (the paper's) or none"},
    {"scheme", "order", ALL, CHOICE(order, orders), ELSE("4; 3 unless llf and local"),
     "4, or in 2D except for mhd 3, the paper's point update and SSP-RK3"},
    {"scheme", "kappa", SOME, FIELD(NOT_NEGATIVE, kappa), PRESET("1"),
     "Strength of the shock sensor; 0 turns it off"},
    {"scheme", "kappa_x", SOME, PLACE(KAPPA_X), ELSE("kappa"),
     "Its strength on faces normal to x, a formula of place"},
    {"scheme", "kappa_y", SOME, PLACE(KAPPA_Y), ELSE("kappa"), "The same for y"},
    {"scheme", "kappa_z", SOME_3D, PLACE(KAPPA_Z), ELSE("kappa"), "The same for z"},
    {"scheme", "floor_kind", SOME, CHOICE(floor_kind, floors), PRESET("relative"),
     "relative (to the low-order state) or absolute"},
    {"scheme", "floor", SOME, FIELD(POSITIVE, floor), ELSE("0.1; 1e-13 if absolute"),
     "What the limiters keep the positive variables above"},
    {"scheme", "simd", ALL, CHOICE(simd, widths), PRESET("auto"),
     "Vector width: auto, avx512, avx2 or generic"},

    {"time", "steady", ALL, FLAG(steady), ELSE("false"),
     "Seek the steady state by any path; time.end is then not used"},
    {"time", "end", ALL, FIELD(NOT_NEGATIVE, end), REQUIRED, "Time at which the run finishes"},
    {"time", "cfl", ALL, FIELD(POSITIVE, cfl), ELSE("longest safe step"),
     "Courant number of the fastest direction; at order 3 it is 0.25 by default, or by splitting"},
    {"time", "max_steps", ALL, FIELD(STEPS, max_steps), ELSE("none, unless steady"),
     "Finish after this many steps"},
    {"time", "steady_tolerance", ALL, FIELD(NOT_NEGATIVE, steady_tolerance),
     ELSE("none; 1e-8 if steady"), "Finish when the residual falls to this, and nothing drifts"},
    {"time", "wall_limit", ALL, FIELD(DURATION, wall_limit), ELSE("none"),
     "Stop with a checkpoint before this wall time: seconds or [D-]HH:MM:SS"},

    {"output", "directory", ALL, FIELD(PATH, directory), ELSE("output/CASE"),
     "The output folder, from the working directory"},
    {"output", "interval", ALL, FIELD(POSITIVE, interval), ELSE("first and last only"),
     "Time between frames"},
    {"output", "checkpoint_interval", ALL, FIELD(DURATION, checkpoint_interval), ELSE("none"),
     "Wall time between checkpoints: seconds or [D-]HH:MM:SS"},
    {"output", "sides", ALL, AF_KEY_SIDES, 0, 0, NULL, ELSE("none"),
     "A list of sides: what leaves through each goes into history.csv"},
    {"output", "limiters", ALL, FLAG(write_limiters), PRESET("false"),
     "Add the blending coefficients to the frames"},
    {"output", "overwrite", ALL, FLAG(overwrite), PRESET("false"),
     "Replace an earlier run's output"},
    {"output", "compress", ALL, FLAG(compress), PRESET("false"), "Compress frames, without loss"},
    {"output", "verify", ALL, FLAG(verify), PRESET("true"),
     "Read each frame back against its checksums before it gets its name"},
    {"output", "stripe_count", ALL, FIELD(COUNT, stripe_count), ELSE("the folder's"),
     "Storage targets to spread a frame over, on Lustre"},
    {"output", "stripe_size", ALL, FIELD(COUNT, stripe_size), ELSE("the folder's"),
     "Bytes in a stripe, on Lustre: a multiple of 65536"},

    {"probes", "NAME", ALL, AF_KEY_PROBE, 0, 0, NULL, ELSE("none"),
     "x, y and in 3D z of a point whose state goes into probes.csv at every step"},

    {"integrals", "NAME", ALL, AF_KEY_INTEGRAL, 0, AF_SEES_EVENT, NULL, ELSE("none"),
     "A formula of place, time and state, whose volume integral goes into history.csv"}};

enum { ROWS = sizeof table / sizeof *table };

const char *const af_state_sections[AF_STATE_SOURCES] = {"initial", "inflow", "exact",
                                                         "background"};

static bool is_listed(const af_key *key, const af_equation *equation) {
  const size_t length = strlen(key->section);
  for (const char *const *listed = equation->keys; *listed; listed++) {
    if (strncmp(*listed, key->section, length) != 0) continue;
    const char *rest = *listed + length;
    if (!*rest || fnmatch(rest + 1, key->name, 0) == 0) return true;
  }
  return false;
}

static const char *name_for(const af_key *key, const af_variable *variable) {
  return key->type == AF_KEY_SOURCE ? variable->source : variable->primitive;
}

int af_key_component(const af_key *key, const af_equation *equation) {
  for (int k = 0; k < equation->components; k++) {
    if (strcmp(key->name, name_for(key, &equation->variables[k])) == 0) return k;
  }
  return -1;
}

bool af_key_applies(const af_key *key, const af_equation *equation) {
  const bool of_variable = key->type == AF_KEY_STATE || key->type == AF_KEY_SOURCE ||
                           (key->type == AF_KEY_WALL && key->target == 0);
  if (of_variable && af_key_component(key, equation) < 0) return false;
  if (key->limits & AF_IF_3D && equation->dimensions < 3) return false;
  return !(key->limits & AF_IF_LISTED) || is_listed(key, equation);
}

/* Puts the key of one variable at `end`, unless one from `first` on has its name. Returns the new
 * end. A background is at rest, so of the optional variables it has only a field. */
static af_key *add_variable(const af_key *first, af_key *end, af_key key,
                            const af_equation *equation, const af_variable *variable) {
  key.name = name_for(&key, variable);
  for (; first < end; first++) {
    if (strcmp(first->name, key.name) == 0) return end;
  }
  if (!af_key_applies(&key, equation)) return end;
  if (key.type == AF_KEY_WALL && !variable->optional) return end;
  if (key.type == AF_KEY_PLENUM && variable != &equation->variables[equation->support]) return end;
  const bool optional = variable->optional && key.type == AF_KEY_STATE;
  const bool of_field = af_is_in_field(equation, (int)(variable - equation->variables));
  if (optional && key.target == AF_STATE_BACKGROUND && !of_field) return end;
  if (optional && key.target == AF_STATE_BACKGROUND) key.otherwise = "as initial if uniform";
  if (optional && key.target == AF_STATE_INITIAL) key.preset = "0";
  if (optional && key.target == AF_STATE_EXACT) key.otherwise = "0";
  *end = key;
  return end + 1;
}

const af_key *af_keys(void) {
  static af_key keys[ROWS + (AF_STATE_SOURCES + 2) * AF_EQUATIONS * AF_MAX_VARIABLES];
  if (keys->section) return keys;
  af_key *end = keys;
  for (const af_key *row = table; row < table + ROWS; row++) {
    const af_key *first = end;
    if (row->name) *end++ = *row;
    for (int n = 0; !row->name && n < AF_EQUATIONS; n++) {
      for (const af_equation *each = af_equations[n]; each; each = each->in_3d) {
        for (int k = 0; k < each->components; k++)
          end = add_variable(first, end, *row, each, &each->variables[k]);
      }
    }
  }
  keys->preset = af_equations[0]->name;
  return keys;
}
