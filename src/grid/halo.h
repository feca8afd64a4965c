/* One layer of ghosts round single numbers, for the passes that constrain a field. */
#ifndef AF_GRID_HALO_H
#define AF_GRID_HALO_H

#include "grid/placement.h"

enum { AF_MAX_SHEETS = 27 };

/* One component of an array, at one kind of unknown. */
typedef struct {
  double *origin; /* at the block's first cell */
  const af_layout *layout;
  af_kind kind;
  /* Else it gets only the far ghosts, and none beyond a side of the domain. There the others repeat
   * the last cell. */
  bool all_round;
} af_sheet;

static inline af_sheet af_sheet_of(const af_layout *layout, double *array, int slot, af_kind kind,
                                   bool all_round) {
  return (af_sheet){array + af_index(layout, 0, slot, (af_cell){{0}}), layout, kind, all_round};
}

static inline double *af_in_sheet(const af_sheet *sheet, af_cell cell) {
  return sheet->origin + cell.at[AF_Z] * sheet->layout->plane_stride +
         cell.at[AF_Y] * sheet->layout->row_stride + cell.at[AF_X];
}

/* Collective. The grid must have its blocks. */
af_status af_halo_create(af_grid *grid, const int neighbours[AF_MAX_NEIGHBOURS], af_error *error);
void af_halo_destroy(af_halo *halo);

/* Collective. Fills those ghosts, corners and periodic sides included. */
void af_share_sheets(const af_grid *grid, const af_sheet *sheets, int count);

/* What that sends from this rank. */
typedef struct {
  double messages, bytes;
} af_traffic;
af_traffic af_sheet_traffic(const af_grid *grid, const af_sheet *sheets, int count);

#endif
