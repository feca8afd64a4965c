/* The output folder: the names of our files in it. Nothing here is collective. */
#ifndef AF_IO_FOLDER_H
#define AF_IO_FOLDER_H

#include "io/files.h"

#define AF_CHECKPOINT_FILE "checkpoint.h5"
#define AF_SERIES_FILE "solution.xmf"
#define AF_HISTORY_FILE "history.csv"
#define AF_PROBES_FILE "probes.csv"
#define AF_SUMMARY_FILE "summary.json"

/* In place of a frame's number. */
enum { AF_CHECKPOINT = -1 };

/* A folder that a run has claimed, by its present name. Only rank 0 has the lock. */
typedef struct {
  af_path folder;
  af_lock *lock;
} af_hold;

/* A frame or the checkpoint. */
typedef struct {
  int number;
  bool damaged;
  int64_t step; /* negative if not even the header can be read */
  double time;
  uint64_t case_sum; /* the same for the same text of the case */
} af_saved;

typedef struct {
  int count;
  af_saved *entries; /* by number; the caller frees them */
} af_listing;

typedef struct {
  char text[32];
} af_file_name;

af_file_name af_saved_name(int number);
af_path af_saved_path(const char *folder, int number);

/* Reads the headers of the frames and the checkpoint, and refuses a newer format. */
af_status af_folder_list(const char *folder, af_listing *listing, af_error *error);

/* What can be said without touching anything: whether the folder is or could be made writable, and
 * that it holds no output, unless that may be overwritten. */
af_status af_folder_check(const char *folder, bool overwrite, af_error *error);

/* Whether this file, or the one that it links to, is among the output in the folder. */
bool af_is_output_in(const char *folder, const char *path);

/* Makes the folder and its parents, takes its lock and removes the partial files of a killed run.
 * Release the lock whatever the status. */
af_status af_folder_claim(const char *folder, af_lock **lock, af_error *error);

/* Removes what a write has left that was cut short. */
af_status af_folder_tidy(const char *folder, af_error *error);

/* Removes the files of a run, and nothing else. */
af_status af_folder_clear(const char *folder, af_error *error);

/* The folder itself if it exists, or else the nearest one above it that does. */
af_path af_nearest_folder(const char *folder);

bool af_is_folder(const char *path);
bool af_is_same_folder(const char *one, const char *other);

#endif
