// Python's way to the questions that a world answers.
#include "../contacts.hpp"
#include "../fences.hpp"
#include "../trees.hpp"
#include "../watchlist.hpp"
#include "arrays.hpp"

namespace pchekov {
namespace {

using WorldPointer = std::shared_ptr<World>;

// Every query relies on finite numbers to end.
const double* configurations(const World& world, const Doubles& q) {
  const double* data = shaped(q, {kAny, world.arm().variables()});
  if (!std::all_of(data, data + q.size(), [](double value) { return std::abs(value) < 1e6; })) {
    throw py::value_error("a joint value is not finite or absurdly large");
  }
  return data;
}

Path path_of(const World& world, const Doubles& q) {
  const double* data = configurations(world, q);
  if (q.size() == 0) throw py::value_error("no configuration is given");
  return {data, data + q.size()};
}

Hermite curve_of(const World& world, const Doubles& times, const Doubles& q, const Doubles& v) {
  const double *positions = configurations(world, q), *velocities = configurations(world, v);
  if (q.size() == 0 || v.size() != q.size()) throw py::value_error("a curve needs points");
  return {world.arm().variables(), q.shape(0), shaped(times, {q.shape(0)}), positions, velocities};
}

WorldPointer make_world(std::shared_ptr<Arm> arm, const std::vector<std::shared_ptr<Solid>>& solids,
                        const Doubles& poses, const Input<uint8_t>& checked) {
  const auto count = static_cast<py::ssize_t>(solids.size());
  const double* pose = shaped(poses, {count, 4, 4});
  std::vector<Mount> fixtures;
  for (const auto& solid : solids)
    fixtures.push_back({solid, 0, Frame::from_matrix(pose)}), pose += 16;
  return std::make_shared<World>(arm, std::move(fixtures),
                                 copied(checked, {arm->link_count(), count}));
}

Clearance make_clearance(double margin, const std::vector<std::tuple<int, int, double>>& rows) {
  Clearance clearance{margin, {}};
  for (auto [a, b, least] : rows) clearance.exceptions.push_back({a, b, least});
  return clearance;
}

py::array_t<int> touching(const World& world, const Doubles& q) {
  const double* data = configurations(world, q);
  py::array_t<int> bodies({q.shape(0), py::ssize_t{2}});
  unlocked(
      [&, out = bodies.mutable_data(), count = q.shape(0)] { world.touching(data, count, out); });
  return bodies;
}

py::array_t<bool> lines_free(const World& world, const Doubles& from, const Doubles& to,
                             const Clearance& clearance) {
  const double *a = configurations(world, from), *b = configurations(world, to);
  if (from.size() != to.size()) throw py::value_error("each line needs two ends");
  const py::ssize_t n = world.arm().variables(), count = from.shape(0);
  py::array_t<bool> free(count);
  unlocked([&, out = free.mutable_data()] {
    for (py::ssize_t i = 0; i < count; ++i)
      out[i] = line_is_free(world, a + i * n, b + i * n, clearance);
  });
  return free;
}

std::optional<std::tuple<double, int, int>> curve_hit(const World& world, const Doubles& times,
                                                      const Doubles& q, const Doubles& v,
                                                      const Clearance& clearance) {
  const Hermite curve = curve_of(world, times, q, v);
  std::vector<double> cuts = curve.times();
  if (cuts.size() == 1) cuts.push_back(cuts[0]);
  const auto hit = unlocked([&] { return breach(world, curve, cuts, clearance); });
  if (!hit) return std::nullopt;
  return std::tuple{hit->time, hit->a, hit->b};
}

py::tuple contacts(const World& world, const Doubles& q, bool swept, double range, double tolerance,
                   double hull_slack, double precise) {
  const double* data = configurations(world, q);
  const Contacts found = unlocked([&, count = q.shape(0)] {
    return find_contacts(world, data, count, {swept, range, tolerance, hull_slack, precise});
  });
  return py::make_tuple(to_array(found.index), to_array(found.fraction), to_array(found.a),
                        to_array(found.b), to_array(found.distance),
                        to_rows(found.gradient, world.arm().variables()));
}

py::array_t<double> shortened(const World& world, const Doubles& q, const Clearance& clearance,
                              int attempts, uint64_t seed) {
  Path path = path_of(world, q);
  path = unlocked([&] { return shorten(world, std::move(path), clearance, attempts, seed); });
  return to_rows(path, world.arm().variables());
}

Trees make_trees(WorldPointer world, const Doubles& starts, const Doubles& goals,
                 const Doubles& lower, const Doubles& upper, const Clearance& clearance,
                 double stride, uint64_t seed) {
  const int n = world->arm().variables();
  return {world,
          path_of(*world, starts),
          path_of(*world, goals),
          copied(lower, {n}),
          copied(upper, {n}),
          clearance,
          stride,
          seed};
}

Watchlist make_watchlist(WorldPointer world, const Doubles& times, const Doubles& q,
                         const Doubles& v, double step, const Doubles& lower, const Doubles& upper,
                         const Doubles& bounds, const Doubles& typical) {
  const int n = world->arm().variables();
  Hermite curve = curve_of(*world, times, q, v);
  auto low = copied(lower, {n}), high = copied(upper, {n}), usual = copied(typical, {n});
  auto most = path_of(*world, bounds);
  const int steps = static_cast<int>(bounds.shape(0)) - 1;
  if (steps < 1) throw py::value_error("an execution needs at least one step");
  return unlocked(
      [&] { return Watchlist(world, std::move(curve), step, steps, low, high, most, usual); });
}

py::tuple judge(const Watchlist& list, const Input<float>& errors) {
  const float* data = shaped(errors, {list.steps() + 1, list.world().arm().variables(), kAny});
  const py::ssize_t count = errors.shape(2);
  if (count % kLanes) throw py::value_error("executions come in whole blocks of lanes");
  std::vector<Hit> hits(count);
  unlocked([&] { list.judge(data, count, hits.data()); });
  std::vector<double> times;
  std::vector<int> bodies;
  for (const Hit& hit : hits) {
    times.push_back(hit.time);
    bodies.insert(bodies.end(), {hit.a, hit.b});
  }
  return py::make_tuple(to_array(times), to_rows(bodies, 2));
}

py::tuple fences(const Watchlist& list) {
  const Fences all = unlocked([&] { return make_fences(list); });
  const int n = list.world().arm().variables();
  return py::make_tuple(to_array(all.time), to_array(all.room), to_rows(all.gradient, n),
                        to_array(all.kind), to_rows(all.curvature, n * n));
}

}  // namespace

void bind_queries(py::module_& module) {
  py::class_<Clearance>(module, "Clearance").def(py::init(&make_clearance));
  py::class_<World, WorldPointer>(module, "World")
      .def(py::init(&make_world))
      .def("touching", touching)
      .def("lines_free", lines_free)
      .def("curve_hit", curve_hit)
      .def("contacts", contacts, py::arg(), py::arg(), py::arg(), py::arg(), py::arg(),
           py::arg() = kInfinity)
      .def("shorten", shortened);
  py::class_<Trees>(module, "Trees")
      .def(py::init(&make_trees))
      .def("keep_to", &Trees::keep_to)
      .def("grow", [](Trees& trees, int count) {
        return to_array(unlocked([&] { return trees.grow(count); }));
      });
  py::class_<Watchlist>(module, "Watchlist")
      .def(py::init(&make_watchlist))
      .def("judge", judge)
      .def("fences", fences);
}

}  // namespace pchekov
