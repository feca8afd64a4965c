/* Where a source jumps, as cooling does at a cut-off. A course is brought up to the switch by
 * bisection. If the two sides then push towards each other, it slides along it, under the mix of
 * their rates that keeps it there. */
#ifndef AF_TERMS_SWITCHES_H
#define AF_TERMS_SWITCHES_H

#include "terms/rosenbrock.h"

#define SWITCH_WIDTH 0x1p-26 /* of the scales: how closely a switch is found */
#define LONGEST_SLIDE 0.125

enum { MOST_BISECTIONS = 60, SLIDE_TRIES = 3 };

/* `near` is in one regime and `far` in another, and they are brought together until both are usable
 * and close. Returns the lanes in which that has come about. */
OUT_OF_LINE mask bisect(const course *c, mask lanes, reading *near, reading *far,
                        mask far_is_usable) {
  const reactor *r = c->r;
  mixture gap;
  add_scaled(r, &gap, &far->u, splat(-1), &near->u);
  real width = size_of(c, &gap) + 0x1p-8 * (far->time - near->time) / c->span;
  for (int n = 0; n < MOST_BISECTIONS; n++, width *= 0.5) {
    const mask open = lanes & (below(splat(SWITCH_WIDTH), width) | others(far_is_usable));
    if (!any(open)) break;
    reading middle;
    EACH_CHANGED(k, r) middle.u.of[k] = 0.5 * (near->u.of[k] + far->u.of[k]);
    middle.time = 0.5 * (near->time + far->time);
    const mask usable = read_on_course(c, &middle);
    const mask is_near = usable & equal(middle.regime, near->regime);
    take_reading(r, open & is_near, &middle, near);
    take_reading(r, open & others(is_near), &middle, far);
    far_is_usable = (far_is_usable & (is_near | others(open))) | (usable & open & others(is_near));
  }
  return lanes & far_is_usable;
}

INLINE mask read_ahead(const course *c, real step, const mixture *change, reading *p) {
  add_scaled(c->r, &p->u, &c->now.u, splat(1), change);
  p->time = choose(below(step, c->span - c->now.time), c->now.time + step, c->span);
  return read_on_course(c, p);
}

/* Returns the lanes in which a step under the weak side's rates ends on the strong side, and one
 * under more of the strong side's comes back. */
OUT_OF_LINE mask slide_by(course *c, mask lanes, real step, const reading *weak,
                          const reading *strong) {
  const reactor *r = c->r;
  mixture changes[2];
  reading ends[2];
  invert(c, step);
  find_implicit_change(c, step, &weak->rates, &changes[0]);
  const mask usable = read_ahead(c, step, &changes[0], &ends[0]);
  lanes &= others(equal(ends[0].regime, weak->regime));
  if (!any(lanes)) return lanes;
  find_implicit_change(c, step, &strong->rates, &changes[1]);
  add_scaled(r, &changes[1], &changes[1], splat(-1), &changes[0]);
  add_scaled(r, &changes[1], &changes[0],
             smaller(2 * LONGEST_SLIDE / size_of(c, &changes[1]), splat(1)), &changes[1]);
  lanes &= read_ahead(c, step, &changes[1], &ends[1]);
  lanes = bisect(c, lanes & equal(ends[1].regime, weak->regime), &ends[1], &ends[0], usable);
  take_reading(r, lanes, &ends[1], &c->now);
  return lanes;
}

/* The course stands at a switch, with these readings on its two sides. The weaker side sets the
 * step, since the other may be faster by any factor. Returns the lanes that do not slide. */
INLINE mask slide(course *c, mask lanes, const reading *one, const reading *other) {
  const mask swapped = below(size_of(c, &other->rates), size_of(c, &one->rates));
  reading weak = *one;
  reading strong = *other;
  take_reading(c->r, swapped, other, &weak);
  take_reading(c->r, swapped, one, &strong);
  const real speed = size_of(c, &weak.rates) + size_of(c, &c->drift);
  real step = smaller(LONGEST_SLIDE / speed, c->span - c->now.time);
  for (int n = 0; n < SLIDE_TRIES && any(lanes); n++, step *= 0.125)
    lanes &= others(slide_by(c, lanes, step, &weak, &strong));
  return lanes;
}

/* After a substep that has met a switch. Only a change of at most `nearby` is made by the Euler
 * method. A course that has `just_met` one and does not slide only grazes it, and would
 * cross to and fro for ever; it takes the whole change. Returns the lanes that have moved on. */
OUT_OF_LINE mask meet_switch(course *c, mask lanes, mask just_met, real step, double nearby) {
  mixture change;
  invert(c, step);
  find_implicit_change(c, step, &c->now.rates, &change);
  lanes &= at_most(size_of(c, &change), splat(nearby));
  if (!any(lanes)) return lanes;
  reading near = c->now;
  reading far;
  const mask usable = read_ahead(c, step, &change, &far);
  const reading end = far;
  const mask is_short = lanes & usable & equal(far.regime, near.regime);
  lanes = bisect(c, lanes & others(equal(far.regime, near.regime)), &near, &far, usable);
  take_reading(c->r, lanes | is_short, &far, &c->now);
  if (any(lanes))
    take_reading(c->r, slide(c, lanes, &far, &near) & just_met & usable, &end, &c->now);
  return lanes | is_short;
}

#endif
