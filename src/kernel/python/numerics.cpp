// Python's way to the loops that know no geometry.
#include "../distributions.hpp"
#include "../hinges.hpp"
#include "../lanes.hpp"
#include "../pace.hpp"
#include "../simulation.hpp"
#include "arrays.hpp"

namespace pchekov {
namespace {

int extent(const py::array& array, int axis) { return static_cast<int>(array.shape(axis)); }

py::tuple solve_hinges(const Doubles& cost, const Doubles& slope, const Doubles& low,
                       const Doubles& high, const Input<int>& first, const Doubles& weights,
                       const Doubles& gradients, const Doubles& shortfall,
                       const Doubles& stiffness) {
  const int m = extent(slope, 0), n = extent(slope, 1), k = extent(first, 0);
  const HingeProblem problem{m,
                             n,
                             k,
                             shaped(cost, {m, m}),
                             shaped(slope, {m, n}),
                             shaped(low, {m, n}),
                             shaped(high, {m, n}),
                             shaped(first, {k}),
                             shaped(weights, {k, 4}),
                             shaped(gradients, {k, n}),
                             shaped(shortfall, {k}),
                             shaped(stiffness, {k})};
  for (int i = 0; i < k; ++i) {
    if (problem.first[i] < 0 || problem.first[i] > m - 4) throw py::index_error("no such point");
  }
  py::array_t<double> x({m, n});
  const double value = unlocked([&, out = x.mutable_data()] { return solve(problem, out); });
  return py::make_tuple(x, value);
}

py::array_t<double> pace(const Doubles& tangents, const Doubles& curvatures, double step,
                         const Doubles& max_velocity, const Doubles& max_acceleration,
                         double initial) {
  const int m = extent(tangents, 0), n = extent(tangents, 1);
  if (m < 2) throw py::value_error("a path needs two points");
  const PaceProblem problem{m,
                            n,
                            step,
                            initial,
                            shaped(tangents, {m, n}),
                            shaped(curvatures, {m, n}),
                            shaped(max_velocity, {n}),
                            shaped(max_acceleration, {n})};
  py::array_t<double> rates(m);
  unlocked([&, out = rates.mutable_data()] { fastest_pace(problem, out); });
  return rates;
}

py::array_t<float> simulated(const Doubles& initial, const Doubles& transitions,
                             const Doubles& inputs, int kept, int count, uint64_t seed) {
  const int size = extent(initial, 0), steps = extent(transitions, 0);
  const LinearSystem system{size,
                            steps,
                            extent(initial, 1),
                            extent(inputs, 2),
                            shaped(initial, {size, kAny}),
                            shaped(transitions, {steps, size, size}),
                            shaped(inputs, {steps, size, kAny})};
  if (count % kLanes || kept > size)
    throw py::value_error("executions come in whole blocks of lanes");
  py::array_t<float> states({steps + 1, kept, count});
  unlocked([&, out = states.mutable_data()] { simulate(system, kept, count, seed, out); });
  return states;
}

}  // namespace

void bind_numerics(py::module_& module) {
  module.def("solve_hinges", solve_hinges);
  module.def("fastest_pace", pace);
  module.def("simulate", simulated);
  module.def("normal_cdf", py::vectorize(normal_cdf));
  module.def("normal_quantile", py::vectorize(normal_quantile));
  module.def("normal_radius", normal_radius);
  module.def("binomial_upper_bound", binomial_upper_bound);
}

}  // namespace pchekov
