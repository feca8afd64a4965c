/* What each equation must say of itself, for the templates of the kernels. Its traits.h defines all
 * of these and then includes this, so that one that is missing or misspelt does not compile. */
#ifndef AF_PHYSICS_TRAITS_H
#define AF_PHYSICS_TRAITS_H

/* Its physics.h, the header that defines what method/rules.h declares, and the same for
 * terms/rules.h. */
#if !defined(AF_PHYSICS) || !defined(AF_RULES) || !defined(AF_TERM_RULES)
#error "an equation names its headers by AF_PHYSICS, AF_RULES and AF_TERM_RULES"
#endif

/* The start of the names of its kernels. */
#ifndef AF_FAMILY
#error "an equation has an AF_FAMILY"
#endif

/* 1 if its state has a field with no divergence, else 0. The field's normal component then counts
 * as one more flux, and the equation has the further rules that method/rules.h lists. */
#ifndef AF_CONSTRAINED
#error "an equation says whether it is AF_CONSTRAINED"
#endif

/* These are set by the file of a kernel. */
#if AF_DIMENSIONS != 2 && AF_DIMENSIONS != 3
#error "a kernel has 2 or 3 AF_DIMENSIONS"
#endif
#if AF_ORDER != 4 && (AF_ORDER != 3 || AF_DIMENSIONS != 2)
#error "a kernel has AF_ORDER 4, or in 2D also 3"
#endif
#if !defined(AF_CURVED) || (AF_CURVED && (AF_ORDER != 4 || AF_CONSTRAINED))
#error "a kernel says whether its grid is AF_CURVED; then it has order 4, and no field"
#endif

_Static_assert(COMPONENTS > 0, "the variables of a state, without the tracers");
_Static_assert(+LATTICE_SLOTS <= SLOTS, "what is kept of a point, and of an average");
_Static_assert(KEEPS_FLUXES <= 1, "whether the fluxes are among those");
_Static_assert(WATCHED > 0, "the variables whose extremes a run reports");
_Static_assert(DIFFUSED > 0, "the variables whose gradients drive diffusion");
_Static_assert(CARRIER < COMPONENTS, "the component that carries the tracers");
_Static_assert(HAS_TRACERS + IS_BOUNDED == 1, "it has tracers, or keeps to the range of its data");
#if AF_CONSTRAINED
_Static_assert(FIELD + 3 <= +COMPONENTS, "the first component of the field");
_Static_assert(+FIELD_PARTNER < COMPONENTS, "the component that changes with the field");
#endif
_Static_assert(SPARED_DAMPING_PERCENT < 100,
               "of the isotropic speed, which points are not damped by");

#endif
