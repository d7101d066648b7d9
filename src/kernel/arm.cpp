#include "arm.hpp"

#include <stdexcept>

#include "proximity.hpp"

namespace pchekov {
namespace {

FlatSphere flatten(const Ball& ball, int part) {
  const Vec3 c = ball.centre;
  return {{static_cast<float>(c.x), static_cast<float>(c.y), static_cast<float>(c.z)},
          static_cast<float>(ball.radius),
          part};
}

Ball enclose(const std::vector<Ball>& balls) {
  Vec3 low = balls[0].centre, high = low;
  for (const Ball& ball : balls) {
    low = lowest(low, ball.centre - ball.radius * Vec3{1, 1, 1});
    high = highest(high, ball.centre + ball.radius * Vec3{1, 1, 1});
  }
  Ball bound{0.5 * (low + high), 0};
  for (const Ball& ball : balls) {
    bound.radius = std::max(bound.radius, norm(ball.centre - bound.centre) + ball.radius);
  }
  return bound;
}

}  // namespace

FlatFrame flatten(const Frame& frame) {
  FlatFrame flat;
  float* out = flat.m;
  for (Vec3 column : {frame.x, frame.y, frame.z, frame.origin}) {
    for (int i = 0; i < 3; ++i) *out++ = static_cast<float>(column[i]);
  }
  return flat;
}

Arm::Arm(int variables, std::vector<Joint> joints, std::vector<Mount> links,
         const std::vector<std::pair<int, int>>& pairs)
    : variables_(variables), joints_(std::move(joints)), links_(std::move(links)) {
  if (variables < 1 || variables > kMaxJoints || joint_count() > kMaxJoints) {
    throw std::invalid_argument("the number of joints is out of range");
  }
  for (const Joint& joint : joints_) {
    if (joint.parent < 0 || joint.parent > static_cast<int>(flat_joints_.size()) ||
        joint.variable < 0 || joint.variable >= variables) {
      throw std::invalid_argument("a joint has no such parent or variable");
    }
    flat_joints_.push_back({flatten(joint.origin), joint.parent, joint.variable, joint.prismatic,
                            static_cast<float>(joint.multiplier),
                            static_cast<float>(joint.offset)});
  }
  for (const Mount& mount : links_) add_link(mount);
  for (auto [a, b] : pairs) add_pair(a, b);
  flat_ = {
      flat_joints_.data(), flat_links_.data(), spheres_.data(), levers_.data(),
      pairs_.data(),       joint_count(),      link_count(),    static_cast<int>(pairs_.size())};
}

void Arm::add_link(const Mount& mount) {
  const int body = static_cast<int>(flat_links_.size());
  const int first_sphere = static_cast<int>(spheres_.size());
  std::vector<Ball> balls;
  for (size_t i = 0; i < mount.solid->pieces.size(); ++i) {
    for (const Ball& ball : mount.solid->covers.at(i)) {
      balls.push_back({mount.pose * ball.centre, ball.radius});
      spheres_.push_back(flatten(balls.back(), static_cast<int>(parts_.size())));
    }
    parts_.push_back({&mount.solid->pieces[i], mount.frame, body, mount.pose});
  }
  if (balls.empty() || balls.size() > kMaxSpheres || mount.frame < 1 ||
      mount.frame > joint_count()) {
    throw std::invalid_argument("a link needs a moving frame and a few spheres");
  }
  const int sphere_count = static_cast<int>(balls.size());
  const Ball bound = enclose(balls);
  balls.push_back({bound.centre, 0});

  // Going toward the root, replace each ball by one around everywhere that the joint can take it.
  std::vector<Lever> levers;
  for (int frame = mount.frame; frame; frame = joints_[frame - 1].parent) {
    const Joint& joint = joints_[frame - 1];
    double reach = 0;
    for (Ball& ball : balls) {
      const Vec3 c = ball.centre;
      ball.radius += joint.prismatic ? joint.travel : std::hypot(c.x, c.y);
      ball.centre = joint.origin * (joint.prismatic ? c : Vec3{0, 0, c.z});
      reach = std::max(reach, ball.radius);
    }
    levers.push_back({frame - 1, static_cast<float>(joint.prismatic ? 1 : reach) * 1.000001f});
  }
  for (const Ball& ball : balls) extent_ = std::max(extent_, norm(ball.centre) + ball.radius);
  flat_links_.push_back({mount.frame, first_sphere, sphere_count, static_cast<int>(levers_.size()),
                         static_cast<int>(levers.size()), flatten(bound, -1)});
  levers_.insert(levers_.end(), levers.rbegin(), levers.rend());
}

void Arm::add_pair(int a, int b) {
  if (flat_links_.at(a).frame < flat_links_.at(b).frame) std::swap(a, b);
  const FlatLink &first = flat_links_[a], &second = flat_links_[b];
  if (first.frame != second.frame) {
    const Lever *x = &levers_[first.first_lever], *y = &levers_[second.first_lever];
    int shared = 0;
    while (shared < std::min(first.levers, second.levers) && x[shared].joint == y[shared].joint) {
      ++shared;
    }
    pairs_.push_back({a, b, shared ? x[shared - 1].joint + 1 : 0, shared});
    return;
  }
  for (const Piece& one : links_[a].solid->pieces) {
    for (const Piece& other : links_[b].solid->pieces) {
      const Encounter pair{&one, &other, {links_[a].pose}, {links_[b].pose}, 1};
      if (!rigid_contact_ && !pair.apart(kTouch)) rigid_contact_ = {a, b};
    }
  }
}

void Arm::place(State& state) const {
  state.frames[0] = Frame::identity();
  for (size_t j = 0; j < joints_.size(); ++j) {
    const Joint& joint = joints_[j];
    const Frame at = state.frames[joint.parent] * joint.origin;
    const double value = joint.multiplier * state.q[joint.variable] + joint.offset;
    if (joint.prismatic) {
      state.frames[j + 1] = {at.x, at.y, at.z, at.origin + value * at.z};
    } else {
      const double s = std::sin(value), c = std::cos(value);
      state.frames[j + 1] = {c * at.x + s * at.y, c * at.y - s * at.x, at.z, at.origin};
    }
  }
}

// A curve leaves its chord by at most an eighth of its largest second derivative. For a point, the
// mixed derivative by two joints is at most its reach from the outer one, if the inner one turns.
double Arm::stray(int link, int shared, const double* change, const double* bow) const {
  const FlatLink& flat = flat_links_[link];
  double total = 0, turned = 0;
  for (int k = shared; k < flat.levers; ++k) {
    const Lever& lever = levers_[flat.first_lever + k];
    const Joint& joint = joints_[lever.joint];
    const double moved = std::abs(joint.multiplier * change[joint.variable]);
    const double turn = joint.prismatic ? 0 : moved;
    total += lever.reach *
             (std::abs(joint.multiplier) * bow[joint.variable] + moved * (2 * turned + turn) / 8);
    turned += turn;
  }
  return total;
}

}  // namespace pchekov
