#include "curve.hpp"

#include <algorithm>
#include <cmath>

#include "lanes.hpp"

namespace pchekov {

void Line::at(double time, double* q) const {
  for (int j = 0; j < size_; ++j) q[j] = from_[j] + time * (to_[j] - from_[j]);
}

void Line::bow(double, double, double* out) const { std::fill_n(out, size_, 0.0); }

Hermite::Hermite(int size, long count, const double* times, const double* positions,
                 const double* velocities)
    : size_(size), times_(times, times + count), coefficients_(4 * count * size, 0.0) {
  for (long i = 0; i < count * size; ++i) {
    double* c = &coefficients_[4 * i];
    c[0] = positions[i];
    if (i >= (count - 1) * size) {
      final_speed_.push_back(count > 1 ? std::abs(velocities[i]) : 0);
      continue;
    }
    const double width = times[i / size + 1] - times[i / size];
    const double slope = (positions[i + size] - positions[i]) / width;
    c[1] = velocities[i];
    c[2] = (3 * slope - 2 * velocities[i] - velocities[i + size]) / width;
    c[3] = (velocities[i] + velocities[i + size] - 2 * slope) / (width * width);
  }
}

long Hermite::segment(double time) const {
  return std::upper_bound(times_.begin() + 1, times_.end(), time) - times_.begin() - 1;
}

void Hermite::at(double time, double* q) const {
  const long i = segment(time);
  const double t = time - times_[i], *c = &coefficients_[4 * i * size_];
  for (int j = 0; j < size_; ++j, c += 4) q[j] = c[0] + t * (c[1] + t * (c[2] + t * c[3]));
}

void Hermite::bow(double begin, double end, double* out) const {
  std::fill_n(out, size_, 0.0);
  const long last = static_cast<long>(times_.size()) - 1;
  for (long i = segment(begin); i < last && times_[i] < end; ++i) {
    const double from = std::max(begin - times_[i], 0.0);
    const double to = std::min(end, times_[i + 1]) - times_[i], *c = &coefficients_[4 * i * size_];
    for (int j = 0; j < size_; ++j, c += 4) {
      out[j] = std::max(
          {out[j], std::abs(2 * c[2] + 6 * from * c[3]), std::abs(2 * c[2] + 6 * to * c[3])});
    }
  }
  const double width = end - begin;
  const bool stops = begin < times_[last] && times_[last] < end;
  for (int j = 0; j < size_; ++j) {
    out[j] = out[j] * width * width / 8 + (stops ? final_speed_[j] * width / 4 : 0);
  }
}

void Execution::unclamped(double time, double* q) const {
  setting_.nominal.at(time, q);
  const double blend = time / setting_.step - step_;
  const float* before = errors_ + long{step_} * setting_.size * stride_;
  const float* after = before + setting_.size * stride_;
  for (int j = 0; j < setting_.size; ++j) {
    q[j] += (1 - blend) * before[j * stride_] + blend * after[j * stride_];
  }
}

void Execution::at(double time, double* q) const {
  unclamped(time, q);
  for (int j = 0; j < setting_.size; ++j) {
    q[j] = std::clamp(q[j], setting_.lower[j], setting_.upper[j]);
  }
}

// Clamping puts a kink in a line, which then leaves its chord by at most a quarter of its rise.
void Execution::bow(double begin, double end, double* out) const {
  double a[kMaxJoints], b[kMaxJoints];
  setting_.nominal.bow(begin, end, out);
  unclamped(begin, a);
  unclamped(end, b);
  for (int j = 0; j < setting_.size; ++j) {
    if (std::min(a[j], b[j]) < setting_.lower[j] || std::max(a[j], b[j]) > setting_.upper[j]) {
      out[j] += std::abs(b[j] - a[j]) / 4;
    }
  }
}

}  // namespace pchekov
