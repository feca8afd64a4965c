/* From the text of one entry to its field or formula in the case. */
#ifndef AF_CASE_VALUES_H
#define AF_CASE_VALUES_H

#include "case/entries.h"

/* A failure's message gives the cause only. A path is rewritten in the entry as it will be used. */
af_status af_take_value(af_case *c, af_entry *entry, af_error *error);

/* The caller frees `*path` whatever the status. */
af_status af_take_path(af_case *c, af_entry *entry, char **path, af_error *error);

#endif
