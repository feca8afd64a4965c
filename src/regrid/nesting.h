/* Whether a curved grid from a file is the old one at another resolution. */
#ifndef AF_REGRID_NESTING_H
#define AF_REGRID_NESTING_H

#include "regrid/transfer.h"

/* Not collective. Refuses a band whose nodes do not lie on the old ones that they stand for. */
af_status af_check_nesting(const af_window *window, const af_band *band, af_error *error);

#endif
