/* Characters and words of a case, the same in every locale. */
#ifndef AF_CASE_WORDS_H
#define AF_CASE_WORDS_H

#include <locale.h>
#include <stdbool.h>

static inline bool af_is_digit(char c) {
  return c >= '0' && c <= '9';
}

static inline bool af_is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

static inline bool af_is_blank(char c) {
  return c == ' ' || c == '\t' || c == '\f';
}

/* Both work in place. Trimming returns the new start. */
char *af_trim(char *text);
char *af_lower(char *text);

/* The length of the name at the start of `text`: a letter, then letters and digits. */
int af_name_length(const char *text);

locale_t af_plain_locale(void);

/* The number at the start of `text`, which has a decimal point whatever the caller's language. */
double af_read_number(const char *text, const char **end);

/* The nearest of the words offered for a mistyped one. A word that is further off than a slip of
 * the fingers is none: whoever wrote resistivity did not mean conductivity. */
typedef struct {
  const char *typed, *nearest;
  int distance;
} af_suggestion;
void af_offer(af_suggestion *suggestion, const char *word);

#endif
