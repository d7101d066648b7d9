// The distance of a convex set from the origin, by the Gilbert-Johnson-Keerthi algorithm.
#pragma once

#include <limits>

#include "algebra.hpp"

namespace pchekov {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// A point a - b of the difference of two bodies, at one end (0 or 1) of their motion.
struct Corner {
  Vec3 difference, a;
  int end;
};

// Up to four corners, with the weights that give their point nearest to the origin.
struct Simplex {
  Corner corners[4];
  double weights[4];
  int size = 0;

  // Adds a corner, drops those no longer needed and returns the nearest point.
  Vec3 add(const Corner& corner);
};

// How exactly a distance is wanted: to `absolute`, plus a share of what it exceeds `near` by.
struct Tolerance {
  double absolute, share = 0, near = 0;

  double at(double distance) const { return absolute + share * std::max(distance - near, 0.0); }
};

struct Separation {
  double lower = -kInfinity;  // proven by the plane with this normal
  double upper = kInfinity;   // reached by the simplex
  Vec3 normal{0, 0, 1};
  Simplex simplex;
};

// `support(d)` is the corner least far along d. The search stops once the distance is known to be
// above `far`, below `near`, or to within `tolerance`.
template <class Support>
Separation gjk(const Support& support, Vec3 guess, double near, double far, Tolerance tolerance) {
  Separation result;
  double length = norm(guess);
  Vec3 direction = length > 1e-9 ? (1 / length) * guess : result.normal;
  for (int iteration = 0; iteration < 100; ++iteration) {
    const Corner corner = support(direction);
    const double gap = dot(direction, corner.difference);
    if (gap > result.lower) {
      result.lower = gap;
      result.normal = direction;
    }
    if (result.lower > far || result.upper - result.lower <= tolerance.at(result.lower)) break;
    const Vec3 nearest = result.simplex.add(corner);
    length = norm(nearest);
    const bool stalled = length >= result.upper;
    result.upper = length;
    if (stalled || length <= std::max(near, 1e-10)) break;
    direction = (1 / length) * nearest;
  }
  return result;
}

}  // namespace pchekov
