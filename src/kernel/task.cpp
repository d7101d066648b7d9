#include "task.hpp"

namespace pchekov {
namespace {

Bounds bounds_of(const Constraint& constraint, const Frame& seen) {
  if (constraint.regions.empty()) {
    return constraint.axes ? rotation_vector_bounds(seen, *constraint.axes, constraint.tolerances)
                           : euler_bounds(seen, constraint.tolerances);
  }
  Bounds best = constraint.regions[0].bounds(seen.origin);
  for (size_t i = 1; i < constraint.regions.size(); ++i) {
    const Bounds other = constraint.regions[i].bounds(seen.origin);
    if (least_value(other) > least_value(best)) best = other;
  }
  return best;
}

}  // namespace

bool Slacks::hold() const {
  return std::all_of(values.begin(), values.end(), [](double value) { return value >= 0; });
}

void Task::measure(const double* q, Slacks& slacks) const {
  const Arm& arm = world_->arm();
  const int n = arm.variables();
  slacks.values.resize(bound_count());
  slacks.rooms.resize(bound_count());
  slacks.gradients.resize(bound_count() * n);
  State state;
  std::copy_n(q, n, state.q);
  arm.place(state);
  int row = 0;
  for (const Constraint& constraint : constraints_) {
    const Frame link = state.frames[constraint.link.frame] * constraint.link.pose;
    const Frame base = state.frames[constraint.base.frame] * constraint.base.pose;
    Vec3 rates[kMaxJoints];
    std::fill_n(rates, n, Vec3{0, 0, 0});
    const auto add_rates = [&](int frame, double sign) {
      arm.twists(state, frame, 0, link.origin, [&](int j, Vec3 linear, Vec3 angular) {
        rates[j] = rates[j] + sign * (constraint.regions.empty() ? angular : linear);
      });
    };
    add_rates(constraint.link.frame, 1);
    add_rates(constraint.base.frame, -1);
    for (const Bound& bound : bounds_of(constraint, base.sees(link))) {
      const Vec3 slope = base.rotate(bound.slope);
      for (int j = 0; j < n; ++j) slacks.gradients[row * n + j] = dot(slope, rates[j]);
      slacks.values[row] = bound.value;
      slacks.rooms[row++] = bound.room;
    }
  }
}

}  // namespace pchekov
