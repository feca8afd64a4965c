/* The keys of [tables]. */
#ifndef AF_CASE_TABLES_H
#define AF_CASE_TABLES_H

#include "case/entries.h"

/* Before any formula. A table that `stored` holds is not read from its file, unless an override
 * names that. */
af_status af_take_tables(af_case *c, af_entries *entries, const char *stored, af_error *error);

/* The case's text with its tables behind it, or NULL. The caller frees it. */
char *af_text_with_tables(const af_case *c);

#endif
