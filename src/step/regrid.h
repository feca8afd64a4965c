/* A state from one on another grid. */
#ifndef AF_STEP_REGRID_H
#define AF_STEP_REGRID_H

#include "regrid/window.h"
#include "step/stepper.h"

/* Not collective. Fills a window's state and solids. */
typedef af_status af_window_reader(const af_window *window, void *context, af_error *error);

/* Collective. Gives every unknown a value from the grid of the case `old`, whose cells are whole
 * multiples or fractions of the stepper's. The clock must have its ranges; call af_stepper_start
 * next. */
af_status af_stepper_regrid(af_stepper *stepper, const af_case *old, af_window_reader *read,
                            void *context, af_error *error);

#endif
