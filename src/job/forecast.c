#include "job/forecast.h"

#include <math.h>
#include <string.h>
#include <sys/statvfs.h>

#include "io/datasets.h"
#include "io/folder.h"
#include "job/commands.h"
#include "job/schedule.h"

enum { STRUCTURE_BYTES = 512 }; /* about what HDF5 adds to a dataset */

static double frame_bytes(const af_case *c) {
  const af_datasets datasets = af_datasets_of(c);
  double bytes = (double)strlen(c->stored_text);
  for (const af_dataset *each = datasets.entries; each < datasets.entries + datasets.count;
       each++) {
    const af_patch_3d whole = af_dataset_whole(c, each);
    bytes += sizeof(double) * af_cell_count(whole.size) + STRUCTURE_BYTES;
  }
  return bytes;
}

af_forecast af_forecast_of(const af_case *c, af_clock start) {
  double later = af_frames_after((af_schedule){c->end, c->interval}, start.time);
  if (c->max_steps >= 0) later = fmin(later, fmax(0, (double)(c->max_steps - start.step)));
  return (af_forecast){1 + later, frame_bytes(c)};
}

af_size_text af_size_in_words(double bytes) {
  static const char *const units[] = {"KiB", "MiB", "GiB", "TiB", "PiB"};
  size_t unit = 0;
  for (bytes /= 1024; bytes >= 1024 && unit + 1 < sizeof units / sizeof *units; unit++)
    bytes /= 1024;
  af_size_text words;
  (void)snprintf(words.text, sizeof words.text, "%.1f %s", bytes, units[unit]);
  return words;
}

void af_warn_of_disk(const af_case *c, af_clock start, af_warnings *warnings) {
  struct statvfs disk;
  if (statvfs(af_nearest_folder(c->directory).text, &disk) != 0 || disk.f_blocks == 0) return;
  const af_forecast forecast = af_forecast_of(c, start);
  const double needed = forecast.frames * forecast.frame_bytes;
  const double room = (double)disk.f_bavail * (double)disk.f_frsize;
  const char *advice = c->interval > 0 ? "; raise output.interval" : "";
  if (needed > room) {
    af_warn(warnings, "%s: %.0f frames take %s%s, but the disk has only %s free%s", c->directory,
            forecast.frames, af_size_in_words(needed).text,
            c->compress ? " before compression" : "", af_size_in_words(room).text, advice);
  } else if (disk.f_files > 0 && forecast.frames > (double)disk.f_favail) {
    af_warn(warnings, "%s: there will be %.0f frames, but the disk takes only %.0f more files%s",
            c->directory, forecast.frames, (double)disk.f_favail, advice);
  }
}
