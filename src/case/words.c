#include "case/words.h"

#include <locale.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST = 64 };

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

double af_read_number(const char *text, const char **end) {
  static locale_t plain;
  if (!plain) plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  char *rest = NULL;
  const double value = strtod_l(text, &rest, plain);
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

void af_offer(af_suggestion *suggestion, const char *word) {
  const int typed = (int)strnlen(suggestion->typed, LONGEST);
  const int offered = (int)strnlen(word, LONGEST);
  const int distance = edits(suggestion->typed, typed, word, offered);
  const bool is_part = least(typed, offered) >= 3 &&
                       (strstr(word, suggestion->typed) || strstr(suggestion->typed, word));
  if (2 * distance > (typed > offered ? typed : offered) && !is_part) return;
  if (suggestion->nearest && suggestion->distance <= distance) return;
  suggestion->nearest = word;
  suggestion->distance = distance;
}
