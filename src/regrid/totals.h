/* Keeping the totals where the transfer alone does not: the staircase of a solid changes with the
 * grid, and a background is sampled anew. */
#ifndef AF_REGRID_TOTALS_H
#define AF_REGRID_TOTALS_H

#include "base/exact_sum.h"
#include "regrid/transfer.h"

/* Over the gas: of each component, and last of the volume. Zeroed, they are empty. */
typedef struct {
  af_exact_sum of[AF_MAX_COMPONENTS + 1];
} af_totals;

/* Adds the old cells that begin in this band, so that each counts on one rank. */
void af_add_old_totals(const af_window *window, const af_band *band, af_totals *totals);

/* Collective. Spreads over the gas what the state's totals lack of the old ones, unless that is
 * round-off or the gas cannot take it. Warns of a change in the volume. Needs the scratch array. */
void af_restore_totals(const af_grid *grid, const af_block *block, const af_ranges *ranges,
                       const af_totals *old, double *state, double *scratch, af_warnings *warnings);

#endif
