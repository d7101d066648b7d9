#include "simulation.hpp"

#include <algorithm>
#include <vector>

#include "lanes.hpp"
#include "random.hpp"

namespace pchekov {

void simulate(const LinearSystem& system, int kept, long count, uint64_t seed, float* out) {
  const int size = system.size, normals = std::max(system.normals, system.initial_normals);
  std::vector<Entry> entries;
  std::vector<LinearStep> steps;
  const auto add = [&](int row, int first_column, const double* values, int columns) {
    for (int i = 0; i < columns; ++i) {
      if (values[i] != 0) entries.push_back({row, first_column + i, static_cast<float>(values[i])});
    }
  };
  for (long t = -1; t < system.steps; ++t) {
    const size_t before = entries.size();
    const int drawn = t < 0 ? system.initial_normals : system.normals;
    for (int row = 0; row < size; ++row) {
      if (t >= 0) add(row, 0, system.transitions + (t * size + row) * size, size);
      add(row, size,
          t < 0 ? system.initial + row * drawn : system.inputs + (t * size + row) * drawn, drawn);
    }
    steps.push_back({nullptr, static_cast<int>(entries.size() - before), drawn});
  }
  const Entry* next = entries.data();
  for (LinearStep& step : steps) {
    step.entries = next;
    next += step.entry_count;
  }

  Random random{seed};
  std::vector<Row> scratch(2 * (size + normals + 1));
  for (long first = 0; first < count; first += kLanes) {
    uint32_t seeds[4 * kLanes];
    for (uint32_t& word : seeds) word = static_cast<uint32_t>(random.next() >> 32);
    lanes().simulate(steps.data(), system.steps + 1, size, normals, kept, seeds, scratch.data(),
                     out + first, count);
  }
}

}  // namespace pchekov
