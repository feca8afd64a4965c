#include "case/syntax.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "case/case.h"
#include "case/formula.h"
#include "case/functions.h"
#include "case/words.h"

enum { SHOWN_AROUND = 45 };

static bool continues_character(char c) {
  return (c & 0xc0) == 0x80;
}

af_status af_fail_at(const char *written, int at, af_error *error, const char *format, ...) {
  char cause[512];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  const int length = (int)strlen(written);
  if (at < 0 || at > length) at = length;
  const int from = at > SHOWN_AROUND ? at - SHOWN_AROUND : 0;
  int to = length - at > SHOWN_AROUND ? at + SHOWN_AROUND : length;
  while (continues_character(written[to]))
    to++;
  return af_fail(error, AF_BAD_INPUT, "%s, at character %d:\n    %s%.*s%s\n    %*s", cause, at + 1,
                 from > 0 ? "..." : "", to - from, written + from, to < length ? "..." : "",
                 at - from + (from > 0 ? 4 : 1), "^");
}

/* Fortran's exponent letter counts too. */
static int number_length(const char *text) {
  int length = 0;
  while (af_is_digit(text[length]) || text[length] == '.')
    length++;
  if (length == 0 || (text[length] != 'e' && text[length] != 'd')) return length;
  const int digits = length + 1 + (text[length + 1] == '+' || text[length + 1] == '-');
  if (!af_is_digit(text[digits])) return length;
  return digits + (int)strspn(text + digits, "0123456789");
}

int af_next_name(const char *text, int *at) {
  while (text[*at] && !af_is_letter(text[*at])) {
    const int number = number_length(text + *at);
    *at += number > 0 ? number : 1;
  }
  return af_name_length(text + *at);
}

typedef struct {
  const char *written;
  char *text;
  int at, depth;
  bool after_name, after_operand;
  struct {
    int at;
    bool is_call;
  } open[AF_MAX_NESTING];
} scanner;

static af_status scan_number(scanner *s, af_error *error) {
  const int end = s->at + number_length(s->text + s->at);
  for (; s->at < end; s->at++) {
    if (s->text[s->at] == 'd') s->text[s->at] = 'e';
  }
  s->after_operand = true;
  if (!af_is_letter(s->text[end])) return AF_OK;
  return af_fail_at(s->written, end, error, "a number takes no unit, and a product needs a *");
}

static bool is_word(const char *text, const char *word) {
  const size_t length = strlen(word);
  return (size_t)af_name_length(text) == length && strncmp(text, word, length) == 0;
}

const char *af_hint_for_name(const char *name) {
  static const char *const random[] = {"rand",    "randn",  "random", "randint",
                                       "uniform", "normal", "gauss"};
  for (size_t n = 0; n < sizeof random / sizeof *random; n++) {
    if (is_word(name, random[n])) return "random numbers are written noise(seed), such as noise(1)";
  }
  if (is_word(name, "e")) return "write exp(1), and exp(x) for e^x";
  if (is_word(name, "if")) return "a choice is written test ? a : b";
  if (is_word(name, "heaviside") || is_word(name, "step")) return "a step is written (x > 0)";
  if (is_word(name, "clip") || is_word(name, "clamp")) return "write max(low, min(high, x))";
  return NULL;
}

/* A name that follows an operand can only be meant as an operator, so and and or stay free for
 * [define]. */
static af_status scan_word_operator(scanner *s, af_error *error) {
  char *word = s->text + s->at;
  const int length = af_name_length(word);
  const bool both = is_word(word, "and");
  if (!both && !is_word(word, "or")) {
    return af_fail_at(s->written, s->at, error, "%s",
                      is_word(word, "if")    ? af_hint_for_name(word)
                      : is_word(word, "mod") ? "a remainder is written mod(a, b)"
                                             : "an operator, such as *, is missing before this");
  }
  memset(word, ' ', length);
  *word = both ? '&' : '|';
  s->at += length;
  s->after_operand = false;
  return AF_OK;
}

static af_status scan_name(scanner *s, af_error *error) {
  char *name = s->text + s->at;
  const int length = af_name_length(name);
  if (name[length] == '.' && af_is_letter(name[length + 1])) {
    if (is_word(name, "np") || is_word(name, "numpy") || is_word(name, "math")) {
      memset(name, ' ', length + 1);
      return AF_OK;
    }
    const char *hint = af_hint_for_name(name);
    return af_fail_at(s->written, s->at, error, "%s", hint ? hint : "a name cannot hold a point");
  }
  s->at += length;
  char *next = name + length + strspn(name + length, " ");
  s->after_name = *next == '(';
  /* A function that lacks its parentheses gets a better message later. */
  char word[AF_MAX_NAME];
  (void)snprintf(word, sizeof word, "%.*s", length, name);
  s->after_operand = !af_find_function(word) || is_word(next, "and") || is_word(next, "or");
  if (!s->after_name) return AF_OK;
  *next = ' '; /* muparser wants the parenthesis right behind the name */
  s->text[s->at] = '(';
  return AF_OK;
}

static af_status scan_bracket_or_comma(scanner *s, af_error *error) {
  const char c = s->text[s->at];
  if (c == '(' && s->after_operand && !s->after_name)
    return af_fail_at(s->written, s->at, error, "a product needs a *");
  s->after_operand = c == ')';
  if (c == '(') {
    if (s->depth == AF_MAX_NESTING) {
      return af_fail_at(s->written, s->at, error, "parentheses nest deeper than the limit of %d",
                        AF_MAX_NESTING);
    }
    s->open[s->depth].at = s->at;
    s->open[s->depth++].is_call = s->after_name;
    s->after_name = false;
  } else if (c == ')') {
    if (s->depth-- == 0) return af_fail_at(s->written, s->at, error, "this ) closes nothing");
  } else if (s->depth == 0 || !s->open[s->depth - 1].is_call) {
    return af_fail_at(s->written, s->at, error,
                      "a comma only separates a function's arguments; write a decimal comma as a "
                      "point, and thousands with no separator");
  }
  s->at++;
  return AF_OK;
}

static af_status scan_operator(scanner *s, af_error *error) {
  static const char *const pairs[] = {"**", "==", "!=", "<=", ">=", "&&", "||"};
  char *here = s->text + s->at;
  s->after_operand &= *here == ' ';
  for (size_t n = 0; n < sizeof pairs / sizeof *pairs; n++) {
    if (strncmp(here, pairs[n], 2) != 0) continue;
    if (here[0] == here[1] && *here != '=') here[1] = ' '; /* muparser gets ^, & and | */
    if (*here == '*') *here = '^';
    s->at += 2;
    return AF_OK;
  }
  if (strchr(" +-*/^<>?:", *here)) {
    s->at++;
    return AF_OK;
  }
  const char *cause = "this character has no meaning in a formula";
  if (*here == '=') cause = "a formula cannot assign; == compares";
  if (*here == '&' || *here == '|') cause = "\"and\" is written && and \"or\" is written ||";
  if (strchr("[]{}", *here)) cause = "only round parentheses group";
  if (*here == '!' || *here == '~') cause = "negation is written not(...)";
  if (*here == '%') cause = "a remainder is written mod(a, b)";
  if (*here & 0x80) cause = "a formula takes ASCII characters only";
  return af_fail_at(s->written, s->at, error, "%s", cause);
}

/* a < x < b would compare b with the 0 or 1 that a < x gives. */
static af_status refuse_chains(const char *written, const char *text, af_error *error) {
  bool compared[AF_MAX_NESTING + 1] = {false};
  int depth = 0;
  for (int at = 0; text[at]; at++) {
    if (text[at] == '(') depth++;
    if (text[at] == ')') depth--;
    if (strchr("(,?:&|", text[at]) || (text[at] == '=' && !strchr("<>", text[at - 1]))) {
      compared[depth] = false;
    }
    if (!strchr("<>", text[at])) continue;
    if (compared[depth]) {
      return af_fail_at(written, at, error, "comparisons do not chain; write a < x && x < b");
    }
    compared[depth] = true;
  }
  return AF_OK;
}

static af_status scan(scanner *s, af_error *error) {
  const char c = s->text[s->at];
  if (c == '.' && af_is_letter(s->text[s->at + 1]))
    return af_fail_at(s->written, s->at, error, "write and, or, <, == and so on without points");
  if (af_is_digit(c) || c == '.') return scan_number(s, error);
  if (strchr("(),", c)) return scan_bracket_or_comma(s, error);
  if (!af_is_letter(c)) return scan_operator(s, error);
  return s->after_operand ? scan_word_operator(s, error) : scan_name(s, error);
}

af_status af_normalise_formula(const char *written, char *text, af_error *error) {
  for (char *c = af_lower(text); *c; c++) {
    if (af_is_blank(*c)) *c = ' ';
  }
  scanner s = {.written = written, .text = text};
  while (text[s.at])
    AF_TRY(scan(&s, error));
  if (s.depth > 0) return af_fail_at(written, s.open[s.depth - 1].at, error, "this ( never closes");
  return text[0] == '=' ? af_fail_at(written, 0, error, "nothing stands before this ==")
                        : refuse_chains(written, text, error);
}
