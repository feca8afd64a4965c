/* Reading a case file or a table as UTF-8, whatever an editor saved it as. */
#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "case/case.h"

static bool starts_with(const char *bytes, size_t size, const char *mark, size_t length) {
  return size >= length && memcmp(bytes, mark, length) == 0;
}

/* A case starts with an ASCII character, so zero bytes give UTF-16 away even without a mark. */
static const char *wide_encoding(const char *bytes, size_t size) {
  if (starts_with(bytes, size, "\xff\xfe\0\0", 4)) return "UTF-32LE";
  if (starts_with(bytes, size, "\0\0\xfe\xff", 4)) return "UTF-32BE";
  if (size < 2) return NULL;
  if (starts_with(bytes, size, "\xff\xfe", 2) || (bytes[0] && !bytes[1])) return "UTF-16LE";
  if (starts_with(bytes, size, "\xfe\xff", 2) || (!bytes[0] && bytes[1])) return "UTF-16BE";
  return NULL;
}

/* Fills `text`, which has room for twice `size`. In UTF-8, a stray byte is taken for Latin-1. */
static bool decode(const char *wide, char *bytes, size_t size, char *text, size_t *length) {
  iconv_t converter = iconv_open("UTF-8", wide ? wide : "UTF-8");
  if ((intptr_t)converter == -1) return false;
  char *end = text;
  size_t room = 2 * size;
  while (iconv(converter, &bytes, &size, &end, &room) == (size_t)-1 && !wide && room >= 2) {
    const unsigned char stray = *bytes++;
    *end++ = (char)(0xc0 | stray >> 6);
    *end++ = (char)(0x80 | (stray & 0x3f));
    size--;
    room -= 2;
  }
  iconv_close(converter);
  *length = end - text;
  return size == 0;
}

static af_status to_text(const char *path, const char *what, char *bytes, size_t size, char **text,
                         af_error *error) {
  if (starts_with(bytes, size, "\x89HDF", 4)) {
    return af_fail(error, AF_BAD_INPUT,
                   "%s: is an HDF5 file, not a %s; aflux resume continues from a frame", path,
                   what);
  }
  if (size > AF_MAX_CASE_BYTES) {
    return af_fail(error, AF_BAD_INPUT, "%s: is larger than the limit of %d bytes for a %s", path,
                   AF_MAX_CASE_BYTES, what);
  }
  *text = calloc(2 * size + 1, 1);
  if (!*text) return af_fail(error, AF_FAILED, "out of memory");
  size_t length = 0;
  if (decode(wide_encoding(bytes, size), bytes, size, *text, &length) && strlen(*text) == length) {
    return AF_OK;
  }
  return af_fail(error, AF_BAD_INPUT, "%s: is not text in UTF-8, UTF-16 or Latin-1", path);
}

static af_status cannot_read(const char *path, const char *what, af_error *error) {
  return af_fail(error, AF_BAD_INPUT, "%s: cannot read the %s: %s", path, what, strerror(errno));
}

af_status af_read_text(const char *path, const char *what, char **text, af_error *error) {
  *text = NULL;
  FILE *file = fopen(path, "rb");
  if (!file) return cannot_read(path, what, error);
  char *bytes = malloc(AF_MAX_CASE_BYTES + 1);
  const size_t size = bytes ? fread(bytes, 1, AF_MAX_CASE_BYTES + 1, file) : 0;
  const af_status status = !bytes || ferror(file) ? cannot_read(path, what, error)
                                                  : to_text(path, what, bytes, size, text, error);
  free(bytes);
  (void)fclose(file);
  return status;
}
