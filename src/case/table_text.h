/* From the text of a table, as people and programs save it, to its rows. */
#ifndef AF_CASE_TABLE_TEXT_H
#define AF_CASE_TABLE_TEXT_H

#include "aflux.h"
#include "base/lookup.h"

/* It changes the text. A failure's message names `path` and the line. Free the rows whatever the
 * status. */
af_status af_parse_table(const char *path, char *text, af_lookup *table, af_error *error);

#endif
