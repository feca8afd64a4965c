#include "case/keys.h"

#include <string.h>

#include "base/error.h"
#include "case/words.h"

static const af_choice equations[] = {{"euler", AF_EULER},
                                      {"advection", AF_ADVECTION},
                                      {"burgers", AF_BURGERS},
                                      {"scalar", AF_SCALAR},
                                      {NULL, 0}};
static const af_choice geometries[] = {
    {"planar", AF_PLANAR}, {"axisymmetric", AF_AXISYMMETRIC}, {NULL, 0}};
static const af_choice sides[] = {
    {"periodic", AF_PERIODIC}, {"outflow", AF_OUTFLOW}, {"wall", AF_WALL}, {"inflow", AF_INFLOW},
    {"diode", AF_DIODE},       {"axis", AF_AXIS},       {NULL, 0}};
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

#define ALL (~0U)
#define EULER (1U << AF_EULER)
#define ADVECTION (1U << AF_ADVECTION)
#define SCALAR (1U << AF_SCALAR)
#define SCALARS (~EULER)

#define FIELD(type, field) AF_KEY_##type, offsetof(af_case, field), 0, NULL
#define CHOICE(field, choices) AF_KEY_CHOICE, offsetof(af_case, field), 0, choices
#define FLAG(field) AF_KEY_FLAG, offsetof(af_case, field), 0, flags
#define FORMULA(slot, sees) AF_KEY_FORMULA, slot, sees, NULL
#define STATE_SLOT(source, k) (AF_SLOT_STATE + AF_STATE_##source * AF_MAX_COMPONENTS + (k))
#define STATE(source, k) FORMULA(STATE_SLOT(source, k), AF_SEES_EVENT)
#define BACKGROUND(k) FORMULA(STATE_SLOT(BACKGROUND, k), AF_SEES_PLACE)
#define PLACE(name) FORMULA(AF_SLOT_PLACE + AF_FORMULA_##name, AF_SEES_PLACE)
#define MAP(d) FORMULA(AF_SLOT_MAP + (d), AF_SEES(S) | AF_SEES(GAMMA))
#define FLUX(d) FORMULA(AF_SLOT_FLUX + (d), AF_SEES(U) | AF_SEES(GAMMA))
#define SIDE(side) AF_KEY_SIDE, AF_SLOT_SIDE + (side), AF_SEES_SIDE, sides

#define REQUIRED NULL, NULL
#define PRESET(value) value, NULL
#define ELSE(words) NULL, words

/* Keys are read in this order, so one whose default or validity depends on another follows it. */
const af_key af_keys[] = {
    {"problem", "equation", ALL, CHOICE(equation, equations), PRESET("euler"),
     "euler, advection, burgers, or scalar for fluxes of your own"},
    {"problem", "gamma", EULER, FIELD(NUMBER, gamma), PRESET("1.4"),
     "Ratio of specific heats, above 1"},
    {"problem", "speed_x", ADVECTION, FIELD(NUMBER, speed[0]), PRESET("1"), "Advection speed in x"},
    {"problem", "speed_y", ADVECTION, FIELD(NUMBER, speed[1]), PRESET("1"), "Advection speed in y"},
    {"problem", "flux_x", SCALAR, FLUX(AF_X), REQUIRED, "Flux in x, a formula in u"},
    {"problem", "flux_y", SCALAR, FLUX(AF_Y), REQUIRED, "Flux in y, a formula in u"},
    {"problem", "gravity_x", EULER, FIELD(NUMBER, gravity[0]), PRESET("0"), "Acceleration in x"},
    {"problem", "gravity_y", EULER, FIELD(NUMBER, gravity[1]), PRESET("0"),
     "Acceleration in y; planar only"},
    {"problem", "geometry", EULER, CHOICE(geometry, geometries), PRESET("planar"),
     "planar, or axisymmetric with y as the radius"},

    {"grid", "nx", ALL, FIELD(COUNT, cells[0]), REQUIRED, "Cells in x"},
    {"grid", "ny", ALL, FIELD(COUNT, cells[1]), REQUIRED, "Cells in y"},
    {"grid", "xmin", ALL, FIELD(NUMBER, lower[0]), PRESET("0"), "Left edge"},
    {"grid", "xmax", ALL, FIELD(NUMBER, upper[0]), PRESET("1"), "Right edge"},
    {"grid", "ymin", ALL, FIELD(NUMBER, lower[1]), PRESET("0"), "Bottom edge"},
    {"grid", "ymax", ALL, FIELD(NUMBER, upper[1]), PRESET("1"), "Top edge"},
    {"grid", "x_map", ALL, MAP(AF_X), ELSE("uniform"),
     "Stretching in x: a formula in s that increases from 0 to 1"},
    {"grid", "y_map", ALL, MAP(AF_Y), ELSE("uniform"), "The same in y"},
    {"grid", "solid", EULER, PLACE(SOLID), ELSE("none"),
     "A formula that is true at the centres of solid cells"},
    {"grid", "ranks_x", ALL, FIELD(COUNT, ranks[0]), ELSE("chosen"), "Blocks in x"},
    {"grid", "ranks_y", ALL, FIELD(COUNT, ranks[1]), ELSE("chosen"), "Blocks in y"},

    {"define", "NAME", ALL, AF_KEY_DEFINITION, 0, 0, NULL, ELSE("none"),
     "A named formula, which may use those above it"},

    {"initial", "file", ALL, FIELD(PATH, initial_file), ELSE("none"),
     "An HDF5 file of cell averages, which takes the place of the formulas"},
    {"initial", "density", EULER, STATE(INITIAL, 0), REQUIRED, "A formula in x and y"},
    {"initial", "velocity_x", EULER, STATE(INITIAL, 1), PRESET("0"), "A formula in x and y"},
    {"initial", "velocity_y", EULER, STATE(INITIAL, 2), PRESET("0"), "A formula in x and y"},
    {"initial", "pressure", EULER, STATE(INITIAL, 3), REQUIRED, "A formula in x and y"},
    {"initial", "u", SCALARS, STATE(INITIAL, 0), REQUIRED, "A formula in x and y"},

    {"background", "density", EULER, BACKGROUND(0), ELSE("none"),
     "Of a hydrostatic state that is held exactly, a formula in x and y"},
    {"background", "pressure", EULER, BACKGROUND(3), ELSE("none"),
     "The same; it goes with density"},

    {"boundary", "left", ALL, SIDE(AF_LEFT), REQUIRED,
     "periodic, outflow, inflow, for Euler diode or wall, or a formula that chooses among the last "
     "four"},
    {"boundary", "right", ALL, SIDE(AF_RIGHT), REQUIRED, "As left"},
    {"boundary", "bottom", ALL, SIDE(AF_BOTTOM), REQUIRED,
     "As left, or axis if axisymmetric with ymin = 0"},
    {"boundary", "top", ALL, SIDE(AF_TOP), REQUIRED, "As left"},

    {"inflow", "density", EULER, STATE(INFLOW, 0), ELSE("as initial"), "A formula in x, y and t"},
    {"inflow", "velocity_x", EULER, STATE(INFLOW, 1), ELSE("as initial"),
     "A formula in x, y and t"},
    {"inflow", "velocity_y", EULER, STATE(INFLOW, 2), ELSE("as initial"),
     "A formula in x, y and t"},
    {"inflow", "pressure", EULER, STATE(INFLOW, 3), ELSE("as initial"), "A formula in x, y and t"},
    {"inflow", "u", SCALARS, STATE(INFLOW, 0), ELSE("as initial"), "A formula in x, y and t"},

    {"exact", "density", EULER, STATE(EXACT, 0), ELSE("none"),
     "The solution in x, y and t, for error norms"},
    {"exact", "velocity_x", EULER, STATE(EXACT, 1), ELSE("0"), "The same"},
    {"exact", "velocity_y", EULER, STATE(EXACT, 2), ELSE("0"), "The same"},
    {"exact", "pressure", EULER, STATE(EXACT, 3), ELSE("none"), "The same; it goes with density"},
    {"exact", "u", SCALARS, STATE(EXACT, 0), ELSE("none"),
     "The solution in x, y and t, for error norms"},

    {"scheme", "splitting", ALL, CHOICE(splitting, splittings), PRESET("llf"),
     "Point update: llf, upwind (also steger-warming), van-leer-hanel (Euler) or jacobian"},
    {"scheme", "average_limiter", ALL, CHOICE(average_limiter, limiters), PRESET("bounds"),
     "bounds, local (scalar laws) or none"},
    {"scheme", "point_limiter", ALL, CHOICE(point_limiter, limiters), PRESET("local"),
     "local, bounds (the paper's) or none"},
    {"scheme", "order", ALL, CHOICE(order, orders), ELSE("4; 3 unless llf and local"),
     "4, or 3 for the paper's point update and SSP-RK3"},
    {"scheme", "kappa", EULER, FIELD(NOT_NEGATIVE, kappa), PRESET("1"),
     "Strength of the shock sensor; 0 turns it off"},
    {"scheme", "kappa_x", EULER, PLACE(KAPPA_X), ELSE("kappa"),
     "Its strength on faces normal to x, a formula in x and y"},
    {"scheme", "kappa_y", EULER, PLACE(KAPPA_Y), ELSE("kappa"), "The same for y"},
    {"scheme", "floor_kind", EULER, CHOICE(floor_kind, floors), PRESET("relative"),
     "relative (to the low-order state) or absolute"},
    {"scheme", "floor", EULER, FIELD(POSITIVE, floor), ELSE("0.1; 1e-13 if absolute"),
     "What the limiters keep density and pressure above"},
    {"scheme", "simd", ALL, CHOICE(simd, widths), PRESET("auto"),
     "Vector width: auto, avx512, avx2 or generic"},

    {"time", "end", ALL, FIELD(NOT_NEGATIVE, end), REQUIRED, "Time at which the run finishes"},
    {"time", "cfl", ALL, FIELD(POSITIVE, cfl), ELSE("longest safe step"),
     "Courant number of the faster direction; at order 3 it is 0.25 by default, or by splitting"},
    {"time", "max_steps", ALL, FIELD(STEPS, max_steps), ELSE("none"),
     "Finish after this many steps"},
    {"time", "steady_tolerance", ALL, FIELD(NOT_NEGATIVE, steady_tolerance), ELSE("none"),
     "Finish when the residual falls to this"},
    {"time", "wall_limit", ALL, FIELD(DURATION, wall_limit), ELSE("none"),
     "Stop with a checkpoint before this wall time: seconds or [D-]HH:MM:SS"},

    {"output", "directory", ALL, FIELD(PATH, directory), ELSE("output/CASE"),
     "The output folder, from the working directory"},
    {"output", "interval", ALL, FIELD(POSITIVE, interval), ELSE("first and last only"),
     "Time between frames"},
    {"output", "checkpoint_interval", ALL, FIELD(DURATION, checkpoint_interval), ELSE("none"),
     "Wall time between checkpoints: seconds or [D-]HH:MM:SS"},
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
     "x, y of a point whose state goes into probes.csv at every step"},
    {0}};

const char *af_equation_word(af_equation equation) {
  return equations[equation].word;
}

af_status af_check_section(const char *section, af_error *error) {
  af_suggestion suggestion = {.typed = section};
  for (const af_key *key = af_keys; key->section; key++) {
    if (strcmp(section, key->section) == 0) return AF_OK;
    af_offer(&suggestion, key->section);
  }
  if (!suggestion.nearest) {
    return af_fail(error, AF_BAD_INPUT, "unknown section [%.80s]; aflux keys lists them", section);
  }
  return af_fail(error, AF_BAD_INPUT, "unknown section [%.80s]; did you mean [%s]?", section,
                 suggestion.nearest);
}

static af_status refuse_key(const char *section, const char *name, af_error *error) {
  af_suggestion suggestion = {.typed = name};
  for (const af_key *key = af_keys; key->section; key++) {
    if (strcmp(section, key->section) == 0) af_offer(&suggestion, key->name);
    if (strcmp(name, key->name) != 0) continue;
    return af_fail(error, AF_BAD_INPUT, "unknown key %s%s%s; did you mean %s in [%s]?", section,
                   *section ? "." : "", name, name, key->section);
  }
  if (!suggestion.nearest) {
    return af_fail(error, AF_BAD_INPUT, "unknown key %s.%.80s; aflux keys lists them", section,
                   name);
  }
  return af_fail(error, AF_BAD_INPUT, "unknown key %s.%.80s; did you mean %s.%s?", section, name,
                 section, suggestion.nearest);
}

af_status af_find_key(const char *section, const char *name, const af_key **key, af_error *error) {
  for (*key = af_keys; (*key)->section; (*key)++) {
    if (strcmp(section, (*key)->section) != 0) continue;
    if (strcmp(name, (*key)->name) == 0) return AF_OK;
    if (!af_takes_any_name(*key)) continue;
    const int length = af_name_length(name);
    if (length > 0 && length < AF_MAX_NAME && !name[length]) return AF_OK;
    return af_fail(error, AF_BAD_INPUT,
                   "%s.%.80s: a name is up to %d letters, digits and underscores, with no digit "
                   "first",
                   section, name, AF_MAX_NAME - 1);
  }
  return refuse_key(section, name, error);
}

static const char *audience(const af_key *key) {
  if (key->equations == ALL) return "";
  if (key->equations == EULER) return " (euler)";
  if (key->equations == SCALARS) return " (scalar laws)";
  return key->equations == ADVECTION ? " (advection)" : " (scalar)";
}

void af_case_print_keys(FILE *stream) {
  fprintf(stream, "%-28s  %-26s  %s\n", "Key", "Default", "Meaning");
  for (const af_key *key = af_keys; key->section; key++) {
    if (key == af_keys || strcmp(key->section, key[-1].section) != 0) fputc('\n', stream);
    const char *fallback = key->preset ? key->preset : key->otherwise;
    fprintf(stream, "%s.%-*s  %-26s  %s%s\n", key->section, 27 - (int)strlen(key->section),
            key->name, fallback ? fallback : "required", key->meaning, audience(key));
  }
}
