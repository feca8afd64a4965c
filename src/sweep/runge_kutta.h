/* The strong-stability-preserving Runge-Kutta methods, as chains of forward Euler stages. */
#ifndef AF_SWEEP_RUNGE_KUTTA_H
#define AF_SWEEP_RUNGE_KUTTA_H

enum { AF_MOST_STAGES = 4 };

/* A step needs the boundary conditions at these times. */
typedef enum { AF_STEP_START, AF_STEP_END, AF_STEP_MIDDLE, AF_STEP_TIMES } af_step_time;

typedef struct {
  int stages;
  double stage_length;                    /* as a share of the step */
  double weights[AF_MOST_STAGES];         /* of a stage's result; the old state has the rest */
  af_step_time times[AF_MOST_STAGES + 1]; /* of each stage's input, and of the last result */
} af_runge_kutta;

static inline double af_share_of_step(af_step_time time) {
  return time == AF_STEP_START ? 0 : time == AF_STEP_END ? 1 : 0.5;
}

/* How many parts of the old state are next mixed with one of a stage's result. */
static inline double af_later_base_share(const af_runge_kutta *method, int stage) {
  for (int n = stage; n < method->stages; n++) {
    if (method->weights[n] != 1) return (1 - method->weights[n]) / method->weights[n];
  }
  return 0;
}

/* What a stage's output counts for in the whole step. */
static inline double af_later_weight(const af_runge_kutta *method, int stage) {
  double weight = 1;
  for (int n = stage + 1; n < method->stages; n++)
    weight *= method->weights[n];
  return weight;
}

/* What a stage's rate of change counts for in the whole step. */
static inline double af_share_of_stage(const af_runge_kutta *method, int stage) {
  double share = method->stage_length;
  for (int n = stage; n < method->stages; n++)
    share *= method->weights[n];
  return share;
}

/* SSP(4,3) for the scheme of order 4, and SSP-RK3 for the paper's. */
static inline af_runge_kutta af_runge_kutta_for(int order) {
  if (order == 4) {
    return (af_runge_kutta){
        .stages = 4,
        .stage_length = 0.5,
        .weights = {1, 1, 1.0 / 3, 1},
        .times = {AF_STEP_START, AF_STEP_MIDDLE, AF_STEP_END, AF_STEP_MIDDLE, AF_STEP_END}};
  }
  return (af_runge_kutta){.stages = 3,
                          .stage_length = 1,
                          .weights = {1, 0.25, 2.0 / 3},
                          .times = {AF_STEP_START, AF_STEP_END, AF_STEP_MIDDLE, AF_STEP_END}};
}

#endif
