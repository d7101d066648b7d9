#include "trees.hpp"

namespace pchekov {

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
  tree.domains.push_back(kInfinity);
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

int Trees::extend(Tree& tree, int node, const double* target, double stride) const {
  const double* from = &tree.nodes[node * n_];
  const double share = stride / distance(n_, from, target);
  double to[kMaxJoints];
  if (share < 1) {
    Line(n_, from, target).at(share, to);
  } else {
    std::copy_n(target, n_, to);
  }
  return line_is_free(*world_, from, to, clearance_) ? add(tree, to, node) : -1;
}

Path Trees::grow(int extensions) {
  while (extensions-- > 0) {
    const int side = trees_[1].parents.size() <= trees_[0].parents.size();
    Tree &tree = trees_[side], &other = trees_[1 - side];
    double target[kMaxJoints];
    int node = 0;
    for (int draw = 0; draw < 16; ++draw) {
      for (int j = 0; j < n_; ++j)
        target[j] = lower_[j] + random_.uniform() * (upper_[j] - lower_[j]);
      node = nearest(tree, target);
      if (distance(n_, &tree.nodes[node * n_], target) < tree.domains[node]) break;
    }
    // Strides of all lengths, so that a node in a narrow place gets on too.
    const double stride = stride_ * std::pow(0.125, random_.uniform() * random_.uniform());
    const int fresh = extend(tree, node, target, stride);
    if (fresh < 0) {
      tree.domains[node] = 4 * stride_;
      continue;
    }
    std::copy_n(&tree.nodes[fresh * n_], n_, target);
    for (node = nearest(other, target); node >= 0; node = extend(other, node, target, stride_)) {
      if (distance(n_, &other.nodes[node * n_], target) > 0) continue;
      return side ? join(node, fresh) : join(fresh, node);
    }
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
