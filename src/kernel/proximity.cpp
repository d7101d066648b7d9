#include "proximity.hpp"

namespace pchekov {
namespace {

// One convex element of each piece.
struct Elements {
  const Encounter& pair;
  int a = Piece::kOutline, b = Piece::kOutline;

  Corner corner(Vec3 direction, int end) const {
    const Frame &pose_a = pair.pose_a[end], &pose_b = pair.pose_b[end];
    const Vec3 point = pose_a * pair.a->support(a, pose_a.unrotate(-direction));
    return {point - pose_b * pair.b->support(b, pose_b.unrotate(direction)), point, end};
  }
  Corner operator()(Vec3 direction) const {
    const Corner first = corner(direction, 0);
    if (pair.ends == 1) return first;
    const Corner second = corner(direction, 1);
    return dot(direction, second.difference - first.difference) < 0 ? second : first;
  }
  double rounding() const { return pair.a->rounding() + pair.b->rounding(); }
  bool exact() const { return pair.a->exact(a) && pair.b->exact(b); }
  // A first guess at the direction from b to a, which for a large box is normal to its nearest
  // face.
  Vec3 offset() const {
    const Frame& pose = pair.pose_b[0];
    const Vec3 centre = pose.unrotate(pair.pose_a[0] * pair.a->centre(a) - pose.origin);
    const Vec3 outward = centre - pair.b->nearest(b, centre);
    return pose.rotate(dot(outward, outward) > 1e-12 ? outward : centre - pair.b->centre(b));
  }

  Separation distance(Vec3 guess, double near, double far, Tolerance tolerance) const {
    tolerance.near += rounding();
    Separation result = gjk(*this, guess, near + rounding(), far + rounding(), tolerance);
    result.lower -= rounding();
    result.upper -= rounding();
    return result;
  }
  Separation test(double margin) const { return distance(offset(), margin, margin, {1e-7}); }
  // How far the middle of the elements is from a point.
  double remoteness(Vec3 point) const {
    const Vec3 u = pair.pose_a[0] * pair.a->centre(a) - point;
    const Vec3 v = pair.pose_b[0] * pair.b->centre(b) - point;
    return dot(u, u) + dot(v, v);
  }

  // Opens the larger inexact element; returns the number of pairs written to `out`.
  int split(std::array<int, 2> out[2]) const {
    const bool open_a =
        pair.b->exact(b) || (!pair.a->exact(a) && pair.a->size(a) >= pair.b->size(b));
    int below[2];
    const int count = open_a ? pair.a->children(a, below) : pair.b->children(b, below);
    for (int i = 0; i < 2; ++i) out[i] = {open_a ? below[i] : a, open_a ? b : below[i]};
    return count;
  }
};

bool all_apart(const Elements& elements, double margin) {
  const Separation found = elements.test(margin);
  if (found.lower > margin) return true;
  if (elements.exact()) return false;
  std::array<int, 2> below[2];
  const int count = elements.split(below);
  const Elements next[2] = {{elements.pair, below[0][0], below[0][1]},
                            {elements.pair, below[1][0], below[1][1]}};
  if (count == 1) return all_apart(next[0], margin);
  Vec3 witness{0, 0, 0};
  for (int i = 0; i < found.simplex.size; ++i) {
    witness = witness + found.simplex.weights[i] * found.simplex.corners[i].a;
  }
  const int likelier = next[1].remoteness(witness) < next[0].remoteness(witness);
  return all_apart(next[likelier], margin) && all_apart(next[1 - likelier], margin);
}

// Branch and bound for the nearest pair of leaves.
struct Descent {
  double floor, slack;
  double cutoff;  // nothing beyond this is of interest
  double lower = kInfinity;
  Separation best;

  void visit(const Elements& elements, const Separation& found) {
    if (found.lower > cutoff || cutoff < floor) {
      lower = std::min(lower, found.lower);
    } else if (elements.exact()) {
      lower = std::min(lower, found.lower);
      if (found.upper < best.upper) best = found;
      cutoff = std::min(cutoff, found.upper - slack);
    } else {
      std::array<int, 2> below[2];
      Separation distances[2];
      const int count = elements.split(below);
      const Elements next[2] = {{elements.pair, below[0][0], below[0][1]},
                                {elements.pair, below[1][0], below[1][1]}};
      for (int i = 0; i < count; ++i) {
        distances[i] = next[i].distance(found.normal, -kInfinity, cutoff, {0.1 * slack});
      }
      const int nearer = count == 2 && distances[1].lower < distances[0].lower;
      visit(next[nearer], distances[nearer]);
      if (count == 2) visit(next[1 - nearer], distances[1 - nearer]);
    }
  }
};

}  // namespace

bool Encounter::outlines_apart(double margin) const {
  return Elements{*this}.test(margin).lower > margin;
}

bool Encounter::apart(double margin) const { return all_apart({*this}, margin); }

Separation Encounter::outline_distance(double far, Tolerance tolerance,
                                       std::optional<Vec3> guess) const {
  const Elements outlines{*this};
  return outlines.distance(guess ? *guess : outlines.offset(), -kInfinity, far, tolerance);
}

Separation Encounter::exact_distance(const Separation& outline, double far, double slack) const {
  Descent descent{std::max(outline.lower, 0.0), slack, far, kInfinity, {}};
  descent.visit({*this}, outline);
  descent.best.lower = std::max(descent.lower, outline.lower);
  return descent.best;
}

Separation Encounter::penetration() const {
  const Elements outlines{*this};
  Vec3 normal{0, 0, 1};
  double depth = kInfinity;
  const auto consider = [&](Vec3 direction) {
    const double needed = -dot(direction, outlines(direction).difference);
    if (needed >= depth) return;
    depth = needed;
    normal = direction;
  };
  const Frame axes = pose_b[0] * b->box().frame;
  for (Vec3 axis : {axes.x, axes.y, axes.z}) {
    consider(axis);
    consider(-axis);
  }
  const Vec3 offset = outlines.offset();
  if (norm(offset) > 1e-9) consider((1 / norm(offset)) * offset);

  // Pull the bodies just apart along the best direction; their nearest points give a better one.
  Separation result;
  for (int round = 0; round < 3; ++round) {
    const Vec3 shift = (depth + 0.002) * normal;
    const auto shifted = [&](Vec3 direction) {
      Corner corner = outlines(direction);
      corner.difference = corner.difference + shift;
      return corner;
    };
    result = gjk(shifted, normal, 0, kInfinity, {1e-5});
    const double before = depth;
    consider(result.normal);
    if (depth > before - 1e-4) break;
  }
  result.normal = normal;
  result.lower = result.upper = -depth - outlines.rounding();
  return result;
}

double Encounter::gap(Vec3 normal, int end) const {
  const Elements outlines{*this};
  return dot(normal, outlines.corner(normal, end).difference) - outlines.rounding();
}

}  // namespace pchekov
