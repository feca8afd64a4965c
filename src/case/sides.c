#include "case/sides.h"

/* Order 3 keeps the paper's inflow, which acts through its ghosts alone. */
const af_boundary af_boundaries[AF_JOINED + 1] = {
    [AF_PERIODIC] = {"periodic", .ghosts = AF_GHOSTS_WRAP},
    [AF_OUTFLOW] = {"outflow", AF_GHOSTS_NEAREST, .in_formulas = true},
    [AF_WALL] = {"wall", AF_GHOSTS_MIRROR, .in_formulas = true, .is_wall = true},
    [AF_INFLOW] = {"inflow", AF_GHOSTS_GIVEN, .in_formulas = true, .open_from_order = 4},
    [AF_DIODE] = {"diode", AF_GHOSTS_NEAREST, .in_formulas = true, .yields = true,
                  .turns_outwards = true, .open_from_order = 3},
    [AF_NOSLIP] = {"noslip", AF_GHOSTS_MIRROR, .in_formulas = true, .yields = true, .is_wall = true,
                   .sticks = true},
    [AF_AXIS] = {"axis", AF_GHOSTS_MIRROR, .yields = true},
    [AF_RESERVOIR] = {"reservoir", AF_GHOSTS_GIVEN, .in_formulas = true, .yields = true,
                      .open_from_order = 4},
    [AF_EXIT] = {"exit", AF_GHOSTS_GIVEN, .in_formulas = true, .yields = true,
                 .open_from_order = 4},
    [AF_JOINED] = {"joined", .ghosts = AF_GHOSTS_NEAREST}};

const char *const af_side_names[AF_MAX_SIDES] = {"left", "right", "bottom", "top", "back", "front"};

const char af_sides_in_words[] =
    "periodic, outflow, diode, wall, noslip, inflow, reservoir or exit, "
    "or a formula that chooses among all but the first";
const char af_choices_of_side_in_words[] =
    "outflow, diode, wall, noslip, inflow, reservoir and exit";
