#include "trees.hpp"

namespace pchekov {
namespace {

constexpr double kSight = 0.05;      // how far beyond the clearance walls are seen, in metres
constexpr double kBerth = 0.008;     // and how far beyond it a slide aims to stay
constexpr double kRetreat = 0.03;    // the most joint motion that a stride spends on getting there
constexpr double kLeastGain = 0.15;  // the share of a stride that must be toward the target
constexpr int kStrides = 4;          // toward one random target

}  // namespace

Trees::Trees(std::shared_ptr<const World> world, const Path& starts, const Path& goals, Path lower,
             Path upper, Clearance clearance, double stride, uint64_t seed)
    : world_(std::move(world)),
      n_(world_->arm().variables()),
      lower_(std::move(lower)),
      upper_(std::move(upper)),
      clearance_(std::move(clearance)),
      stride_(stride),
      random_{seed} {
  for (size_t i = 0; i < starts.size(); i += n_) add(trees_[0], &starts[i], -1);
  for (size_t i = 0; i < goals.size(); i += n_) add(trees_[1], &goals[i], -1);
}

int Trees::add(Tree& tree, const double* q, int parent) const {
  tree.nodes.insert(tree.nodes.end(), q, q + n_);
  tree.parents.push_back(parent);
  tree.walls.emplace_back();
  return static_cast<int>(tree.parents.size()) - 1;
}

int Trees::nearest(const Tree& tree, const double* q) const {
  size_t best = 0;
  double least = kInfinity;
  for (size_t i = 0; i < tree.parents.size(); ++i) {
    const double* node = &tree.nodes[i * n_];
    double squared = 0;
    for (int j = 0; j < n_; ++j) squared += (node[j] - q[j]) * (node[j] - q[j]);
    if (squared >= least) continue;
    least = squared;
    best = i;
  }
  return static_cast<int>(best);
}

void Trees::deflect(const Contacts& walls, const double* q, double* step) const {
  for (int pass = 0; pass < 12; ++pass) {
    bool kept = true;
    for (size_t i = 0; i < walls.distance.size(); ++i) {
      const double* gradient = &walls.gradient[i * n_];
      double gained = 0, squared = 1e-4;
      for (int j = 0; j < n_; ++j) {
        gained += gradient[j] * step[j];
        squared += gradient[j] * gradient[j];
      }
      const double wanted = clearance_.margin + kBerth - walls.distance[i];
      const double missing = std::min(wanted, kRetreat * (std::sqrt(squared) - 0.02)) - gained;
      for (int j = 0; j < n_ && missing > 0; ++j) step[j] += missing / squared * gradient[j];
      kept = kept && missing < kBerth / 8;
    }
    for (int j = 0; j < n_; ++j) step[j] = std::clamp(step[j], lower_[j] - q[j], upper_[j] - q[j]);
    if (kept) break;
  }
}

bool Trees::constrain(double* q) const {
  return !task_ || InverseKinematics(*task_, lower_.data(), upper_.data()).project(q, 20);
}

int Trees::advance(Tree& tree, int node, const double* target, int strides) const {
  bool sliding = false;
  double slide = stride_ / 2;
  for (int failures = 0; strides > 0 && failures < 2;) {
    const double* from = &tree.nodes[node * n_];
    const double gap = distance(n_, from, target);
    if (gap == 0) break;
    sliding = sliding || tree.walls[node];
    const double share = std::min(1.0, (sliding ? slide : stride_) / gap);
    double to[kMaxJoints];
    for (int j = 0; j < n_; ++j) to[j] = share * (target[j] - from[j]);
    if (sliding) {
      if (!tree.walls[node]) {
        tree.walls[node] =
            find_contacts(*world_, from, 1, {false, clearance_.margin + kSight, 5e-4, 0});
      }
      deflect(*tree.walls[node], from, to);
    }
    for (int j = 0; j < n_; ++j) to[j] += from[j];
    if (distance(n_, to, target) < 1e-9) {
      std::copy_n(target, n_, to);
    } else if (!constrain(to) || distance(n_, from, to) > 2 * stride_) {
      break;
    }
    if (distance(n_, to, target) > gap * (1 - kLeastGain * share)) break;
    if (line_is_free(*world_, from, to, clearance_)) {
      const bool open = sliding && tree.walls[node]->distance.empty();
      node = add(tree, to, node);
      sliding = sliding && !open;
      --strides;
    } else {
      slide /= sliding ? 2 : 1;
      failures += sliding;
      sliding = true;
    }
  }
  return node;
}

Path Trees::grow(int extensions) {
  while (extensions-- > 0) {
    const int side = tree_turn_ = 1 - tree_turn_;
    Tree &tree = trees_[side], &other = trees_[1 - side];
    double target[kMaxJoints];
    for (int j = 0; j < n_; ++j)
      target[j] = lower_[j] + random_.uniform() * (upper_[j] - lower_[j]);
    if (!constrain(target)) continue;
    const int node = nearest(tree, target), fresh = advance(tree, node, target, kStrides);
    if (fresh == node) continue;
    std::copy_n(&tree.nodes[fresh * n_], n_, target);
    const int reached = advance(other, nearest(other, target), target, 1000);
    if (distance(n_, &other.nodes[reached * n_], target) > 0) continue;
    return side ? join(reached, fresh) : join(fresh, reached);
  }
  return {};
}

Path Trees::join(int from_start, int from_goal) const {
  Path path;
  for (int i = from_start; i >= 0; i = trees_[0].parents[i]) {
    const double* q = &trees_[0].nodes[i * n_];
    path.insert(path.begin(), q, q + n_);
  }
  for (int i = trees_[1].parents[from_goal]; i >= 0; i = trees_[1].parents[i]) {
    const double* q = &trees_[1].nodes[i * n_];
    path.insert(path.end(), q, q + n_);
  }
  return path;
}

Path shorten(const World& world, Path path, const Clearance& clearance, int attempts,
             uint64_t seed) {
  const int n = world.arm().variables();
  const auto count = [&] { return static_cast<int>(path.size()) / n; };
  const auto free = [&](const double* a, const double* b) {
    return line_is_free(world, a, b, clearance);
  };
  const auto skip_corners = [&] {
    for (int i = 0; i + 2 < count(); ++i) {
      int j = count() - 1;
      while (j > i + 1 && !free(&path[i * n], &path[j * n])) j -= 1 + (j - i) / 6;
      if (j > i + 1) path.erase(path.begin() + (i + 1) * n, path.begin() + j * n);
    }
  };
  skip_corners();
  Random random{seed};
  while (attempts-- > 0 && count() > 2) {
    const double u = random.uniform() * (count() - 1), v = random.uniform() * (count() - 1);
    const double first = std::min(u, v), last = std::max(u, v);
    const int i = static_cast<int>(first), j = static_cast<int>(last);
    if (i == j) continue;
    double cut[2 * kMaxJoints];
    Line(n, &path[i * n], &path[(i + 1) * n]).at(first - i, cut);
    Line(n, &path[j * n], &path[(j + 1) * n]).at(last - j, cut + n);
    double around = distance(n, cut, &path[(i + 1) * n]) + distance(n, &path[j * n], cut + n);
    for (int k = i + 1; k < j; ++k) around += distance(n, &path[k * n], &path[(k + 1) * n]);
    if (distance(n, cut, cut + n) > 0.97 * around || !free(cut, cut + n)) continue;
    const auto at = path.erase(path.begin() + (i + 1) * n, path.begin() + (j + 1) * n);
    path.insert(at, cut, cut + 2 * n);
  }
  return path;
}

}  // namespace pchekov
