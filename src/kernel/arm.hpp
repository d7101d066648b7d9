// The moving part of a robot: its joints, and the geometry that they carry.
#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "lanes.hpp"
#include "piece.hpp"

namespace pchekov {

// Frame 0 is the world, and joint j moves frame j + 1 about or along its z axis.
struct Joint {
  Frame origin;
  int parent, variable;
  bool prismatic;
  double multiplier, offset;
  double travel;  // the largest value of a prismatic joint
};

// A solid that is fixed in a frame.
struct Mount {
  std::shared_ptr<const Solid> solid;
  int frame;
  Frame pose;
};

// One piece of a mount. The links of an arm are the bodies 0, 1, ...; fixtures follow them.
struct Part {
  const Piece* piece;
  int frame, body;
  Frame pose;
};

// A configuration and the frames that it gives.
struct State {
  double time, q[kMaxJoints];
  Frame frames[kMaxJoints + 1];
};

FlatFrame flatten(const Frame& frame);

class Arm {
 public:
  // `pairs` are the links that must not touch each other.
  Arm(int variables, std::vector<Joint> joints, std::vector<Mount> links,
      const std::vector<std::pair<int, int>>& pairs);
  Arm(const Arm&) = delete;

  // Fills in the frames from the configuration.
  void place(State& state) const;

  // The linear and angular velocity, for each variable, of a world point that moves with `frame`,
  // relative to its ancestor `base`: `visit(variable, linear, angular)` for each joint between.
  template <class Visit>
  void twists(const State& state, int frame, int base, Vec3 point, Visit visit) const {
    for (; frame != base; frame = joints_[frame - 1].parent) {
      const Joint& joint = joints_[frame - 1];
      const Vec3 axis = joint.multiplier * state.frames[frame].z;
      if (joint.prismatic) {
        visit(joint.variable, axis, Vec3{0, 0, 0});
      } else {
        visit(joint.variable, cross(axis, point - state.frames[frame].origin), axis);
      }
    }
  }

  // How far any point of a link can leave its chord, in a frame that the first `shared` of its
  // joints move, while the variables change by `change` and stay within `bow` of a straight line.
  double stray(int link, int shared, const double* change, const double* bow) const;

  int variables() const { return variables_; }
  int joint_count() const { return static_cast<int>(joints_.size()); }
  int link_count() const { return static_cast<int>(links_.size()); }
  const std::vector<Part>& parts() const { return parts_; }
  const FlatArm& flat() const { return flat_; }
  // How far a point of the arm can be from the world's origin, with all rounding in mind.
  double extent() const { return extent_; }
  // Two links that always touch, because no joint lies between them.
  std::optional<std::pair<int, int>> rigid_contact() const { return rigid_contact_; }

 private:
  void add_link(const Mount& mount);
  void add_pair(int a, int b);

  int variables_;
  double extent_ = 0;
  std::vector<Joint> joints_;
  std::vector<Mount> links_;
  std::vector<Part> parts_;
  std::optional<std::pair<int, int>> rigid_contact_;
  std::vector<FlatJoint> flat_joints_;
  std::vector<FlatLink> flat_links_;
  std::vector<FlatSphere> spheres_;
  std::vector<Lever> levers_;
  std::vector<FlatPair> pairs_;
  FlatArm flat_;
};

}  // namespace pchekov
