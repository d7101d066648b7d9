// A vector of floats as wide as the instruction set being compiled for, and its arithmetic.
#pragma once

#include "../lanes.hpp"

#if defined(__SSE2__)
#include <immintrin.h>
#endif

namespace pchekov {
namespace {

#if defined(__AVX512F__)
constexpr int kWidth = 16;
#elif defined(__AVX2__)
constexpr int kWidth = 8;
#else
constexpr int kWidth = 4;
#endif

using Floats = float __attribute__((vector_size(4 * kWidth), aligned(4), may_alias));
using Ints = int32_t __attribute__((vector_size(4 * kWidth), aligned(4), may_alias));
using Words = uint32_t __attribute__((vector_size(4 * kWidth), aligned(4), may_alias));

inline Floats all(float value) { return value - Floats{}; }
inline Floats load(const float* at) { return *reinterpret_cast<const Floats*>(at); }
inline void store(float* at, Floats value) { *reinterpret_cast<Floats*>(at) = value; }
inline Floats smaller(Floats a, Floats b) { return a < b ? a : b; }
inline Floats larger(Floats a, Floats b) { return a > b ? a : b; }
inline Floats magnitude(Floats a) { return (Floats)((Ints)a & 0x7fffffff); }

// One bit for each lane in which a <= b.
inline uint32_t at_most(Floats a, Floats b) {
#if defined(__AVX512F__)
  return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ);
#elif defined(__AVX2__)
  return static_cast<uint32_t>(_mm256_movemask_ps((__m256)(a <= b)));
#elif defined(__SSE2__)
  return static_cast<uint32_t>(_mm_movemask_ps((__m128)(a <= b)));
#else
  uint32_t bits = 0;
  for (int i = 0; i < kWidth; ++i) bits |= static_cast<uint32_t>(a[i] <= b[i]) << i;
  return bits;
#endif
}

inline Floats root(Floats a) {
#if defined(__AVX512F__)
  return _mm512_maskz_sqrt_ps(0xffff, a);
#elif defined(__AVX2__)
  return _mm256_sqrt_ps(a);
#else
  for (int i = 0; i < kWidth; ++i) a[i] = __builtin_sqrtf(a[i]);
  return a;
#endif
}

// The largest lane, in every lane.
inline Floats largest(Floats a) {
#if defined(__AVX512F__)
  a = larger(a, _mm512_maskz_shuffle_f32x4(0xffff, a, a, 0x4e));
  a = larger(a, _mm512_maskz_shuffle_f32x4(0xffff, a, a, 0xb1));
  a = larger(a, _mm512_maskz_permute_ps(0xffff, a, 0x4e));
  return larger(a, _mm512_maskz_permute_ps(0xffff, a, 0xb1));
#elif defined(__AVX2__)
  a = larger(a, _mm256_permute2f128_ps(a, a, 1));
  a = larger(a, _mm256_permute_ps(a, 0x4e));
  return larger(a, _mm256_permute_ps(a, 0xb1));
#else
  a = larger(a, Floats{a[2], a[3], a[0], a[1]});
  return larger(a, Floats{a[1], a[0], a[3], a[2]});
#endif
}

// Taylor series on an eighth of a turn, good to the last digit of a float.
inline void sine_cosine(Floats angle, Floats& sine, Floats& cosine) {
  const Floats half = angle < 0 ? all(-0.5f) : all(0.5f);
  const Ints quarter = __builtin_convertvector(angle * 0.63661977f + half, Ints);
  const Floats turns = __builtin_convertvector(quarter, Floats);
  const Floats x = angle - turns * 1.5703125f - turns * 4.8382679e-4f, y = x * x;
  const Floats s =
      x + x * y * (-1.f / 6 + y * (1.f / 120 + y * (-1.f / 5040 + y * (1.f / 362880))));
  const Floats c = 1 + y * (-0.5f + y * (1.f / 24 + y * (-1.f / 720 + y * (1.f / 40320))));
  const Ints odd = (quarter & 1) != 0;
  sine = (Floats)((Words)(odd ? c : s) ^ ((Words)(quarter & 2) << 30));
  cosine = (Floats)((Words)(odd ? s : c) ^ ((Words)((quarter + 1) & 2) << 30));
}

struct Points {
  Floats x, y, z;
};

inline Points operator+(const Points& a, const Points& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
inline Points operator-(const Points& a, const Points& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
inline Points operator*(Floats s, const Points& a) { return {s * a.x, s * a.y, s * a.z}; }
inline Floats dot(const Points& a, const Points& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Points all(const float* point) { return {all(point[0]), all(point[1]), all(point[2])}; }

struct Frames {
  Points x, y, z, origin;

  Points rotate(const Points& v) const { return v.x * x + v.y * y + v.z * z; }
  Points unrotate(const Points& v) const { return {dot(x, v), dot(y, v), dot(z, v)}; }
  Points place(const float* point) const { return rotate(all(point)) + origin; }
  Frames sees(const Frames& b) const {
    return {unrotate(b.x), unrotate(b.y), unrotate(b.z), unrotate(b.origin - origin)};
  }
};

// The frames of all joints, for the lanes of `q` from `first` on.
inline void forward_kinematics(const FlatArm& arm, const Row* q, int first, Frames* frames) {
  const Floats zero = all(0.f), one = all(1.f);
  frames[0] = {{one, zero, zero}, {zero, one, zero}, {zero, zero, one}, {zero, zero, zero}};
  for (int j = 0; j < arm.joint_count; ++j) {
    const FlatJoint& joint = arm.joints[j];
    const Frames& parent = frames[joint.parent];
    const float* m = joint.origin.m;
    const Points x = parent.rotate(all(m)), y = parent.rotate(all(m + 3));
    const Points z = parent.rotate(all(m + 6)), origin = parent.place(m + 9);
    const Floats value = load(q[joint.variable].lane + first) * joint.multiplier + joint.offset;
    if (joint.prismatic) {
      frames[j + 1] = {x, y, z, origin + value * z};
    } else {
      Floats s, c;
      sine_cosine(value, s, c);
      frames[j + 1] = {c * x + s * y, c * y - s * x, z, origin};
    }
  }
}

}  // namespace
}  // namespace pchekov
