// The coarse level of collision checking: spheres, swept over a span in each lane.
#pragma once

#include "vector.hpp"

namespace pchekov {
namespace {

struct Balls {
  Points centre;
  Floats radius;
};

// How a link moves over the spans, as seen from some frame.
struct Flight {
  Frames begin, end;
  Floats stray;  // how far any point may be from its chord
  bool moves;

  Balls sweep(const FlatSphere& sphere) const {
    const Points from = begin.place(sphere.centre);
    if (!moves) return {from, stray + sphere.radius};
    const Points half = all(0.5f) * (end.place(sphere.centre) - from);
    return {from + half, stray + sphere.radius + root(dot(half, half))};
  }
};

inline Floats squared_distance(const FlatObstacle& obstacle, const Points& point) {
  const float* m = obstacle.frame.m;
  const Points offset = point - all(m + 9);
  const Floats x = dot(all(m), offset), y = dot(all(m + 3), offset), zero = all(0.f);
  const Floats along = larger(magnitude(dot(all(m + 6), offset)) - obstacle.half[2], zero);
  if (obstacle.cylinder) {
    const Floats across = larger(root(x * x + y * y) - obstacle.half[0], zero);
    return across * across + along * along;
  }
  const Floats u = larger(magnitude(x) - obstacle.half[0], zero);
  const Floats v = larger(magnitude(y) - obstacle.half[1], zero);
  return u * u + v * v + along * along;
}

inline uint32_t within(Floats squared, Floats distance) {
  return at_most(squared, distance * distance);
}

inline uint32_t overlap(const Balls& a, const Balls& b, float margin) {
  const Points offset = a.centre - b.centre;
  return within(dot(offset, offset), a.radius + b.radius + margin);
}

// Screens one vector's worth of the lanes.
class Screening {
 public:
  Screening(const FlatArm& arm, const Spans& spans, int first, Report report, void* context)
      : arm_(arm), spans_(spans), first_(first), report_(report), context_(context) {
    forward_kinematics(arm, spans.begin, first, begin_);
    if (spans.end) forward_kinematics(arm, spans.end, first, end_);
  }

  bool run(const FlatWorld& world, Balls* bounds) const {
    for (int i = arm_.link_count - 1; i >= 0; --i) {
      const Flight motion = flight(arm_.links[i], 0, 0);
      bounds[i] = motion.sweep(arm_.links[i].bound);
      if (!against_obstacles(world, i, motion, bounds[i])) return false;
    }
    for (int i = 0; i < arm_.pair_count; ++i) {
      const FlatPair& pair = arm_.pairs[i];
      if (overlap(bounds[pair.a], bounds[pair.b], spans_.margin) && !against_link(i)) return false;
    }
    return true;
  }

 private:
  Floats read(const Row* rows, int variable) const {
    return rows ? load(rows[variable].lane + first_) : all(0.f);
  }

  // The motion of a link in a frame that its first `shared` joints move. See Arm::stray.
  Flight flight(const FlatLink& link, int frame, int shared) const {
    Floats stray = all(0.f), turned = all(0.f);
    for (int k = shared; k < link.levers && (spans_.end || spans_.spread); ++k) {
      const Lever& lever = arm_.levers[link.first_lever + k];
      const FlatJoint& joint = arm_.joints[lever.joint];
      const int v = joint.variable;
      const float gain = __builtin_fabsf(joint.multiplier);
      const Floats change =
          spans_.end ? gain * magnitude(read(spans_.end, v) - read(spans_.begin, v)) : all(0.f);
      const Floats turn = joint.prismatic ? all(0.f) : change;
      const Floats off = gain * (read(spans_.bow, v) + read(spans_.spread, v));
      stray += lever.reach * (off + 0.125f * change * (2 * turned + turn));
      turned += turn;
    }
    const auto seen = [&](const Frames* frames) {
      return frame ? frames[frame].sees(frames[link.frame]) : frames[link.frame];
    };
    return {seen(begin_), seen(spans_.end ? end_ : begin_), stray, spans_.end != nullptr};
  }

  bool against_obstacles(const FlatWorld& world, int index, const Flight& motion,
                         const Balls& bound) const {
    const FlatLink& link = arm_.links[index];
    const Floats reach = bound.radius + spans_.margin;
    const Floats centre[3] = {bound.centre.x, bound.centre.y, bound.centre.z};
    Floats low[3], high[3];
    for (int axis = 0; axis < 3; ++axis) {
      low[axis] = -largest(reach - centre[axis]);
      high[axis] = largest(reach + centre[axis]);
    }
    Balls balls[kMaxSpheres];
    bool swept = false;
    for (int first = 0; first < world.obstacle_count; first += kWidth) {
      const Row* box = world.bounds + 6 * (first / kLanes);
      uint32_t near = ~0u;
      for (int axis = 0; axis < 3; ++axis) {
        near &= at_most(load(box[axis].lane + first % kLanes), high[axis]) &
                at_most(low[axis], load(box[3 + axis].lane + first % kLanes));
      }
      for (; near; near &= near - 1) {
        const FlatObstacle& obstacle = world.obstacles[first + __builtin_ctz(near)];
        if (!world.checked[long{index} * world.fixture_count + obstacle.fixture]) continue;
        if (!within(squared_distance(obstacle, bound.centre), reach + obstacle.rounding)) continue;
        if (!swept) sweep_all(link, motion, balls);
        swept = true;
        if (!against_obstacle(link, balls, obstacle)) return false;
      }
    }
    return true;
  }

  bool against_obstacle(const FlatLink& link, const Balls* balls,
                        const FlatObstacle& obstacle) const {
    const FlatSphere* spheres = arm_.spheres + link.first_sphere;
    uint32_t lanes = 0, deep = 0;
    for (int s = 0; s < link.spheres; ++s) {
      const Floats squared = squared_distance(obstacle, balls[s].centre);
      lanes |= within(squared, balls[s].radius + (spans_.margin + obstacle.rounding));
      deep |= within(squared, all(0.5f * spheres[s].radius + obstacle.rounding));
      if (s + 1 < link.spheres && spheres[s + 1].part == spheres[s].part) continue;
      if (!tell({spheres[s].part, obstacle.part, -1, lanes, deep})) return false;
      lanes = deep = 0;
    }
    return true;
  }

  bool against_link(int index) const {
    const FlatPair& pair = arm_.pairs[index];
    const FlatLink &a = arm_.links[pair.a], &b = arm_.links[pair.b];
    const Flight motion_a = flight(a, pair.frame, pair.shared);
    const Flight motion_b = flight(b, pair.frame, pair.shared);
    const Balls bound_a = motion_a.sweep(a.bound), bound_b = motion_b.sweep(b.bound);
    if (!overlap(bound_a, bound_b, spans_.margin)) return true;
    const FlatSphere *on_a = arm_.spheres + a.first_sphere, *on_b = arm_.spheres + b.first_sphere;
    Balls balls[kMaxSpheres];
    int near[kMaxSpheres], count = 0;
    for (int s = 0; s < b.spheres; ++s) {
      balls[count] = motion_b.sweep(on_b[s]);
      if (overlap(balls[count], bound_a, spans_.margin)) near[count++] = s;
    }
    uint32_t lanes[kMaxSpheres] = {}, deep[kMaxSpheres] = {};  // for each part of b
    const int parts = on_b[b.spheres - 1].part - on_b[0].part + 1;
    for (int s = 0; s < a.spheres && count; ++s) {
      const Balls ball = motion_a.sweep(on_a[s]);
      const int tests = overlap(ball, bound_b, spans_.margin) ? count : 0;
      for (int k = 0; k < tests; ++k) {
        const FlatSphere& other = on_b[near[k]];
        const Points offset = ball.centre - balls[k].centre;
        const Floats squared = dot(offset, offset);
        const int part = other.part - on_b[0].part;
        lanes[part] |= within(squared, ball.radius + balls[k].radius + spans_.margin);
        deep[part] |= within(squared, all(0.5f * (on_a[s].radius + other.radius)));
      }
      if (s + 1 < a.spheres && on_a[s + 1].part == on_a[s].part) continue;
      for (int part = 0; part < parts; ++part) {
        if (!tell({on_a[s].part, on_b[0].part + part, index, lanes[part], deep[part]}))
          return false;
        lanes[part] = deep[part] = 0;
      }
    }
    return true;
  }

  void sweep_all(const FlatLink& link, const Flight& motion, Balls* balls) const {
    for (int s = 0; s < link.spheres; ++s)
      balls[s] = motion.sweep(arm_.spheres[link.first_sphere + s]);
  }

  bool tell(const Suspect& found) const {
    return !found.lanes || report_(context_, {found.a, found.b, found.pair, found.lanes << first_,
                                              found.deep << first_});
  }

  const FlatArm& arm_;
  const Spans& spans_;
  int first_;
  Report report_;
  void* context_;
  Frames begin_[kMaxJoints + 1], end_[kMaxJoints + 1];
};

bool screen(const FlatArm& arm, const FlatWorld& world, const Spans& spans, Row* scratch,
            Report report, void* context) {
  for (int first = 0; first < kLanes; first += kWidth) {
    const Screening screening(arm, spans, first, report, context);
    if (!screening.run(world, reinterpret_cast<Balls*>(scratch))) return false;
  }
  return true;
}

}  // namespace
}  // namespace pchekov
