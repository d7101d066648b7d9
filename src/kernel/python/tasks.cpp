// Python's way to constraints and inverse kinematics.
#include "../ik.hpp"
#include "arrays.hpp"

namespace pchekov {
namespace {

using AnchorRow = std::pair<int, Doubles>;
using RegionRow = std::tuple<Doubles, Doubles, int, double>;
using PositionRow = std::tuple<AnchorRow, AnchorRow, std::vector<RegionRow>>;
using OrientationRow = std::tuple<AnchorRow, AnchorRow, Doubles, std::optional<Doubles>>;

Anchor anchor_of(const World& world, const AnchorRow& row) {
  if (row.first < 0 || row.first > world.arm().joint_count())
    throw py::index_error("no such frame");
  return {row.first, Frame::from_matrix(shaped(row.second, {4, 4}))};
}

// Each face is a row of its slope, its value at the origin and its room.
Region region_of(const RegionRow& row) {
  const auto& [pose, faces, round, radius] = row;
  Region region{Frame::from_matrix(shaped(pose, {4, 4})), {}, round, radius};
  const double* f = shaped(faces, {kAny, 5});
  for (py::ssize_t i = 0; i < faces.shape(0); ++i, f += 5) {
    region.faces.push_back({f[3], f[4], {f[0], f[1], f[2]}});
  }
  if (round != 3 && (region.faces.empty() || (round != 0 && round != 2))) {
    throw py::value_error("a region is a ball, a cylinder or a polytope");
  }
  return region;
}

std::shared_ptr<Task> make_task(std::shared_ptr<World> world,
                                const std::vector<PositionRow>& positions,
                                const std::vector<OrientationRow>& orientations) {
  std::vector<Constraint> all;
  for (const auto& [link, base, regions] : positions) {
    if (regions.empty()) throw py::value_error("a position constraint needs a region");
    all.push_back({anchor_of(*world, link), anchor_of(*world, base), {}, {}, {}});
    for (const RegionRow& row : regions) all.back().regions.push_back(region_of(row));
  }
  for (const auto& [link, base, tolerances, axes] : orientations) {
    const double* t = shaped(tolerances, {3});
    all.push_back({anchor_of(*world, link), anchor_of(*world, base), {}, {t[0], t[1], t[2]}, {}});
    if (axes) all.back().axes = Frame::from_matrix(shaped(*axes, {4, 4}));
  }
  return std::make_shared<Task>(std::move(world), std::move(all));
}

py::tuple slacks(const Task& task, const Doubles& configurations) {
  const py::ssize_t n = task.world().arm().variables(), m = task.bound_count();
  const double* q = shaped(configurations, {kAny, n});
  const py::ssize_t count = configurations.shape(0);
  py::array_t<double> values({count, m}), gradients({count, m, n}), rooms({count, m});
  double *value = values.mutable_data(), *gradient = gradients.mutable_data();
  unlocked([&, room = rooms.mutable_data()] {
    Slacks found;
    for (py::ssize_t i = 0; i < count; ++i) {
      task.measure(q + i * n, found);
      std::copy_n(found.values.data(), m, value + i * m);
      std::copy_n(found.rooms.data(), m, room + i * m);
      std::copy_n(found.gradients.data(), m * n, gradient + i * m * n);
    }
  });
  return py::make_tuple(values, gradients, rooms);
}

// The configurations after `move(solver, q)`, and what it returns for each.
template <class Result, class Move>
py::tuple move_each(const Task& task, const Doubles& seeds, const Doubles& lower,
                    const Doubles& upper, Move move) {
  const py::ssize_t n = task.world().arm().variables();
  std::vector<double> q = copied(seeds, {kAny, n});
  InverseKinematics solver(task, shaped(lower, {n}), shaped(upper, {n}));
  py::array_t<Result> results(seeds.shape(0));
  unlocked([&, out = results.mutable_data()] {
    for (size_t i = 0; i < q.size() / n; ++i) out[i] = move(solver, &q[i * n]);
  });
  return py::make_tuple(to_rows(q, n), results);
}

py::tuple project(const Task& task, const Doubles& seeds, const Doubles& lower,
                  const Doubles& upper, int iterations) {
  return move_each<bool>(task, seeds, lower, upper, [=](InverseKinematics& solver, double* q) {
    return solver.project(q, iterations);
  });
}

py::tuple push_clear(const Task& task, const Doubles& seeds, const Doubles& lower,
                     const Doubles& upper, double margin) {
  return move_each<double>(task, seeds, lower, upper, [=](InverseKinematics& solver, double* q) {
    return solver.push_clear(q, margin);
  });
}

}  // namespace

void bind_tasks(py::module_& module) {
  py::class_<Task, std::shared_ptr<Task>>(module, "Task")
      .def(py::init(&make_task))
      .def("slacks", slacks)
      .def("project", project)
      .def("push_clear", push_clear);
}

}  // namespace pchekov
