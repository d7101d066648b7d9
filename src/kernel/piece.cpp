#include "piece.hpp"

#include "gjk.hpp"
#include "lanes.hpp"

namespace pchekov {
namespace {

Vec3 middle(const Leaf& leaf) { return (1.0 / 3) * (leaf[0] + leaf[1] + leaf[2]); }

Vec3 box_support(Vec3 half, Vec3 d) {
  return {std::copysign(half.x, d.x), std::copysign(half.y, d.y), std::copysign(half.z, d.z)};
}

Vec3 box_support(const OrientedBox& box, Vec3 d) {
  return box.frame * box_support(box.half, box.frame.unrotate(d));
}

Vec3 rim(double radius, Vec3 d, double height) {
  const double across = std::sqrt(d.x * d.x + d.y * d.y);
  const double scale = across > 1e-14 ? radius / across : 0;
  return {scale * d.x, scale * d.y, height};
}

// The smallest box with the given axes around the leaves.
OrientedBox fit(const Leaf* begin, const Leaf* end, Frame axes) {
  Vec3 low{kInfinity, kInfinity, kInfinity}, high = -low;
  for (const Leaf* leaf = begin; leaf != end; ++leaf) {
    for (Vec3 point : *leaf) {
      low = lowest(low, axes.unrotate(point));
      high = highest(high, axes.unrotate(point));
    }
  }
  axes.origin = axes.rotate(0.5 * (low + high));
  return {axes, 0.5 * (high - low)};
}

// Axes along the mean normal of the triangles and their longest spread across it.
Frame surface_axes(const Leaf* begin, const Leaf* end) {
  Vec3 z{0, 0, 0}, mean{0, 0, 0};
  for (const Leaf* leaf = begin; leaf != end; ++leaf) {
    const Vec3 normal = cross((*leaf)[1] - (*leaf)[0], (*leaf)[2] - (*leaf)[0]);
    z = dot(z, normal) < 0 ? z - normal : z + normal;
    mean = mean + (1.0 / static_cast<double>(end - begin)) * middle(*leaf);
  }
  if (norm(z) < 1e-18) return Frame::identity();
  z = (1 / norm(z)) * z;
  Vec3 u = cross(z, std::abs(z.x) < 0.7 ? Vec3{1, 0, 0} : Vec3{0, 1, 0});
  u = (1 / norm(u)) * u;
  const Vec3 v = cross(z, u);
  double stretch = 0, shear = 0;
  for (const Leaf* leaf = begin; leaf != end; ++leaf) {
    for (Vec3 point : *leaf) {
      const double a = dot(u, point - mean), b = dot(v, point - mean);
      stretch += a * a - b * b;
      shear += 2 * a * b;
    }
  }
  const double angle = 0.5 * std::atan2(shear, stretch);
  const Vec3 x = std::cos(angle) * u + std::sin(angle) * v;
  return {x, cross(z, x), z, {0, 0, 0}};
}

OrientedBox enclose(Piece::Kind kind, const Leaf* begin, const Leaf* end) {
  const OrientedBox upright = fit(begin, end, Frame::identity());
  if (kind == Piece::Kind::kCubes) return upright;
  const OrientedBox tilted = fit(begin, end, surface_axes(begin, end));
  const auto area = [](Vec3 h) { return h.x * h.y + h.y * h.z + h.z * h.x; };
  return area(tilted.half) < area(upright.half) ? tilted : upright;
}

// Orders the leaves so that each half is compact, and returns where the second begins.
Leaf* halve(Leaf* begin, Leaf* end) {
  Vec3 low = middle(*begin), high = low;
  for (const Leaf* leaf = begin; leaf != end; ++leaf) {
    low = lowest(low, middle(*leaf));
    high = highest(high, middle(*leaf));
  }
  const Vec3 spread = high - low;
  const int axis = spread.x >= std::max(spread.y, spread.z) ? 0 : spread.y >= spread.z ? 1 : 2;
  Leaf* half = begin + (end - begin) / 2;
  std::nth_element(begin, half, end, [axis](const Leaf& a, const Leaf& b) {
    return a[0][axis] + a[1][axis] + a[2][axis] < b[0][axis] + b[1][axis] + b[2][axis];
  });
  return half;
}

void add_patches(Piece::Kind kind, Leaf* begin, Leaf* end, double extent, Solid& solid) {
  if (end - begin == 1 || 2 * norm(fit(begin, end, Frame::identity()).half) <= extent) {
    solid.pieces.emplace_back(kind, std::vector<Leaf>(begin, end), std::vector<Vec3>(), false);
    return;
  }
  Leaf* half = halve(begin, end);
  add_patches(kind, begin, half, extent, solid);
  add_patches(kind, half, end, extent, solid);
}

}  // namespace

Piece::Piece(Kind kind, Vec3 half) : kind_(kind), convex_(true), box_{Frame::identity(), half} {}

Piece::Piece(Kind kind, std::vector<Leaf> leaves, std::vector<Vec3> hull, bool convex)
    : kind_(kind), convex_(convex), leaves_(std::move(leaves)), hull_(std::move(hull)) {
  nodes_.reserve(leaves_.size() - 1);
  root_ = build(0, static_cast<int>(leaves_.size()));
  box_ = root_ >= 0 ? nodes_[0].box : enclose(kind, leaves_.data(), leaves_.data() + 1);
  convex_ |= root_ < 0;
  while (hull_.size() % kLanes) hull_.push_back(hull_.back());
  for (size_t block = 0; block < hull_.size(); block += kLanes) {
    for (int axis = 0; axis < 3; ++axis) {
      for (size_t i = block; i < block + kLanes; ++i) {
        hull_lanes_.push_back(static_cast<float>(hull_[i][axis] - box_.frame.origin[axis]));
      }
    }
  }
}

int Piece::build(int begin, int end) {
  if (end - begin == 1) return ~begin;
  Leaf* leaves = leaves_.data();
  const int node = static_cast<int>(nodes_.size());
  nodes_.push_back({enclose(kind_, leaves + begin, leaves + end), {0, 0}});
  const int half = static_cast<int>(halve(leaves + begin, leaves + end) - leaves);
  nodes_[node].below[0] = build(begin, half);
  nodes_[node].below[1] = build(half, end);
  return node;
}

Vec3 Piece::support(int element, Vec3 d) const {
  if (element == kOutline) {
    const Vec3 half = box_.half;
    if (kind_ == Kind::kBox) return box_support(half, d);
    if (kind_ == Kind::kSphere) return {0, 0, 0};
    if (kind_ == Kind::kCylinder) return rim(half.x, d, std::copysign(half.z, d.z));
    if (kind_ == Kind::kCone) {
      const Vec3 base = rim(half.x, d, -half.z);
      return dot(base, d) > half.z * d.z ? base : Vec3{0, 0, half.z};
    }
    if (has_hull()) {
      return hull_[lanes().farthest(hull_lanes_.data(), static_cast<int>(hull_.size()),
                                    static_cast<float>(d.x), static_cast<float>(d.y),
                                    static_cast<float>(d.z))];
    }
    element = root_;
  }
  if (element >= 0) return box_support(nodes_[element].box, d);
  const Leaf& leaf = leaves_[~element];
  if (kind_ == Kind::kCubes) {
    return {leaf[d.x > 0].x, leaf[d.y > 0].y, leaf[d.z > 0].z};
  }
  const double a = dot(leaf[0], d), b = dot(leaf[1], d), c = dot(leaf[2], d);
  return a >= std::max(b, c) ? leaf[0] : b >= c ? leaf[1] : leaf[2];
}

int Piece::children(int element, int out[2]) const {
  if (element == kOutline) element = root_;
  out[0] = element < 0 ? element : nodes_[element].below[0];
  out[1] = element < 0 ? element : nodes_[element].below[1];
  return element < 0 ? 1 : 2;
}

Vec3 Piece::centre(int element) const {
  if (element == kOutline) return box_.frame.origin;
  return element >= 0 ? nodes_[element].box.frame.origin : middle(leaves_[~element]);
}

Vec3 Piece::nearest(int element, Vec3 point) const {
  if (element < 0 && element != kOutline) return middle(leaves_[~element]);
  const OrientedBox& box = element == kOutline ? box_ : nodes_[element].box;
  const Vec3 local = box.frame.unrotate(point - box.frame.origin);
  return box.frame * highest(-box.half, lowest(box.half, local));
}

double Piece::size(int element) const {
  const Vec3 half = element == kOutline ? box_.half : nodes_[element].box.half;
  return dot(half, half);
}

Solid patches(Piece::Kind kind, std::vector<Leaf> leaves, double extent) {
  Solid solid;
  if (!leaves.empty()) {
    add_patches(kind, leaves.data(), leaves.data() + leaves.size(), extent, solid);
  }
  return solid;
}

}  // namespace pchekov
