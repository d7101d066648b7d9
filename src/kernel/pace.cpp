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
      }
      // Near a joint's turning point a higher x would force a lower y, and the rates would
      // alternate.
      if (a * b >= -1e-9 * a * a && std::abs(a + b) * top > limit) top = limit / std::abs(a + b);
    };
    for (int j = 0; j < n; ++j) {
      const int here = i * n + j, next = here + n;
      const double speed = p.tangents[here] / p.max_velocity[j];
      if (speed * speed * top > 1) top = 1 / (speed * speed);
      // The acceleration at both ends of the step.
      const double begin = p.tangents[here] / (2 * p.step), end = p.tangents[next] / (2 * p.step);
      require(p.curvatures[here] - begin, begin, p.max_acceleration[j]);
      require(-end, p.curvatures[next] + end, p.max_acceleration[j]);
    }
    ends[i] = strips.size();
    for (size_t a = ends[i + 1]; a < ends[i]; ++a) {
      const Strip low = strips[a];
      if (low.slope * top - low.width > x[i + 1]) top = (x[i + 1] + low.width) / low.slope;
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
