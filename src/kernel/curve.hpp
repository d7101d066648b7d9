// Motions in joint space.
#pragma once

#include <vector>

namespace pchekov {

class Curve {
 public:
  virtual ~Curve() = default;
  virtual void at(double time, double* q) const = 0;
  // For each joint, how far the motion can be from the straight line between two of its points.
  virtual void bow(double begin, double end, double* out) const = 0;
};

// From one configuration at time 0 to another at time 1.
class Line : public Curve {
 public:
  Line(int size, const double* from, const double* to) : size_(size), from_(from), to_(to) {}
  void at(double time, double* q) const override;
  void bow(double begin, double end, double* out) const override;

 private:
  int size_;
  const double *from_, *to_;
};

// The cubic Hermite curve through points from time 0 on. It stays at its last point.
class Hermite : public Curve {
 public:
  Hermite(int size, long count, const double* times, const double* positions,
          const double* velocities);
  void at(double time, double* q) const override;
  void bow(double begin, double end, double* out) const override;
  const std::vector<double>& times() const { return times_; }

 private:
  long segment(double time) const;

  int size_;
  std::vector<double> times_;
  std::vector<double> coefficients_;  // (segments, joints, 4); the last segment is constant
  std::vector<double> final_speed_;
};

// Between two noise steps: a curve plus an error that is linear in time, clamped to the limits.
class Execution : public Curve {
 public:
  struct Setting {
    const Curve& nominal;
    int size;
    double step;
    const double *lower, *upper;
  };
  // The error of joint j at step k is errors[(k * size + j) * stride].
  Execution(const Setting& setting, int step, const float* errors, long stride)
      : setting_(setting), step_(step), errors_(errors), stride_(stride) {}
  void at(double time, double* q) const override;
  void bow(double begin, double end, double* out) const override;

 private:
  void unclamped(double time, double* q) const;

  const Setting& setting_;
  int step_;
  const float* errors_;
  long stride_;
};

}  // namespace pchekov
