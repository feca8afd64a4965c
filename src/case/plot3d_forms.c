/* Which forms a Plot3D file can have, by its header and its length, or else why it has none. */
#include <limits.h>
#include <math.h>

#include "case/plot3d.h"

enum { MOST_BLOCKS = 1000000, MOST_HEADERS = 8, SOLUTION_PARAMETERS = 4 };
static const double MOST_NODES = 1e12;
/* The bits of any normal float make a larger integer than this. */
static const double LIKELY_COUNT = 0x1p23;

/* One way to understand the integers at the start. */
typedef struct {
  af_plot3d_form form;
  double blocks, nodes; /* in the whole file */
  double size[AF_AXES]; /* of the first block */
  double largest;       /* of all sizes */
  bool ends_line;       /* or record */
  int merit;
} header;

static bool next_count(af_plot3d_input *in, header *h) {
  af_error ignored;
  h->form.header_numbers++;
  return af_plot3d_next(in, true, &ignored) == AF_OK && !in->has_ended && in->is_integer &&
         in->value >= 1;
}

/* A count of blocks mostly has a line or a record to itself, and the sizes share the next. */
static int merit_of(const header *h, bool is_counted, const int64_t *lines) {
  if (!h->form.is_text && !h->form.marker_bytes) {
    if (h->form.dimensions == 2 && !is_counted && h->size[0] == 1) return -2;
    return h->largest < LIKELY_COUNT ? h->form.header_numbers : -1;
  }
  const bool first_is_alone = lines[1] > lines[0];
  const bool share_line = lines[is_counted] == lines[is_counted + h->form.dimensions - 1];
  return 8 * h->ends_line + 4 * (is_counted == first_is_alone) + 2 * share_line +
         (h->form.dimensions == 3);
}

static bool read_header(af_plot3d_input *in, af_plot3d_form form, bool is_counted, header *h) {
  af_plot3d_rewind(in, form);
  *h = (header){.form = form, .blocks = 1, .size = {1, 1, 1}};
  int64_t lines[AF_AXES + 1] = {0};
  if (is_counted) {
    if (!next_count(in, h) || in->value > MOST_BLOCKS) return false;
    h->blocks = in->value;
    lines[0] = in->line;
  }
  for (int block = 0; block < h->blocks; block++) {
    double nodes = 1;
    for (int axis = 0; axis < form.dimensions; axis++) {
      if (!next_count(in, h)) return false;
      nodes *= in->value;
      h->largest = fmax(h->largest, in->value);
      if (block > 0) continue;
      h->size[axis] = in->value;
      lines[is_counted + axis] = in->line;
    }
    h->nodes += nodes;
  }
  const int64_t last_line = in->line;
  af_error ignored;
  (void)af_plot3d_next(in, true, &ignored);
  h->ends_line = in->line > last_line || (form.is_text && in->has_ended);
  h->merit = merit_of(h, is_counted, lines);
  return h->ends_line || !form.marker_bytes;
}

static bool is_likelier(const header *a, const header *b) {
  return a->merit != b->merit ? a->merit > b->merit : a->nodes < b->nodes;
}

/* Adds those that can be read with one kind of integers, and keeps the likeliest first. */
static void add_headers(af_plot3d_input *in, af_plot3d_form form, header *list, int *count) {
  for (int way = 0; way < 4; way++) {
    header h;
    form.dimensions = 2 + way / 2;
    if (!read_header(in, form, way % 2 == 0, &h)) continue;
    int at = (*count)++;
    for (; at > 0 && is_likelier(&h, &list[at - 1]); at--)
      list[at] = list[at - 1];
    list[at] = h;
  }
}

static int find_headers(af_plot3d_input *in, header list[MOST_HEADERS]) {
  int count = 0;
  if (in->form.is_text) {
    add_headers(in, in->form, list, &count);
  } else {
    /* Markers that match are no accident, so a plain stream comes last. */
    for (int bytes = 8; bytes >= 0 && count == 0; bytes -= 4) {
      add_headers(in, (af_plot3d_form){.marker_bytes = bytes}, list, &count);
      add_headers(in, (af_plot3d_form){.marker_bytes = bytes, .is_big_endian = true}, list, &count);
    }
  }
  /* Otherwise a file that lacks a number could pass, with its last count for a coordinate. */
  while (count > 0 && list[0].ends_line && !list[count - 1].ends_line)
    count--;
  return count;
}

/* In the units of af_plot3d_length. */
static double length_of(const header *h, double reals, int real_bytes, bool has_iblank) {
  const double integers = h->form.header_numbers + has_iblank * h->nodes;
  return h->form.is_text ? integers + reals
                         : integers * AF_PLOT3D_INTEGER_BYTES + reals * real_bytes;
}

/* Completes the form if a grid with this header can have that length. At most one way fits. */
static bool fit(header *h, double length) {
  for (int way = 0; way < 4; way++) {
    const int real_bytes = h->form.is_text ? 0 : 4 + 4 * (way / 2);
    if (length_of(h, h->form.dimensions * h->nodes, real_bytes, way % 2) != length) continue;
    h->form.real_bytes = real_bytes;
    h->form.has_iblank = way % 2;
    return true;
  }
  return false;
}

static bool is_solution(const header *h, double length) {
  const double reals = SOLUTION_PARAMETERS * h->blocks + (h->form.dimensions + 2) * h->nodes;
  return length == length_of(h, reals, 4, false) || length == length_of(h, reals, 8, false);
}

typedef struct {
  char text[96];
} phrase;

static phrase sizes_of(const header *h) {
  phrase p;
  (void)snprintf(p.text, sizeof p.text,
                 h->form.dimensions == 2 ? "%.15g x %.15g nodes" : "%.15g x %.15g x %.15g nodes",
                 h->size[0], h->size[1], h->size[2]);
  return p;
}

static af_status check_counts(const char *path, const header *h, af_error *error) {
  if (h->blocks > 1) {
    return af_fail(error, AF_BAD_INPUT, "%s: has %.0f blocks; aflux takes a grid of one block",
                   path, h->blocks);
  }
  if (h->largest >= INT_MAX || h->nodes > MOST_NODES) {
    return af_fail(error, AF_BAD_INPUT, "%s: its header gives %s, too many for a Plot3D grid", path,
                   sizes_of(h).text);
  }
  if ((h->size[0] > 1) + (h->size[1] > 1) + (h->size[2] > 1) < 2) {
    return af_fail(error, AF_BAD_INPUT,
                   "%s: has %s; a grid needs at least 2 along each of two indices", path,
                   sizes_of(h).text);
  }
  return AF_OK;
}

static af_status refuse_text(af_plot3d_input *in, const header *h, double length, af_error *error) {
  const double expected = h->form.dimensions * h->nodes;
  const double found = length - h->form.header_numbers;
  af_plot3d_rewind(in, h->form);
  /* Finds the line of the last number, or of the first that is too many. */
  const double wanted = fmin(length, h->form.header_numbers + expected + 1);
  for (int64_t passed = 0; (double)passed < wanted && !in->has_ended; in->left = 0) {
    AF_TRY(af_plot3d_next(in, false, error));
    passed += 1 + in->left;
  }
  if (found < expected) {
    return af_fail(error, AF_BAD_INPUT,
                   "%s: line %lld: ends too soon: expected %.0f numbers for %s, found %.0f",
                   in->path, (long long)in->line, expected, sizes_of(h).text, found);
  }
  return af_fail(error, AF_BAD_INPUT,
                 "%s: line %lld: has extra numbers: expected %.0f for %s, or %.0f with IBLANK, "
                 "found %.0f",
                 in->path, (long long)in->line, expected, sizes_of(h).text, expected + h->nodes,
                 found);
}

static af_status refuse_binary(const char *path, header h, af_plot3d_length length,
                               af_error *error) {
  const double reals = h.form.dimensions * h.nodes;
  const double bytes = length.found - length_of(&h, 0, 0, false);
  if (length.is_cut && fit(&h, length.found)) {
    return af_fail(error, AF_BAD_INPUT,
                   "%s: has the numbers of %s, but then ends inside the marker of a record", path,
                   sizes_of(&h).text);
  }
  if (length.is_cut && fit(&h, length.promised)) {
    const double in_reals = fmin(bytes, reals * h.form.real_bytes);
    return af_fail(error, AF_BAD_INPUT,
                   "%s: ends too soon: expected %.0f numbers for %s, found %.0f", path,
                   reals + h.form.has_iblank * h.nodes, sizes_of(&h).text,
                   floor(in_reals / h.form.real_bytes + (bytes - in_reals) / 4));
  }
  /* Nothing tells how wide its reals are. */
  const char *cause = "ends too soon or has extra numbers";
  if (bytes < 4 * reals) cause = "ends too soon";
  if (bytes > 8 * reals) cause = "has extra numbers";
  return af_fail(error, AF_BAD_INPUT,
                 "%s: %s: expected %.0f numbers for %s, found %.0f bytes, which make %.0f numbers "
                 "of 8 bytes or %.0f of 4",
                 path, cause, reals, sizes_of(&h).text, bytes, floor(bytes / 8), floor(bytes / 4));
}

static af_status refuse(af_plot3d_input *in, const header *list, int count, af_plot3d_length length,
                        af_error *error) {
  for (int n = 0; n < count; n++) {
    if (!is_solution(&list[n], length.found)) continue;
    return af_fail(error, AF_BAD_INPUT,
                   "%s: has the length of a Plot3D solution (q) file; give the grid (xyz) file",
                   in->path);
  }
  AF_TRY(check_counts(in->path, list, error));
  return list->form.is_text ? refuse_text(in, list, length.found, error)
                            : refuse_binary(in->path, *list, length, error);
}

/* Of two forms that are as likely, that with IBLANK is first: its values can rule it out. */
static int keep_fitting(const header *list, int count, double length, header *fitting) {
  int kept = 0;
  for (int n = 0; n < count; n++) {
    header h = list[n];
    if (!fit(&h, length)) continue;
    int at = kept++;
    for (; at > 0 && h.form.has_iblank && fitting[at - 1].merit == h.merit; at--)
      fitting[at] = fitting[at - 1];
    fitting[at] = h;
  }
  return kept;
}

af_status af_plot3d_find_forms(af_plot3d_input *in, af_plot3d_form forms[AF_PLOT3D_MOST_FORMS],
                               int *count, af_error *error) {
  header list[MOST_HEADERS], fitting[MOST_HEADERS];
  const af_plot3d_form plain = in->form;
  const int headers = find_headers(in, list);
  af_plot3d_rewind(in, headers ? list->form : plain);
  af_plot3d_length length;
  const af_status status = af_plot3d_measure(in, &length, error);
  /* A text that stops inside a number is better called short, if it is. */
  const bool is_short =
      length.is_cut && headers &&
      length.found < length_of(list, list->form.dimensions * list->nodes, 0, false);
  if (status != AF_OK && !is_short) return status;
  if (!headers) {
    return af_fail(error, AF_BAD_INPUT,
                   "%s: does not start as a Plot3D grid does, with 2 or 3 counts of nodes, which "
                   "are positive integers%s",
                   in->path, plain.is_text ? "" : " of 4 bytes");
  }
  const int fits = length.is_cut ? 0 : keep_fitting(list, headers, length.found, fitting);
  if (!fits) return refuse(in, list, headers, length, error);
  AF_TRY(check_counts(in->path, fitting, error));
  *count = 0;
  for (int n = 0; n < fits; n++) {
    af_error ignored;
    if (check_counts(in->path, &fitting[n], &ignored) != AF_OK) continue;
    for (int axis = 0; axis < AF_AXES; axis++)
      fitting[n].form.nodes[axis] = (int)fitting[n].size[axis];
    forms[(*count)++] = fitting[n].form;
  }
  return AF_OK;
}
