// Samples of a linear system driven by Gaussian noise.
#pragma once

#include <cstdint>

namespace pchekov {

// z[0] = initial w and z[t + 1] = transitions[t] z[t] + inputs[t] w[t], all row-major.
struct LinearSystem {
  int size, steps, initial_normals, normals;
  const double *initial, *transitions, *inputs;
};

// Writes the first `kept` entries of z as (steps + 1, kept, count), for a multiple of kLanes.
void simulate(const LinearSystem& system, int kept, long count, uint64_t seed, float* out);

}  // namespace pchekov
