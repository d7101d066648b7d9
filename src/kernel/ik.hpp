// Inverse kinematics by the method of Levenberg and Marquardt.
#pragma once

#include "task.hpp"

namespace pchekov {

// Moves configurations, in place and within bounds that must outlive it. One thread at a time.
class InverseKinematics {
 public:
  InverseKinematics(const Task& task, const double* lower, const double* upper);

  // To a nearby configuration that meets the task; false if none is reached.
  bool project(double* q, int iterations);
  // Uses the freedom that the task leaves, where it is met, to gain `margin` metres of clearance.
  // Returns the clearance that is reached, up to the margin.
  double push_clear(double* q, double margin);

 private:
  // Sets up the normal equations for being `depth` inside each bound, or in the middle of a narrow
  // one. Returns the sum of the squares of what is missing, or zero if that is little enough.
  double linearize(const double* q, double depth);
  void add_row(const double* gradient, double missing, double weight);
  void solve(double damping, const bool* frozen, double* step);
  void take_step(double* q, double damping);

  const Task& task_;
  const double *lower_, *upper_;
  int n_;
  Slacks slacks_;
  std::vector<double> hessian_, pull_, factor_;
};

}  // namespace pchekov
