#include "case/table_text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "case/words.h"

enum { LONGEST_NUMBER = 64, LONGEST_HEADING = 512 };

#define BLANKS " \t\f"

/* A line's first two fields, and how it is split. */
typedef struct {
  char fields[2][LONGEST_NUMBER];
  int count;
  char separator; /* a comma, a semicolon, a tab, or a blank for any blanks */
} row_text;

typedef struct {
  const char *path;
  af_lookup *table;
  int line, first_line, last_line; /* the one at hand, and those of the first and last row */
  row_text first;
  char heading[LONGEST_HEADING]; /* the last line of one */
  int heading_line;
  /* Lines with a decimal point, with a comma that can only be a decimal one, and with one that may
   * mark thousands. */
  int point_line, comma_line, doubtful_line;
  af_error *error;
} table_reader;

#define REFUSE(r, line, format, ...) \
  af_fail((r)->error, AF_BAD_INPUT, "%s:%d: " format, (r)->path, line, __VA_ARGS__)

/* Quotes, no-break spaces and marks of the byte order say nothing about a number. */
static char *cleaned(char *line) {
  static const char *const idle[] = {"\xef\xbb\xbf", "\xc2\xa0", "\"", "\x1a"};
  for (size_t n = 0; n < sizeof idle / sizeof *idle; n++) {
    for (char *found = line; (found = strstr(found, idle[n]));)
      memset(found, ' ', strlen(idle[n]));
  }
  for (char *minus = line; (minus = strstr(minus, "\xe2\x88\x92"));) {
    *minus = '-';
    memmove(minus + 1, minus + 3, strlen(minus + 3) + 1);
  }
  line[strcspn(line, "#!%")] = '\0';
  char *slashes = strstr(line, "//");
  if (slashes) *slashes = '\0';
  return line;
}

/* Commas within numbers that blanks keep apart are decimal ones. */
static char separator_of(const char *line) {
  if (strchr(line, ';')) return ';';
  line += strspn(line, BLANKS);
  const char *gap = line + strcspn(line, BLANKS);
  const char *second = gap + strspn(gap, BLANKS);
  const bool blanks_split = *second && *second != ',' && gap[-1] != ',';
  if (strchr(line, ',') && !blanks_split) return ',';
  return strchr(line, '\t') && !strchr(line, ' ') ? '\t' : ' ';
}

static row_text split(char *line, char separator) {
  row_text row = {.separator = separator};
  const bool by_blanks = af_is_blank(row.separator);
  const char separators[2] = {row.separator, '\0'};
  for (int n = 0; line;) {
    char *field = af_trim(strsep(&line, by_blanks ? BLANKS : separators));
    if (by_blanks && !*field) continue;

    if (n < 2) (void)snprintf(row.fields[n], LONGEST_NUMBER, "%s", field);
    n++;
    if (*field) row.count = n;
  }
  return row;
}

/* Fortran writes D for E, and drops the letter from an exponent of three digits. */
static bool read_number(const char *field, double *value) {
  char plain[LONGEST_NUMBER + 1];
  char *end = plain;
  for (const char *c = field; *c; c++) {
    const bool is_bare_exponent = c > field && (*c == '-' || *c == '+') && af_is_digit(c[-1]) &&
                                  strlen(c) == 4 && strchr(field, '.');
    if (is_bare_exponent) *end++ = 'e';
    *end++ = (char)(*c == ',' ? '.' : strchr("dDqQ", *c) ? 'e' : *c);
  }
  *end = '\0';
  const char *rest = NULL;
  *value = af_read_number(plain, &rest);
  return rest > plain && !*rest && !strpbrk(plain, "xX") && strlen(field) < LONGEST_NUMBER - 1;
}

static void note_marks(table_reader *r, const char *field) {
  const char *digits = field + strspn(field, "+-");
  const char *comma = strchr(digits, ',');
  if (strchr(digits, '.') && !r->point_line) r->point_line = r->line;
  if (!comma) return;
  const bool may_be_thousands = *digits != '0' && comma > digits && comma - digits <= 3 &&
                                strlen(comma) == 4 && strspn(comma + 1, "0123456789") == 3;
  int *line = may_be_thousands ? &r->doubtful_line : &r->comma_line;
  if (!*line) *line = r->line;
}

static af_status check_order(const table_reader *r, double argument) {
  const af_lookup_row *rows = r->table->rows;
  const int count = r->table->count;
  if (count == 0) return AF_OK;
  const double last = rows[count - 1].argument;
  if (argument == last)
    return REFUSE(r, r->line, "the first column repeats %.15g from line %d", last, r->last_line);
  if (count == 1 || (argument > last) == (last > rows[0].argument)) return AF_OK;
  return REFUSE(r, r->line, "the first column must only rise or only fall, but %.15g follows %.15g",
                argument, last);
}

/* Words may stand above the rows, and so may their number, alone or before words. */
static bool is_heading(const row_text *row) {
  double value = 0;
  if (!read_number(row->fields[0], &value)) {
    const char *digits = row->fields[0] + strspn(row->fields[0], "+-.");
    return !af_is_digit(*digits) || !read_number(row->fields[1], &value);
  }
  if (row->count == 1)
    return strspn(row->fields[0], "0123456789") == strlen(row->fields[0]) && row->separator == ' ';
  return row->separator == ' ' && af_is_letter(*row->fields[1]) &&
         !read_number(row->fields[1], &value);
}

/* A first row whose first column is spoilt would pass for a heading. */
static af_status check_heading(table_reader *r) {
  const row_text above = split(r->heading, r->first.separator);
  double value = 0;
  if (above.count != r->first.count || !read_number(above.fields[1], &value)) return AF_OK;
  return REFUSE(r, r->heading_line,
                "column 1 holds \"%s\", which is no number; if this is a title, put # before it",
                above.fields[0]);
}

static af_status take_row(table_reader *r, const row_text *row) {
  if (row->count < 2) return REFUSE(r, r->line, "%s", "a row needs two numbers, but this has one");
  double values[2];
  for (int n = 0; n < 2; n++) {
    if (!read_number(row->fields[n], &values[n]) || !isfinite(values[n]))
      return REFUSE(r, r->line, "column %d holds \"%s\", which is no finite number", n + 1,
                    row->fields[n]);
    note_marks(r, row->fields[n]);
  }
  if (r->table->count == 0) {
    r->first = *row;
    r->first_line = r->line;
    AF_TRY(check_heading(r));
  }
  if (row->count != r->first.count) {
    return REFUSE(r, r->line, "has %d columns, but line %d has %d%s", row->count, r->first_line,
                  r->first.count,
                  row->separator == ',' ? "; write any decimal comma as a point" : "");
  }
  AF_TRY(check_order(r, values[0]));
  r->table->rows[r->table->count++] = (af_lookup_row){values[0], values[1], 0};
  r->last_line = r->line;
  return AF_OK;
}

static af_status take_line(table_reader *r, char *line) {
  char whole[LONGEST_HEADING];
  (void)snprintf(whole, sizeof whole, "%s", line);
  const row_text row = split(line, separator_of(line));
  if (row.count == 0) return AF_OK;
  if (r->table->count > 0 || !is_heading(&row)) return take_row(r, &row);
  memcpy(r->heading, whole, sizeof whole);
  r->heading_line = r->line;
  return AF_OK;
}

static af_status check_commas(const table_reader *r) {
  static const char advice[] = "write decimal points, and thousands with no separator";
  const int comma_line = r->doubtful_line ? r->doubtful_line : r->comma_line;
  if (comma_line && r->point_line) {
    return REFUSE(r, comma_line, "a number has a comma, but one in line %d has a point; %s",
                  r->point_line, advice);
  }
  if (comma_line && !r->comma_line)
    return REFUSE(r, comma_line, "a comma may be a decimal one or mark thousands; %s", advice);
  if (r->first.separator != ',' || r->first.count == 2 || r->point_line) return AF_OK;
  return REFUSE(r, r->first_line,
                "some commas may be decimal ones, since no number has a point; %s", advice);
}

static af_status finish(const table_reader *r) {
  af_lookup_row *rows = r->table->rows;
  const int count = r->table->count;
  if (count < 2) {
    return af_fail(r->error, AF_BAD_INPUT, "%s: a table needs two rows of two numbers, but has %d",
                   r->path, count);
  }
  AF_TRY(check_commas(r));
  const bool falls = rows[1].argument < rows[0].argument;
  for (int n = 0; falls && n < count / 2; n++) {
    const af_lookup_row row = rows[n];
    rows[n] = rows[count - 1 - n];
    rows[count - 1 - n] = row;
  }
  for (af_lookup_row *row = rows; row < rows + count - 1; row++) {
    row->slope = (row[1].value - row->value) / (row[1].argument - row->argument);
    if (!isfinite(row->slope))
      return af_fail(r->error, AF_BAD_INPUT, "%s: the slope overflows at %g", r->path,
                     row->argument);
  }
  return AF_OK;
}

af_status af_parse_table(const char *path, char *text, af_lookup *table, af_error *error) {
  size_t lines = 1;
  for (const char *c = text; *c; c++)
    lines += *c == '\n' || *c == '\r';
  *table = (af_lookup){.rows = calloc(lines + 1, sizeof *table->rows)};
  if (!table->rows) return af_fail(error, AF_FAILED, "out of memory");
  table_reader r = {.path = path, .table = table, .error = error};
  while (*text) {
    char *line = text;
    char *end = text + strcspn(text, "\r\n");
    text = end + (strncmp(end, "\r\n", 2) == 0 ? 2 : *end != '\0');
    *end = '\0';
    r.line++;
    AF_TRY(take_line(&r, cleaned(line)));
  }
  return finish(&r);
}
