// The fastest way along a path within velocity and acceleration limits.
#pragma once

namespace pchekov {

// The first and second derivatives (points, joints) of a path at equal steps of its parameter.
struct PaceProblem {
  int points, joints;
  double step, initial;  // `initial` is the squared rate of the parameter that is wanted at first
  const double *tangents, *curvatures, *max_velocity, *max_acceleration;
};

// Writes the squared rate at each point, ending at rest. The first is below `initial` if the path
// cannot be followed from that rate.
void fastest_pace(const PaceProblem& problem, double* squared_rates);

}  // namespace pchekov
