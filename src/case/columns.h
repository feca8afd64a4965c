/* The names of the columns of history.csv and probes.csv. */
#ifndef AF_CASE_COLUMNS_H
#define AF_CASE_COLUMNS_H

#include "case/case.h"
#include "case/entries.h"

enum { AF_MAX_HEADER = (AF_MAX_COMPONENTS + AF_MAX_INTEGRALS + 32) * 2 * AF_MAX_NAME };

/* What leaves through the sides that a case asks for: each variable but a field. */
typedef struct {
  af_side side;
  int component;
} af_flow;
enum { AF_MAX_FLOWS = AF_MAX_SIDES * (AF_MAX_VARIABLES - 3) };
int af_flow_count(const af_case *c);
af_flow af_flow_number(const af_case *c, int n);

/* With commas between them, and a line's end. */
typedef struct {
  char text[AF_MAX_HEADER];
} af_header_line;

af_header_line af_history_header(const af_case *c);
/* All columns count but that of what positivity has added, which an integral of its name hides. */
bool af_history_has(const af_case *c, const char *name);
bool af_history_has_added(const af_case *c);

/* Two names, and an underscore between them. */
typedef struct {
  char text[2 * AF_MAX_NAME];
} af_column_name;

af_column_name af_probe_column(const af_case *c, int probe, int component);

/* The studies take a column, or a norm of the error, by its name alone. */
void af_note_clashes(af_case *c, af_entries *entries);

#endif
