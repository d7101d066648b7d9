// Sampling loops: two trees that grow toward each other, and shortcuts through a path.
#pragma once

#include "contacts.hpp"
#include "ik.hpp"
#include "random.hpp"
#include "sweep.hpp"

namespace pchekov {

// Configurations, one after the other.
using Path = std::vector<double>;

// RRT-Connect that slides along the obstacles in its way, which gets it out of narrow places.
class Trees {
 public:
  Trees(std::shared_ptr<const World> world, const Path& starts, const Path& goals, Path lower,
        Path upper, Clearance clearance, double stride, uint64_t seed);

  // Every new node will meet the task.
  void keep_to(std::shared_ptr<Task> task) { task_ = std::move(task); }
  // Tries that many more extensions. Returns a path from a start to a goal, or an empty one.
  Path grow(int extensions);

 private:
  struct Tree {
    Path nodes;
    std::vector<int> parents;
    std::vector<std::optional<Contacts>> walls;  // of the nodes that have been blocked
  };
  int add(Tree& tree, const double* q, int parent) const;
  int nearest(const Tree& tree, const double* q) const;
  // Strides from a node toward a target while that brings it nearer; returns the last node.
  int advance(Tree& tree, int node, const double* target, int strides) const;
  // Turns a step from `q` so that it keeps off the walls and within the bounds.
  void deflect(const Contacts& walls, const double* q, double* step) const;
  // Moves a configuration on to the task, if it can.
  bool constrain(double* q) const;
  Path join(int from_start, int from_goal) const;

  std::shared_ptr<const World> world_;
  std::shared_ptr<const Task> task_;
  int n_;
  Path lower_, upper_;
  Clearance clearance_;
  double stride_;
  Random random_;
  Tree trees_[2];
  int tree_turn_ = 0;
};

// Drops the corners that can be skipped, and tries that many random shortcuts.
Path shorten(const World& world, Path path, const Clearance& clearance, int attempts,
             uint64_t seed);

}  // namespace pchekov
