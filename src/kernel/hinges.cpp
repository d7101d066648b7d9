#include "hinges.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace pchekov {
namespace {

constexpr double kWall = 1e7;  // the stiffness of a bound, relative to the cost's diagonal

// A symmetric matrix, of which row i holds the columns i to i + width - 1.
struct Band {
  int size, width;
  std::vector<double> values;

  double* row(int i) { return &values[static_cast<size_t>(i) * width]; }

  // Solves in place by elimination, which destroys the matrix.
  void solve(double* x) {
    for (int i = 0; i < size; ++i) {
      const double* __restrict pivot = row(i);
      int reach = std::min(width, size - i);
      while (reach > 1 && pivot[reach - 1] == 0) --reach;
      const double inverse = 1 / pivot[0];
      for (int k = 1; k < reach; ++k) {
        if (pivot[k] == 0) continue;
        const double factor = pivot[k] * inverse;
        double* __restrict target = row(i + k);
        for (int c = 0; c < reach - k; ++c) target[c] -= factor * pivot[k + c];
        x[i + k] -= factor * x[i];
      }
    }
    for (int i = size - 1; i >= 0; --i) {
      const double* pivot = row(i);
      double rest = x[i];
      for (int k = 1; k < std::min(width, size - i); ++k) rest -= pivot[k] * x[i + k];
      x[i] = rest / pivot[0];
    }
  }
};

// Newton's method on a convex, piecewise quadratic function. Bounds count as very stiff hinges.
class Newton {
 public:
  explicit Newton(const HingeProblem& problem)
      : p_(problem),
        n_(problem.joints),
        size_(problem.points * n_),
        rows_(4 * n_ * problem.hinges),
        active_(problem.hinges),
        hessian_{size_, 4 * n_, std::vector<double>(4 * n_ * size_)} {
    double* row = rows_.data();
    for (int i = 0; i < p_.hinges; ++i) {
      for (int a = 0; a < 4; ++a) {
        for (int j = 0; j < n_; ++j) *row++ = p_.weights[4 * i + a] * p_.gradients[n_ * i + j];
      }
    }
    for (int a = 0; a < p_.points; ++a) {
      walls_.insert(walls_.end(), n_, kWall * p_.cost[a * (p_.points + 1)]);
      for (int b = a; b < std::min(p_.points, a + 4); ++b) {
        for (int j = 0; j < n_; ++j)
          hessian_.row(a * n_ + j)[(b - a) * n_] = p_.cost[a * p_.points + b];
      }
    }
  }

  double run(double* x) {
    std::fill_n(x, size_, 0.0);
    std::vector<double> shortfall(p_.shortfall, p_.shortfall + p_.hinges), gain(p_.hinges);
    std::vector<double> step(size_), slope(p_.slope, p_.slope + size_), bend(size_);
    for (int iteration = 0; iteration < 40; ++iteration) {
      direction(x, slope, shortfall, step.data());
      multiply(step.data(), bend.data());
      for (int i = 0; i < p_.hinges; ++i) gain[i] = along(i, step.data());
      const double length = line_search(x, step, slope, bend, shortfall, gain);
      double largest = 0;
      bool released = false;  // from a bound
      for (int c = 0; c < size_; ++c) {
        released = released || (outside(c, x[c]) != 0 && outside(c, x[c] + length * step[c]) == 0);
        x[c] += length * step[c];
        slope[c] += length * bend[c];
        largest = std::max(largest, std::abs(step[c]));
      }
      for (int i = 0; i < p_.hinges; ++i) shortfall[i] -= length * gain[i];
      if (!released && (std::abs(length - 1) < 1e-6 || largest < 3e-4)) break;
    }
    double value = 0;
    for (int c = 0; c < size_; ++c) {
      value += 0.5 * x[c] * (slope[c] + p_.slope[c]);
      x[c] = std::clamp(x[c], p_.low[c], p_.high[c]);
    }
    for (int i = 0; i < p_.hinges; ++i) {
      if (shortfall[i] > 0) value += 0.5 * p_.stiffness[i] * shortfall[i] * shortfall[i];
    }
    return value;
  }

 private:
  double outside(int c, double value) const {
    return value - std::clamp(value, p_.low[c], p_.high[c]);
  }

  double along(int hinge, const double* x) const {
    const double *row = &rows_[4 * n_ * hinge], *part = x + p_.first[hinge] * n_;
    double sums[4] = {};
    for (int c = 0; c < 4 * n_; c += 4) {
      for (int k = 0; k < 4; ++k) sums[k] += row[c + k] * part[c + k];
    }
    return sums[0] + sums[1] + sums[2] + sums[3];
  }

  void multiply(const double* x, double* out) const {
    std::fill_n(out, size_, 0.0);
    for (int a = 0; a < p_.points; ++a) {
      for (int b = std::max(0, a - 3); b < std::min(p_.points, a + 4); ++b) {
        for (int j = 0; j < n_; ++j) out[a * n_ + j] += p_.cost[a * p_.points + b] * x[b * n_ + j];
      }
    }
  }

  void direction(const double* x, const std::vector<double>& slope,
                 const std::vector<double>& shortfall, double* step) {
    for (int c = 0; c < size_; ++c) step[c] = -slope[c] - walls_[c] * outside(c, x[c]);
    for (int i = 0; i < p_.hinges; ++i) {
      const bool active = shortfall[i] > 0;
      const double* __restrict row = &rows_[4 * n_ * i];
      const double force = p_.stiffness[i] * shortfall[i];
      for (int c = 0; active && c < 4 * n_; ++c) step[p_.first[i] * n_ + c] += force * row[c];
      if (active == active_[i]) continue;
      active_[i] = active;
      for (int c = 0; c < 4 * n_; ++c) {
        const double pull = (active ? 1 : -1) * p_.stiffness[i] * row[c];
        double* __restrict target = hessian_.row(p_.first[i] * n_ + c);
        for (int k = 0; k < 4 * n_ - c; ++k) target[k] += pull * row[c + k];
      }
    }
    band_ = hessian_;
    for (int c = 0; c < size_; ++c) {
      if (outside(c, x[c]) != 0 || p_.low[c] == p_.high[c]) band_.row(c)[0] += walls_[c];
    }
    band_.solve(step);
  }

  // The minimum along the step. The derivative is piecewise linear, so its kinks are walked in
  // order.
  double line_search(const double* x, const std::vector<double>& step,
                     const std::vector<double>& slope, const std::vector<double>& bend,
                     const std::vector<double>& shortfall, const std::vector<double>& gain) {
    double derivative = 0, curvature = 0;
    kinks_.clear();
    const auto add_hinge = [&](double stiffness, double missing, double rate) {
      if (missing > 0) {
        derivative -= stiffness * missing * rate;
        curvature += stiffness * rate * rate;
      }
      if (rate == 0 || (missing > 0) != (rate > 0) || missing / rate > 2) return;
      kinks_.push_back({missing / rate, (missing > 0 ? -1 : 1) * stiffness * rate * rate});
    };
    for (int c = 0; c < size_; ++c) {
      derivative += slope[c] * step[c];
      curvature += bend[c] * step[c];
      if (x[c] + 2 * std::min(step[c], 0.0) <= p_.low[c])
        add_hinge(walls_[c], p_.low[c] - x[c], step[c]);
      if (x[c] + 2 * std::max(step[c], 0.0) >= p_.high[c])
        add_hinge(walls_[c], x[c] - p_.high[c], -step[c]);
    }
    for (int i = 0; i < p_.hinges; ++i) add_hinge(p_.stiffness[i], shortfall[i], gain[i]);
    std::sort(kinks_.begin(), kinks_.end());
    double at = 0;
    for (auto [where, change] : kinks_) {
      if (derivative + curvature * (where - at) >= 0) break;
      derivative += curvature * (where - at);
      curvature += change;
      at = where;
    }
    return curvature > 0 ? std::clamp(at - derivative / curvature, 0.0, 2.0) : 0;
  }

  const HingeProblem& p_;
  int n_, size_;
  std::vector<double> rows_, walls_;
  std::vector<bool> active_;  // the hinges that are part of the Hessian
  Band hessian_, band_;
  std::vector<std::pair<double, double>> kinks_;
};

}  // namespace

double solve(const HingeProblem& problem, double* x) { return Newton(problem).run(x); }

}  // namespace pchekov
