// How near two pieces come to each other, at rest or while they move between two poses.
#pragma once

#include <optional>

#include "gjk.hpp"
#include "piece.hpp"

namespace pchekov {

// Bodies nearer than this, in metres, touch. It also absorbs all rounding in distances.
constexpr double kTouch = 1e-6;

// Two pieces in one frame. With two ends, each point moves in a straight line between them.
struct Encounter {
  const Piece *a, *b;
  Frame pose_a[2], pose_b[2];
  int ends;

  // Whether the outlines stay more than `margin` apart. False may mean "cannot tell".
  bool outlines_apart(double margin) const;
  // The same for the real geometry.
  bool apart(double margin) const;
  // The distance of the outlines, or a lower bound above `far`. `guess` is at its normal.
  Separation outline_distance(double far, Tolerance tolerance, std::optional<Vec3> guess) const;
  // The distance of the real geometry, to within `slack`, given that of the outlines.
  Separation exact_distance(const Separation& outline, double far, double slack) const;
  // For outlines that overlap: the negative of the shortest shift found to part them.
  Separation penetration() const;
  // The width of the gap between the outlines along a normal, at one end.
  double gap(Vec3 normal, int end) const;
};

}  // namespace pchekov
