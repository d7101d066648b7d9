// How far inside a region a point or a rotation lies, as linear bounds that hold near it.
#pragma once

#include <array>
#include <vector>

#include "algebra.hpp"

namespace pchekov {

// It is kept where `value` is not negative. `room` is its value in the middle of what it allows,
// and `slope` its gradient by the point's position, or by a small rotation about fixed axes.
struct Bound {
  double value, room;
  Vec3 slope;
};

// Whatever keeps all six lies in the region.
using Bounds = std::array<Bound, 6>;

// The points that keep the `faces` (given as at the origin), and whose first `round` coordinates
// are within `radius` of the origin. That makes a polytope, a cylinder or a ball.
struct Region {
  Frame pose;
  std::vector<Bound> faces;
  int round;
  double radius;

  Bounds bounds(Vec3 point) const;
};

// On the intrinsic x-y-z angles of a rotation.
Bounds euler_bounds(const Frame& rotation, Vec3 tolerances);
// On its rotation vector, after `axes` has turned that.
Bounds rotation_vector_bounds(const Frame& rotation, const Frame& axes, Vec3 tolerances);

inline double least_value(const Bounds& bounds) {
  double least = bounds[0].value;
  for (const Bound& bound : bounds) least = std::min(least, bound.value);
  return least;
}

}  // namespace pchekov
