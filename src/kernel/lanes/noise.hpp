// Gaussian noise through a linear system, one execution in each lane.
#pragma once

#include "vector.hpp"

namespace pchekov {
namespace {

// Blackman and Vigna's xoshiro128++, with a stream of its own in each lane.
struct Generator {
  Words s[4];

  static Words rotated(Words x, int bits) { return (x << bits) | (x >> (32 - bits)); }

  // Uniform in (0, 1].
  Floats uniform() {
    const Words result = rotated(s[0] + s[3], 7) + s[0], shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotated(s[3], 11);
    return (__builtin_convertvector((Ints)(result >> 1), Floats) + 0.5f) * 0x1p-31f;
  }
};

inline Floats logarithm(Floats x) {
  const Ints exponent = ((Ints)x - 0x3f3504f3) >> 23;  // leaves a mantissa within sqrt(2) of 1
  const Floats mantissa = (Floats)((Words)x - ((Words)exponent << 23));
  const Floats z = (mantissa - 1) / (mantissa + 1), y = z * z;
  return __builtin_convertvector(exponent, Floats) * 0.69314718f +
         z * (2 + y * (2.f / 3 + y * (2.f / 5 + y * (2.f / 7 + y * (2.f / 9)))));
}

// Box and Muller's transform. It writes an even number of values.
inline void draw_normals(Generator& generator, int count, Floats* out) {
  for (int i = 0; i < count; i += 2) {
    const Floats radius = root(larger(-2 * logarithm(generator.uniform()), all(0.f)));
    Floats sine, cosine;
    sine_cosine(6.2831853f * generator.uniform(), sine, cosine);
    out[i] = radius * sine;
    out[i + 1] = radius * cosine;
  }
}

void simulate(const LinearStep* steps, int count, int size, int normals, int kept,
              const uint32_t* seeds, Row* scratch, float* out, long stride) {
  for (int first = 0; first < kLanes; first += kWidth) {
    Generator generator;
    for (int i = 0; i < 4; ++i) {
      generator.s[i] = *reinterpret_cast<const Words*>(seeds + i * kLanes + first);
    }
    Floats *state = reinterpret_cast<Floats*>(scratch), *next = state + size + normals + 1;
    for (int i = 0; i < size; ++i) state[i] = all(0.f);
    for (int t = 0; t < count; ++t) {
      draw_normals(generator, steps[t].normals, state + size);
      const Entry *entry = steps[t].entries, *end = entry + steps[t].entry_count;
      for (int row = 0; row < size; ++row) {
        Floats sum = all(0.f);
        for (; entry != end && entry->row == row; ++entry)
          sum += entry->value * state[entry->column];
        next[row] = sum;
      }
      for (int j = 0; j < kept; ++j) store(out + (long{t} * kept + j) * stride + first, next[j]);
      Floats* old = state;
      state = next;
      next = old;
    }
  }
}

}  // namespace
}  // namespace pchekov
