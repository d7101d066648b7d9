// Sampling loops: two trees that grow toward each other, and shortcuts through a path.
#pragma once

#include "random.hpp"
#include "sweep.hpp"

namespace pchekov {

// Configurations, one after the other.
using Path = std::vector<double>;

// RRT-Connect with dynamic domains: a node that is hemmed in only takes samples from nearby.
class Trees {
 public:
  Trees(std::shared_ptr<const World> world, const Path& starts, const Path& goals, Path lower,
        Path upper, Clearance clearance, double stride, uint64_t seed);

  // Tries that many more extensions. Returns a path from a start to a goal, or an empty one.
  Path grow(int extensions);

 private:
  struct Tree {
    Path nodes;
    std::vector<int> parents;
    std::vector<double> domains;
  };
  int add(Tree& tree, const double* q, int parent) const;
  int nearest(const Tree& tree, const double* q) const;
  // One stride from a node toward a target; returns the new node, or -1 if the way is blocked.
  int extend(Tree& tree, int node, const double* target, double stride) const;
  Path join(int from_start, int from_goal) const;

  std::shared_ptr<const World> world_;
  int n_;
  Path lower_, upper_;
  Clearance clearance_;
  double stride_;
  Random random_;
  Tree trees_[2];
};

// Drops the corners that can be skipped, and tries that many random shortcuts.
Path shorten(const World& world, Path path, const Clearance& clearance, int attempts,
             uint64_t seed);

}  // namespace pchekov
