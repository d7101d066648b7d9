// Position and orientation constraints as functions of the joints.
#pragma once

#include "regions.hpp"
#include "world.hpp"

namespace pchekov {

// A pose that is fixed in one of the arm's frames.
struct Anchor {
  int frame;
  Frame pose;
};

// Seen from `base`, the origin of `link` lies in one of the regions. With no regions, its rotation
// is within the tolerances: as a rotation vector where there are `axes`, or else as Euler angles.
struct Constraint {
  Anchor link, base;
  std::vector<Region> regions;
  Vec3 tolerances;
  std::optional<Frame> axes;
};

// The bounds of all constraints at one configuration, six for each.
struct Slacks {
  std::vector<double> values, rooms;
  std::vector<double> gradients;  // (bounds, variables)

  bool hold() const;
};

class Task {
 public:
  Task(std::shared_ptr<const World> world, std::vector<Constraint> constraints)
      : world_(std::move(world)), constraints_(std::move(constraints)) {}

  void measure(const double* q, Slacks& slacks) const;

  bool empty() const { return constraints_.empty(); }
  int bound_count() const { return 6 * static_cast<int>(constraints_.size()); }
  const World& world() const { return *world_; }

 private:
  std::shared_ptr<const World> world_;
  std::vector<Constraint> constraints_;
};

}  // namespace pchekov
