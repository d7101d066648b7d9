#include "regions.hpp"

namespace pchekov {
namespace {

constexpr Vec3 kUnitAxes[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};

void bound_both_sides(double coordinate, double limit, Vec3 slope, Bound* out) {
  out[0] = {limit - coordinate, limit, -slope};
  out[1] = {limit + coordinate, limit, slope};
}

// The sides of a box inside the ball (or disc), which reaches out toward the point.
void bound_round(Vec3 point, int size, double radius, Bound* out) {
  if (size == 2) point.z = 0;
  const double distance = norm(point);
  // A reflection that takes the first axis to the point's direction, or to its opposite.
  Vec3 mirror = (1 / std::max(distance, 1e-300)) * point;
  mirror.x += mirror.x < 0 ? -1 : 1;
  const double along = std::clamp((1 + distance / radius) / 2, 1 / std::sqrt(size), 0.999);
  const double across = std::sqrt((1 - along * along) / (size - 1));
  for (int i = 0; i < size; ++i) {
    const Vec3 axis = kUnitAxes[i] - (2 * mirror[i] / dot(mirror, mirror)) * mirror;
    bound_both_sides(dot(axis, point), radius * (i ? across : along), axis, out + 2 * i);
  }
}

Vec3 rotation_vector(const Frame& r) {
  // Each row is the quaternion (x, y, z, w) times four times one of its own components.
  const double rows[4][4] = {
      {1 + r.x.x - r.y.y - r.z.z, r.x.y + r.y.x, r.x.z + r.z.x, r.y.z - r.z.y},
      {r.x.y + r.y.x, 1 - r.x.x + r.y.y - r.z.z, r.y.z + r.z.y, r.z.x - r.x.z},
      {r.x.z + r.z.x, r.y.z + r.z.y, 1 - r.x.x - r.y.y + r.z.z, r.x.y - r.y.x},
      {r.y.z - r.z.y, r.z.x - r.x.z, r.x.y - r.y.x, 1 + r.x.x + r.y.y + r.z.z}};
  int best = 3;
  for (int i = 0; i < 3; ++i) best = rows[i][i] > rows[best][best] ? i : best;
  const Vec3 axis{rows[best][0], rows[best][1], rows[best][2]};
  const double w = rows[best][3], angle = 2 * std::atan2(norm(axis), std::abs(w));
  return (std::copysign(angle, w) / std::max(norm(axis), 1e-300)) * axis;
}

}  // namespace

Bounds Region::bounds(Vec3 point) const {
  const Vec3 local = pose.unrotate(point - pose.origin);
  Bounds result;
  if (round) bound_round(local, round, radius, result.data());
  std::vector<Bound> near = faces;
  for (Bound& face : near) face.value += dot(face.slope, local);
  std::sort(near.begin(), near.end(),
            [](const Bound& a, const Bound& b) { return a.value < b.value; });
  for (size_t i = 2 * round; i < result.size(); ++i)
    result[i] = near[i % std::min<size_t>(near.size(), 6)];
  for (Bound& bound : result) bound.slope = pose.rotate(bound.slope);
  return result;
}

Bounds euler_bounds(const Frame& r, Vec3 tolerances) {
  const double sin_y = r.z.x, cos_y = std::sqrt(r.z.y * r.z.y + r.z.z * r.z.z);
  // Where x and z turn about one axis, MoveIt holds the whole turn against both tolerances.
  const bool singular = cos_y < 4e-12;
  const double x = singular ? std::atan2(r.y.z, r.y.y) : std::atan2(-r.z.y, r.z.z);
  const double z = singular ? x : std::atan2(-r.y.x, r.x.x);
  const Vec3 y_rate{0, std::cos(x), std::sin(x)};
  const Vec3 z_rate = (1 / std::max(cos_y, 1e-2)) * Vec3{0, -y_rate.z, y_rate.y};
  Bounds result;
  bound_both_sides(x, tolerances.x, kUnitAxes[0] - sin_y * z_rate, &result[0]);
  bound_both_sides(std::atan2(sin_y, cos_y), tolerances.y, y_rate, &result[2]);
  bound_both_sides(z, tolerances.z, z_rate, &result[4]);
  return result;
}

Bounds rotation_vector_bounds(const Frame& rotation, const Frame& axes, Vec3 tolerances) {
  const Vec3 v = rotation_vector(rotation);
  const double angle = std::max(norm(v), 1e-3);
  const double bend = (1 - angle / 2 / std::tan(angle / 2)) / (angle * angle);
  Bounds result;
  for (int i = 0; i < 3; ++i) {
    const Vec3 axis = axes.unrotate(kUnitAxes[i]), turned = cross(v, axis);
    const Vec3 slope = axis + 0.5 * turned + bend * cross(v, turned);
    bound_both_sides(dot(axis, v), tolerances[i], slope, &result[2 * i]);
  }
  return result;
}

}  // namespace pchekov
