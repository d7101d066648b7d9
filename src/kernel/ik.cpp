#include "ik.hpp"

#include "contacts.hpp"

namespace pchekov {
namespace {

constexpr double kDepth = 0.01;         // how far inside a wide region a solution is put
constexpr double kShallowDepth = 2e-5;  // and how far, where regions barely overlap
constexpr double kLongestStep = 0.7;
constexpr int kPatience = 3;  // steps that may pass without a fifth less of squared error
constexpr int kPushes = 8;
constexpr double kAvoidance = 0.1;  // the weight of missing clearance against missing the task

}  // namespace

InverseKinematics::InverseKinematics(const Task& task, const double* lower, const double* upper)
    : task_(task),
      lower_(lower),
      upper_(upper),
      n_(task.world().arm().variables()),
      hessian_(n_ * n_),
      pull_(n_),
      factor_(n_ * n_) {}

bool InverseKinematics::project(double* q, int iterations) {
  for (int j = 0; j < n_; ++j) q[j] = std::min(std::max(q[j], lower_[j]), upper_[j]);
  for (const double depth : {kDepth, kShallowDepth}) {
    double error = linearize(q, depth), wanted = kInfinity;
    for (int i = 0, idle = 0; error > 0 && i < iterations; ++i) {
      idle = error < wanted ? 0 : idle + 1;
      if (idle == kPatience) break;
      if (!idle) wanted = 0.8 * error;
      take_step(q, 0.1 * error + 1e-9);
      error = linearize(q, depth);
    }
    if (slacks_.hold()) return true;
    if (error > 6 * depth * depth) break;
  }
  return false;
}

double InverseKinematics::push_clear(double* q, double margin) {
  double trial[kMaxJoints], least_penalty = kInfinity, clearance = 0;
  std::copy_n(q, n_, trial);
  for (int push = 0; push <= kPushes; ++push) {
    const Contacts near = find_contacts(task_.world(), trial, 1, {false, margin, 2e-4, 0});
    double penalty = 0, nearest = margin;
    for (const double distance : near.distance) {
      penalty += std::pow(margin - distance, 4);
      nearest = std::min(nearest, distance);
    }
    if (penalty >= least_penalty) break;
    std::copy_n(trial, n_, q);
    clearance = nearest;
    if (nearest > 0.9 * margin || penalty > 0.9 * least_penalty) break;
    least_penalty = penalty;
    linearize(trial, kDepth);
    for (size_t i = 0; i < near.distance.size(); ++i) {
      add_row(&near.gradient[i * n_], 1.1 * margin - near.distance[i], kAvoidance);
    }
    take_step(trial, 1e-4);
    if (!project(trial, 10)) break;
  }
  return clearance;
}

double InverseKinematics::linearize(const double* q, double depth) {
  task_.measure(q, slacks_);
  std::fill(hessian_.begin(), hessian_.end(), 0.0);
  std::fill(pull_.begin(), pull_.end(), 0.0);
  double error = 0;
  bool done = true;
  for (int row = 0; row < task_.bound_count(); ++row) {
    const double aim = std::min(slacks_.rooms[row], depth), missing = aim - slacks_.values[row];
    if (missing < 0) continue;
    add_row(&slacks_.gradients[row * n_], missing, 1);
    error += missing * missing;
    done = done && missing <= 0.6 * aim;
  }
  return done ? 0 : error;
}

void InverseKinematics::add_row(const double* gradient, double missing, double weight) {
  for (int i = 0; i < n_; ++i) {
    pull_[i] += weight * missing * gradient[i];
    for (int j = 0; j <= i; ++j) hessian_[i * n_ + j] += weight * gradient[i] * gradient[j];
  }
}

// By Cholesky's factorization, whose diagonal is stored inverted.
void InverseKinematics::solve(double damping, const bool* frozen, double* step) {
  for (int i = 0; i < n_; ++i) {
    double* row = &factor_[i * n_];
    double pivot = hessian_[i * n_ + i] + damping, rest = pull_[i];
    for (int j = 0; j < i; ++j) {
      double sum = hessian_[i * n_ + j];
      for (int k = 0; k < j; ++k) sum -= row[k] * factor_[j * n_ + k];
      row[j] = sum * factor_[j * n_ + j];
      pivot -= row[j] * row[j];
      rest -= row[j] * step[j];
    }
    row[i] = frozen[i] ? 0 : 1 / std::sqrt(std::max(pivot, damping));
    step[i] = rest * row[i];
  }
  for (int i = n_ - 1; i >= 0; --i) {
    step[i] *= factor_[i * n_ + i];
    for (int j = 0; j < i; ++j) step[j] -= factor_[i * n_ + j] * step[i];
  }
}

// A joint that the step would push against its bound stays, and the others make up for it.
void InverseKinematics::take_step(double* q, double damping) {
  double step[kMaxJoints];
  bool frozen[kMaxJoints] = {};
  for (int j = 0; j < n_; ++j) frozen[j] = lower_[j] >= upper_[j];
  for (bool again = true; again;) {
    solve(damping, frozen, step);
    again = false;
    for (int j = 0; j < n_; ++j) {
      const bool stuck = (q[j] <= lower_[j] && step[j] < 0) || (q[j] >= upper_[j] && step[j] > 0);
      if (stuck) again = frozen[j] = true;
    }
  }
  double longest = kLongestStep;
  for (int j = 0; j < n_; ++j) longest = std::max(longest, std::abs(step[j]));
  for (int j = 0; j < n_; ++j) {
    q[j] = std::min(std::max(q[j] + step[j] * (kLongestStep / longest), lower_[j]), upper_[j]);
  }
}

}  // namespace pchekov
