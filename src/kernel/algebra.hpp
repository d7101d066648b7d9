// Vectors, rotations and rigid transforms in three dimensions.
#pragma once

#include <algorithm>
#include <cmath>

namespace pchekov {

struct Vec3 {
  double x, y, z;
  double operator[](int i) const { return i == 0 ? x : i == 1 ? y : z; }
};

inline Vec3 operator+(Vec3 a, Vec3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vec3 operator-(Vec3 a, Vec3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline Vec3 operator-(Vec3 a) { return {-a.x, -a.y, -a.z}; }
inline Vec3 operator*(double s, Vec3 a) { return {s * a.x, s * a.y, s * a.z}; }
inline double dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline double norm(Vec3 a) { return std::sqrt(dot(a, a)); }
inline Vec3 magnitudes(Vec3 a) { return {std::abs(a.x), std::abs(a.y), std::abs(a.z)}; }
inline Vec3 cross(Vec3 a, Vec3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline Vec3 lowest(Vec3 a, Vec3 b) {
  return {std::min(a.x, b.x), std::min(a.y, b.y), std::min(a.z, b.z)};
}
inline Vec3 highest(Vec3 a, Vec3 b) { return -lowest(-a, -b); }

// A rigid transform, as the three axes and the origin of a frame.
struct Frame {
  Vec3 x, y, z, origin;

  static Frame identity() { return {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 0, 0}}; }
  // From a row-major 4 x 4 matrix.
  static Frame from_matrix(const double* m) {
    return {{m[0], m[4], m[8]}, {m[1], m[5], m[9]}, {m[2], m[6], m[10]}, {m[3], m[7], m[11]}};
  }
  Vec3 rotate(Vec3 v) const { return v.x * x + v.y * y + v.z * z; }
  Vec3 unrotate(Vec3 v) const { return {dot(x, v), dot(y, v), dot(z, v)}; }
  Vec3 operator*(Vec3 point) const { return rotate(point) + origin; }
  Frame operator*(const Frame& b) const {
    return {rotate(b.x), rotate(b.y), rotate(b.z), *this * b.origin};
  }
  // The frame `b`, as seen from this one.
  Frame sees(const Frame& b) const {
    return {unrotate(b.x), unrotate(b.y), unrotate(b.z), unrotate(b.origin - origin)};
  }
};

struct Ball {
  Vec3 centre;
  double radius;
};

}  // namespace pchekov
