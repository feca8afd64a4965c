"""The cases by subject, each with the kind of picture and the options that show it best.

A case in 3D names a slice or a projection, as in "map --mirror-in xyz" or "map --integral z"."""

import shlex

SUBJECTS = {
    "Shocks in two dimensions": {
        "riemann": "map",
        "double_mach": "map",
        "forward_step": "map",
        "shock_reflection": "map -v pressure",
        "wedge": "map -v pressure",
        "blunt_body": "map -v mach",
        "shock_bubble": "map -v helium --mirror --window 50 170 -40 40",
    },
    "Bodies and ducts": {
        "aerofoil": "map -v mach",
        "cylinder": "map -v pressure --grid",
        "vortex_street": "map -v vorticity --window -2 12 -4 4 --range -2 2",
        "bow_shock": "map",
        "cone": "map -v pressure --mirror",
        "nozzle": "map -v mach --mirror",
        "hot_plate": "map -v temperature --window -0.1 1.1 0 0.3",
        "blasius": "wall --wall bottom -v friction",
        "swirl": "map",
        "kepler": "map",
    },
    "Blasts": {
        "explosion": "map --log",
        "rippled_blast": "map",
        "strong_blast": "map",
        "sedov": "map",
        "sedov_spherical": "map --mirror",
    },
    "Jets": {
        "jet_mach80": "map --log",
        "jet_mach2000": "map --log",
        "jet_axisymmetric": "map --log --mirror",
    },
    "Three dimensions": {
        "explosion_3d": "map --log --mirror-in xyz",
        "sedov_3d": "map --mirror-in xyz",
        "shock_cloud": "map --log --mirror-in yz",
        "jet_3d": "map --log --mirror-in yz",
        "taylor_green": "map -v vorticity --maximum z",
        "oblique_wave": "map",
    },
    "Shock tubes": {
        "sod": "cut",
        "shu_osher": "cut",
        "blast_waves": "cut",
        "leblanc": "cut --log",
    },
    "Vortices and instabilities": {
        "vortex": "map -v vorticity",
        "kelvin_helmholtz": "map",
        "rayleigh_taylor": "map",
    },
    "Gravity and cooling": {
        "atmosphere": "map -v velocity_y",
        "disc": "map -v dye",
        "cooling_shock": "cut -v temperature",
        "remnant": "map --log --mirror",
    },
    "Burning": {
        "detonation": "cut -v pressure",
        "cellular_detonation": "map -v pressure",
    },
    "Isothermal gas": {
        "isothermal_shock": "cut",
        "planet": "map --range 0.95 1.1",
        "turbulence": "map --log",
    },
    "Viscosity and conduction": {
        "kelvin_helmholtz_viscous": "map -v dye",
        "viscous_shock_tube": "map --window 0.4 1 0 0.3",
        "becker": "cut -v velocity_x",
        "couette": "cut -v temperature",
        "poiseuille": "cut -v velocity_x",
    },
    "Magnetic fields": {
        "orszag_tang": "map",
        "rotor": "map -v magnetic_pressure --field-lines",
        "magnetised_blast": "map -v pressure --field-lines",
        "magnetised_jet": "map --log",
        "alfven_wave": "map -v magnetic_z --field-lines",
        "brio_wu": "cut",
        "oblique_tube": "cut --line -0.22 -0.44 0.22 0.44",
        "hartmann": "cut -v velocity_y",
        "tearing": "map -v current_z --field-lines --window 0 12.56 -3 3",
        "pinch": "map -v pressure --mirror",
        "twisted_jet": "map --log --mirror",
        "alfven_wave_3d": "map -v magnetic_z",
        "field_loop": "map -v magnetic_pressure --y 0",
        "magnetised_blast_3d": "map -v magnetic_pressure",
        "parker_3d": "map -v velocity_z --y 0",
    },
    "Scalar laws": {
        "advection": "map",
        "burgers": "map",
        "kpp": "map",
        "buckley_leverett": "cut",
    },
}
VIEWS = {case: view for cases in SUBJECTS.values() for case, view in cases.items()}


def plot_arguments(case: str) -> list[str]:
    kind, *options = shlex.split(VIEWS[case])
    return [*([] if kind == "map" else [kind]), f"output/{case}", *options]
