/* The numbers of a text, in all the ways that Fortran writes them. */
#include <math.h>
#include <string.h>

#include "case/plot3d.h"
#include "case/words.h"

enum { LONGEST_NUMBER = 400, LOOK_AHEAD = 1024, LONGEST_SHOWN = 40, CONTROL_Z = 0x1a };

static bool is_separator(char c) {
  return af_is_blank(c) || c == ',' || c == '\n' || c == '\r' || c == CONTROL_Z;
}

static bool is_sign(char c) {
  return c == '+' || c == '-';
}

static bool is_exponent_letter(char c) {
  return c && strchr("EeDdQq", c);
}

static int digits_at(const char *text) {
  int count = 0;
  while (af_is_digit(text[count]))
    count++;
  return count;
}

/* Keeps a whole number in view, since a line has no bound on its length. */
static void fill(af_plot3d_input *in) {
  const size_t kept = in->end - in->at;
  if (kept >= LOOK_AHEAD || feof(in->file) || ferror(in->file)) return;
  memmove(in->text, in->text + in->at, kept);
  in->at = 0;
  in->end = kept + fread(in->text + kept, 1, AF_PLOT3D_BUFFER - kept, in->file);
  in->text[in->end] = '\0';
}

static void skip_separators(af_plot3d_input *in) {
  const bool is_start = in->end == 0;
  fill(in);
  if (is_start && strncmp(in->text, "\xef\xbb\xbf", 3) == 0) in->at = 3;
  while (is_separator(in->text[in->at])) {
    const char *c = in->text + in->at++;
    if (c[0] == '\n' || (c[0] == '\r' && c[1] != '\n')) in->line++;
    fill(in);
  }
}

/* The length of the exponent at `text`, or 0. */
static int exponent_length(const char *text, bool follows_point) {
  const int letter = is_exponent_letter(text[0]);
  const int start = letter + is_sign(text[letter]);
  const int digits = digits_at(text + start);
  if (start == 0 || digits == 0) return 0;
  const char after = text[start + digits];
  /* 1.0-100 has an exponent, and 1.0-100.5 is two numbers. */
  if (!letter) {
    const bool is_next = after == '.' || is_exponent_letter(after);
    return follows_point && digits <= 3 && !is_next ? start + digits : 0;
  }
  if (after != '.') return start + digits;
  /* In 0.1E+010.2E+01, the digit before a point belongs to the next number. */
  if (start < 2 || digits < 2 || digits > 4) return 0;
  return start + digits - (digits > 2);
}

/* Returns the length of the number at `text`, or 0 if there is none. */
static int parse_number(const char *text, double *value, bool *is_integer) {
  const int sign = is_sign(text[0]);
  int mantissa = sign + digits_at(text + sign);
  const bool has_point = text[mantissa] == '.';
  if (has_point) mantissa += 1 + digits_at(text + mantissa + 1);
  if (mantissa == sign + has_point) return 0;
  const int exponent = exponent_length(text + mantissa, has_point);
  const int length = mantissa + exponent;
  const char after = text[length];
  const bool touches_next = is_sign(after) || (exponent && (after == '.' || af_is_digit(after)));
  if (length > LONGEST_NUMBER || (after && !is_separator(after) && !touches_next)) return 0;

  char plain[LONGEST_NUMBER + 2];
  memcpy(plain, text, length);
  plain[length] = '\0';
  if (exponent) {
    const int letter = is_exponent_letter(text[mantissa]);
    plain[mantissa] = 'e';
    memcpy(plain + mantissa + 1, text + mantissa + letter, exponent - letter);
    plain[length + 1 - letter] = '\0';
  }
  const char *end = NULL;
  *value = af_read_number(plain, &end);
  *is_integer = !has_point && !exponent;
  return length;
}

/* The same for a number that may be repeated, as in 2*-3.19. */
static int parse(const char *text, int64_t *copies, double *value, bool *is_integer) {
  const int digits = digits_at(text);
  const int start = digits > 0 && digits <= 15 && text[digits] == '*' ? digits + 1 : 0;
  *copies = start == 0;
  for (int n = 0; n + 1 < start; n++)
    *copies = 10 * *copies + (text[n] - '0');
  const int length = *copies > 0 ? parse_number(text + start, value, is_integer) : 0;
  return length ? start + length : 0;
}

/* Whether one more digit would make a number of the file's last word. */
static bool lacks_a_digit(const char *word) {
  char longer[LONGEST_SHOWN + 2];
  const int length = snprintf(longer, sizeof longer, "%s0", word);
  int64_t copies = 0;
  double value = 0;
  bool is_integer = false;
  return parse(longer, &copies, &value, &is_integer) == length;
}

static af_status refuse_word(af_plot3d_input *in, bool overflows, af_error *error) {
  char word[LONGEST_SHOWN + 1] = "";
  size_t at = in->at;
  for (int n = 0; n < LONGEST_SHOWN && at < in->end && !is_separator(in->text[at]); n++) {
    const char c = in->text[at++];
    word[n] = (char)(c > ' ' && c <= '~' ? c : '?');
  }
  in->is_cut = !overflows && at == in->end && lacks_a_digit(word);
  char lower[LONGEST_SHOWN + 1];
  af_lower(memcpy(lower, word, sizeof word));
  const bool is_not_finite = overflows || strstr(lower, "1.#") ||
                             strncmp(lower + is_sign(*lower), "nan", 3) == 0 ||
                             strncmp(lower + is_sign(*lower), "inf", 3) == 0;
  return af_fail(error, AF_BAD_INPUT, "%s: line %lld: '%s' is not a %snumber%s", in->path,
                 (long long)in->line, word, is_not_finite ? "finite " : "",
                 in->line == 1 ? "; a Plot3D grid starts with its counts" : "");
}

af_status af_plot3d_next_in_text(af_plot3d_input *in, af_error *error) {
  if (in->left == 0) {
    skip_separators(in);
    in->has_ended = in->at == in->end;
    if (in->has_ended) return AF_OK;
    const int length = parse(in->text + in->at, &in->left, &in->value, &in->is_integer);
    if (!length || !isfinite(in->value)) return refuse_word(in, length > 0, error);
    in->at += length;
  }
  in->left--;
  return AF_OK;
}
