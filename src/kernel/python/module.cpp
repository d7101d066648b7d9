// The Python module, and the choice of instruction set. Its types are in _kernel.pyi.
#include "../lanes.hpp"
#include "arrays.hpp"

namespace pchekov {

extern const LaneCode portable;
#ifdef PCHEKOV_X86
extern const LaneCode avx2, avx512;
#endif

const LaneCode* active_lanes = &portable;

namespace {

// Those that this processor can run, best last.
std::vector<const LaneCode*> supported() {
  std::vector<const LaneCode*> codes{&portable};
#ifdef PCHEKOV_X86
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) codes.push_back(&avx2);
  if (__builtin_cpu_supports("avx512f")) codes.push_back(&avx512);
#endif
  return codes;
}

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const LaneCode* code : supported()) names.emplace_back(code->name);
  return names;
}

void use_instruction_set(const std::string& name) {
  for (const LaneCode* code : supported()) {
    if (name != code->name) continue;
    active_lanes = code;
    return;
  }
  throw py::value_error("this processor has no instruction set " + name);
}

}  // namespace
}  // namespace pchekov

PYBIND11_MODULE(_kernel, module) {
  using namespace pchekov;
  active_lanes = supported().back();
  module.attr("LANES") = kLanes;
  module.attr("MAX_JOINTS") = kMaxJoints;
  module.def("instruction_sets", instruction_sets);
  module.def("use_instruction_set", use_instruction_set);
  bind_geometry(module);
  bind_queries(module);
  bind_tasks(module);
  bind_numerics(module);
}
