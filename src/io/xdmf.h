/* solution.xmf, the time series for ParaView and VisIt. Nothing here is collective. */
#ifndef AF_IO_XDMF_H
#define AF_IO_XDMF_H

#include "case/case.h"
#include "io/folder.h"

/* Writes the series anew, with these frames. */
af_status af_xdmf_write(const char *path, const af_lock *lock, const af_case *c,
                        const af_listing *frames, af_error *error);

/* Adds a frame, at a cost that does not grow with the series. A failure leaves it as it was. */
af_status af_xdmf_append(const char *path, const af_lock *lock, const af_case *c,
                         const af_saved *frame, af_error *error);

/* Whether there is such a file, and it is not a series of ours. */
bool af_xdmf_is_foreign(const char *path);

#endif
