#include "case/words.h"

#include <locale.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST = 64, LONG_WORD = 6 };

char *af_trim(char *text) {
  while (af_is_blank(*text))
    text++;
  for (size_t length = strlen(text); length > 0 && af_is_blank(text[length - 1]); length--)
    text[length - 1] = '\0';
  return text;
}

char *af_lower(char *text) {
  for (char *c = text; *c; c++) {
    if (*c >= 'A' && *c <= 'Z') *c = (char)(*c - 'A' + 'a');
  }
  return text;
}

int af_name_length(const char *text) {
  int length = 0;
  while (af_is_letter(text[length]) || (length > 0 && af_is_digit(text[length])))
    length++;
  return length;
}

locale_t af_plain_locale(void) {
  static locale_t plain;
  if (!plain) plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  return plain;
}

double af_read_number(const char *text, const char **end) {
  char *rest = NULL;
  const double value = strtod_l(text, &rest, af_plain_locale());
  *end = rest;
  return value;
}

static int least(int a, int b) {
  return a < b ? a : b;
}

/* Insertions, deletions, replacements, and swaps of neighbours. */
static int edits(const char *a, int rows, const char *b, int columns) {
  int d[LONGEST + 1][LONGEST + 1] = {{0}};
  for (int i = 0; i <= rows; i++) {
    for (int j = 0; j <= columns; j++) {
      d[i][j] = i + j;
      if (i == 0 || j == 0) continue;
      d[i][j] =
          least(least(d[i - 1][j], d[i][j - 1]) + 1, d[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        d[i][j] = least(d[i][j], d[i - 2][j - 2] + 1);
      }
    }
  }
  return d[rows][columns];
}

static bool ends_with(const char *text, const char *end) {
  return strlen(text) > strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

/* Near as they are, rmhd is not mhd, slip is not noslip, and gravity_r is not gravity_x. */
static bool means_another_thing(const char *typed, int length, const char *word, int offered) {
  const bool has_prefix = ends_with(typed, word) || ends_with(word, typed);
  const bool has_direction = offered > 2 && word[offered - 2] == '_';
  return (has_prefix && least(length, offered) < LONG_WORD) ||
         (has_direction && length >= offered && strncmp(typed, word, offered - 1) == 0);
}

void af_offer(af_suggestion *suggestion, const char *word) {
  const char *typed = suggestion->typed;
  const int length = (int)strnlen(typed, LONGEST);
  const int offered = (int)strnlen(word, LONGEST);
  const int longer = length > offered ? length : offered;
  const int distance = edits(typed, length, word, offered);
  const bool is_slip = distance <= (longer > LONG_WORD ? 2 : longer > 1) &&
                       (distance == 0 || !means_another_thing(typed, length, word, offered));
  const bool is_cut_short = length >= 3 && strncmp(word, typed, length) == 0;
  if (!is_slip && !is_cut_short) return;
  if (suggestion->nearest && suggestion->distance <= distance) return;
  suggestion->nearest = word;
  suggestion->distance = distance;
}
