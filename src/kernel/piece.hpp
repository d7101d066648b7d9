// Collision geometry: solid primitives, and triangles or cubes under a tree of boxes.
#pragma once

#include <array>
#include <climits>
#include <vector>

#include "algebra.hpp"

namespace pchekov {

struct OrientedBox {
  Frame frame;
  Vec3 half;
};

// A triangle, or a cube as its lowest corner and twice its highest.
using Leaf = std::array<Vec3, 3>;

// A piece is a hierarchy of convex elements, each of which encloses those below it. An element is
// kOutline, a node of the tree (its index) or a leaf (the complement of its index).
class Piece {
 public:
  enum class Kind { kBox, kSphere, kCylinder, kCone, kTriangles, kCubes };
  static constexpr int kOutline = INT_MIN;

  // A primitive that fills the box of these half extents.
  Piece(Kind kind, Vec3 half);
  // Leaves, outlined by their convex hull where that is given, and otherwise by a box.
  Piece(Kind kind, std::vector<Leaf> leaves, std::vector<Vec3> hull, bool convex);

  // The point of an element that is farthest along the direction, before rounding.
  Vec3 support(int element, Vec3 direction) const;
  // How far the piece extends beyond its support points: the radius of a sphere.
  double rounding() const { return kind_ == Kind::kSphere ? box_.half.x : 0; }
  // Whether an element is real geometry, and not just a bound.
  bool exact(int element) const { return element == kOutline ? leaves_.empty() : element < 0; }
  // The one or two elements below an inexact one; returns their number.
  int children(int element, int out[2]) const;
  Vec3 centre(int element) const;
  // A point of the element's box that is nearest to the given one.
  Vec3 nearest(int element, Vec3 point) const;
  double size(int element) const;

  Kind kind() const { return kind_; }
  // Whether distances to the outline are distances to the piece.
  bool convex() const { return convex_; }
  bool has_hull() const { return !hull_.empty(); }
  const OrientedBox& box() const { return box_; }

 private:
  struct Node {
    OrientedBox box;
    int below[2];
  };
  int build(int begin, int end);

  Kind kind_;
  bool convex_;
  OrientedBox box_;
  int root_ = 0;
  std::vector<Leaf> leaves_;
  std::vector<Node> nodes_;
  std::vector<Vec3> hull_;
  std::vector<float> hull_lanes_;  // x, y and z in turn, a block of lanes at a time
};

// A shape, as pieces in one frame. A shape that moves also has spheres that enclose each piece.
struct Solid {
  std::vector<Piece> pieces;
  std::vector<std::vector<Ball>> covers;
};

// Groups leaves into pieces about `extent` across, so that most of a large shape can be culled.
Solid patches(Piece::Kind kind, std::vector<Leaf> leaves, double extent);

}  // namespace pchekov
