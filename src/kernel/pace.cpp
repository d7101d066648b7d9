#include "pace.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace pchekov {
namespace {

// With x the squared rate at a point and y that at the next: |y - slope * x| <= width.
struct Strip {
  double slope, width;
};

}  // namespace

// Reachability analysis: backwards for the highest rate that can still stop, then forwards.
void fastest_pace(const PaceProblem& p, double* x) {
  const int n = p.joints;
  std::vector<Strip> strips;
  std::vector<size_t> ends(p.points, 0);
  strips.reserve(2 * static_cast<size_t>(n) * p.points);
  x[p.points - 1] = 0;
  for (int i = p.points - 2; i >= 0; --i) {
    double top = 1e12;
    // Adds |a x + b y| <= limit.
    const auto require = [&](double a, double b, double limit) {
      if (std::abs(b) > 1e-9 * std::abs(a)) {
        strips.push_back({-a / b, limit / std::abs(b)});
      } else if (a != 0) {
        top = std::min(top, limit / std::abs(a));
      }
    };
    for (int j = 0; j < n; ++j) {
      const int here = i * n + j, next = here + n;
      const double speed = p.tangents[here] / p.max_velocity[j];
      if (speed * speed * top > 1) top = 1 / (speed * speed);
      // The acceleration in the middle of the step.
      const double tangent = (p.tangents[here] + p.tangents[next]) / (4 * p.step);
      const double curvature = (p.curvatures[here] + p.curvatures[next]) / 4;
      const bool steep = std::abs(tangent) >= std::abs(curvature);
      if (steep) {
        require(curvature - tangent, curvature + tangent, p.max_acceleration[j]);
      } else {
        // Where a joint turns round, that form would let the rates alternate.
        require(2 * curvature - tangent, tangent, p.max_acceleration[j]);
      }
    }
    ends[i] = strips.size();
    for (size_t a = ends[i + 1]; a < ends[i]; ++a) {
      const Strip low = strips[a];
      if (low.slope * top - low.width > x[i + 1]) top = (x[i + 1] + low.width) / low.slope;
      if (low.slope * top + low.width < 0) top = -low.width / low.slope;
      for (size_t b = ends[i + 1]; b < a; ++b) {
        const double apart = std::abs(low.slope - strips[b].slope),
                     room = low.width + strips[b].width;
        if (apart * top > room) top = room / apart;
      }
    }
    x[i] = top;
  }
  x[0] = std::min(x[0], p.initial);
  for (int i = 0; i + 1 < p.points; ++i) {
    for (size_t a = ends[i + 1]; a < ends[i]; ++a) {
      x[i + 1] = std::min(x[i + 1], strips[a].slope * x[i] + strips[a].width);
    }
    x[i + 1] = std::max(x[i + 1], 0.0);
  }
}

}  // namespace pchekov
