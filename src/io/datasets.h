/* The datasets of a frame, and where their values lie in a block's arrays. */
#ifndef AF_IO_DATASETS_H
#define AF_IO_DATASETS_H

#include "grid/grid.h"
#include "io/patch.h"

typedef struct {
  const af_grid *grid;
  double *state;
  double *scratch; /* as long as the state, and free to be overwritten */
  double *blends;  /* NULL unless the case asks for them */
  af_layout blend_layout;
  double *lagged; /* NULL unless the case is steady */
} af_arrays;

typedef enum {
  AF_ROLE_BORDERS,
  AF_ROLE_CENTRES,
  AF_ROLE_CONSERVED,
  AF_ROLE_LAGGED,
  AF_ROLE_MILESTONE,
  AF_ROLE_PRIMITIVE,
  AF_ROLE_SOLID,
  AF_ROLE_POSITION, /* of a curved grid's places; the component is the coordinate */
  AF_ROLE_POINTS,   /* the coordinates of each node side by side, as XDMF 3 needs them */
  AF_ROLE_VOLUME,
  AF_ROLE_BLEND
} af_role;

typedef struct {
  char name[AF_MAX_NAME + 32];
  af_role role;
  af_kind kind;
  int component; /* for borders and centres, the direction */
} af_dataset;

static inline bool af_is_line(const af_dataset *dataset) {
  return dataset->role == AF_ROLE_BORDERS || dataset->role == AF_ROLE_CENTRES;
}

static inline bool af_is_lagged(const af_dataset *dataset) {
  return dataset->role == AF_ROLE_LAGGED || dataset->role == AF_ROLE_MILESTONE;
}

enum { AF_MAX_DATASETS = (2 * AF_MAX_KINDS + 2) * AF_MAX_COMPONENTS + 48 };

typedef struct {
  int count;
  af_dataset entries[AF_MAX_DATASETS];
} af_datasets;

/* Those that every frame of the case has, whichever release wrote it. */
af_datasets af_datasets_of(const af_case *c);

/* The borders or the centres along a direction. On a curved grid they are logical. */
af_dataset af_line_dataset(const af_case *c, int direction, bool on_border);

af_dataset af_position_dataset(int dimensions, af_kind kind, int coordinate);

/* All of a dataset, without values. */
af_patch_3d af_dataset_whole(const af_case *c, const af_dataset *dataset);

/* The block's part of it. Every block has all of the borders. */
af_patch_3d af_dataset_patch(const af_grid *grid, const af_dataset *dataset);

/* The same with values, which last until the scratch array is next used. */
af_patch_3d af_dataset_gather(const af_arrays *arrays, const af_dataset *dataset);

/* The reverse, from the scratch array, for variables and blends. A primitive variable leaves the
 * other primitive ones as they are. */
void af_dataset_scatter(const af_arrays *arrays, const af_dataset *dataset);

/* Collective. Counts each unknown once, and -0 as +0. */
uint64_t af_state_checksum(const af_grid *grid, const double *state);

#endif
