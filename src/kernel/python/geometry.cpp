// Python's way to solids and arms.
#include "../arm.hpp"
#include "arrays.hpp"

namespace pchekov {
namespace {

using Kind = Piece::Kind;
using SolidPointer = std::shared_ptr<Solid>;

std::vector<Vec3> points(const Doubles& array) {
  const double* p = shaped(array, {kAny, 3});
  std::vector<Vec3> result(array.shape(0));
  for (Vec3& point : result) point = {p[0], p[1], p[2]}, p += 3;
  return result;
}

std::vector<Leaf> leaves(const Doubles& array) {
  const double* p = shaped(array, {kAny, 3, 3});
  std::vector<Leaf> result(array.shape(0));
  for (Leaf& leaf : result) {
    for (Vec3& point : leaf) point = {p[0], p[1], p[2]}, p += 3;
  }
  return result;
}

std::vector<Ball> balls(const Doubles& array) {
  const double* p = shaped(array, {kAny, 4});
  std::vector<Ball> result(array.shape(0));
  for (Ball& ball : result) ball = {{p[0], p[1], p[2]}, p[3]}, p += 4;
  return result;
}

SolidPointer primitive(Kind kind, double x, double y, double z,
                       const std::optional<Doubles>& cover) {
  if (kind == Kind::kTriangles || kind == Kind::kCubes) throw py::value_error("not a primitive");
  auto solid = std::make_shared<Solid>();
  solid->pieces.emplace_back(kind, Vec3{x, y, z});
  if (cover) solid->covers.push_back(balls(*cover));
  return solid;
}

SolidPointer hulls(const std::vector<std::tuple<Doubles, Doubles, Doubles>>& pieces, bool convex) {
  auto solid = std::make_shared<Solid>();
  for (const auto& [triangles, hull, cover] : pieces) {
    if (triangles.size() == 0) throw py::value_error("a piece has no triangles");
    solid->pieces.emplace_back(Kind::kTriangles, leaves(triangles), points(hull), convex);
    solid->covers.push_back(balls(cover));
  }
  return solid;
}

SolidPointer patchwork(Kind kind, const Doubles& array, double extent) {
  std::vector<Leaf> all = leaves(array);
  return unlocked([&] { return std::make_shared<Solid>(patches(kind, std::move(all), extent)); });
}

Frame frame_of(const Doubles& matrix) { return Frame::from_matrix(shaped(matrix, {4, 4})); }

using JointRow = std::tuple<Doubles, int, int, bool, double, double, double>;

std::shared_ptr<Arm> make_arm(int variables, const std::vector<JointRow>& joint_rows,
                              const std::vector<std::tuple<SolidPointer, int, Doubles>>& link_rows,
                              const std::vector<std::pair<int, int>>& pairs) {
  std::vector<Joint> joints;
  for (const auto& [origin, parent, variable, prismatic, multiplier, offset, travel] : joint_rows) {
    joints.push_back({frame_of(origin), parent, variable, prismatic, multiplier, offset, travel});
  }
  std::vector<Mount> links;
  for (const auto& [solid, frame, pose] : link_rows)
    links.push_back({solid, frame, frame_of(pose)});
  return std::make_shared<Arm>(variables, std::move(joints), std::move(links), pairs);
}

// The poses (k, 4, 4) and Jacobians (k, 6, n) of something at `offset` in a frame.
py::tuple locate(const Arm& arm, const Doubles& configurations, int frame, const Doubles& offset) {
  const py::ssize_t n = arm.variables();
  const double* q = shaped(configurations, {kAny, n});
  const py::ssize_t count = configurations.shape(0);
  if (frame < 0 || frame > arm.joint_count()) throw py::index_error("no such frame");
  const Frame local = frame_of(offset);
  py::array_t<double> poses({count, py::ssize_t{4}, py::ssize_t{4}}),
      jacobians({count, py::ssize_t{6}, n});
  double *pose = poses.mutable_data(), *jacobian = jacobians.mutable_data();
  unlocked([&] {
    std::fill_n(jacobian, count * 6 * n, 0.0);
    State state;
    for (py::ssize_t i = 0; i < count; ++i, jacobian += 6 * n) {
      std::copy_n(q + i * n, n, state.q);
      arm.place(state);
      const Frame at = state.frames[frame] * local;
      for (int row = 0; row < 3; ++row) {
        for (Vec3 column : {at.x, at.y, at.z, at.origin}) *pose++ = column[row];
      }
      for (double value : {0, 0, 0, 1}) *pose++ = value;
      arm.twists(state, frame, 0, at.origin, [&](int j, Vec3 linear, Vec3 angular) {
        for (int row = 0; row < 3; ++row) {
          jacobian[row * n + j] += linear[row];
          jacobian[(3 + row) * n + j] += angular[row];
        }
      });
    }
  });
  return py::make_tuple(poses, jacobians);
}

// For each variable, the fastest that it can move any point.
py::array_t<double> reaches(const Arm& arm) {
  const FlatArm& flat = arm.flat();
  std::vector<double> most(arm.variables()), own;
  for (const FlatLink* link = flat.links; link != flat.links + flat.link_count; ++link) {
    own.assign(most.size(), 0);
    for (int k = 0; k < link->levers; ++k) {
      const Lever& lever = flat.levers[link->first_lever + k];
      const FlatJoint& joint = flat.joints[lever.joint];
      own[joint.variable] += lever.reach * std::abs(joint.multiplier);
      most[joint.variable] = std::max(most[joint.variable], own[joint.variable]);
    }
  }
  return to_array(most);
}

}  // namespace

void bind_geometry(py::module_& module) {
  py::enum_<Kind>(module, "Kind")
      .value("BOX", Kind::kBox)
      .value("SPHERE", Kind::kSphere)
      .value("CYLINDER", Kind::kCylinder)
      .value("CONE", Kind::kCone)
      .value("TRIANGLES", Kind::kTriangles)
      .value("CUBES", Kind::kCubes);
  py::class_<Solid, SolidPointer>(module, "Solid");
  module.def("primitive", primitive);
  module.def("hulls", hulls);
  module.def("patchwork", patchwork);
  py::class_<Arm, std::shared_ptr<Arm>>(module, "Arm")
      .def(py::init(&make_arm))
      .def("locate", locate)
      .def("reaches", reaches);
}

}  // namespace pchekov
