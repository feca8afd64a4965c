/* The name of the node that this rank is on. */
#ifndef AF_BASE_HOST_H
#define AF_BASE_HOST_H

#include <limits.h>
#include <unistd.h>

typedef struct {
  char text[HOST_NAME_MAX + 1];
} af_host;

static inline af_host af_host_name(void) {
  af_host host = {""};
  (void)gethostname(host.text, HOST_NAME_MAX);
  return host;
}

#endif
