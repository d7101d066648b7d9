// The convex subproblem of the trajectory optimizer, solved on its band.
#pragma once

namespace pchekov {

// Minimize over x (points, joints), with low <= x <= high:
//   1/2 trace(x' cost x) + sum(slope * x) + 1/2 sum_i stiffness_i * max(0, shortfall_i - row_i .
//   x)^2
// where row i is the outer product of weights_i (4) and gradients_i (joints), from point first_i
// on. `cost` (points, points) is positive definite and couples no points more than three apart.
struct HingeProblem {
  int points, joints, hinges;
  const double *cost, *slope, *low, *high;
  const int* first;
  const double *weights, *gradients, *shortfall, *stiffness;
};

// Writes the minimizer and returns the objective there.
double solve(const HingeProblem& problem, double* x);

}  // namespace pchekov
