#include "gjk.hpp"

namespace pchekov {
namespace {

// The point of a face of the simplex that is nearest to the origin.
struct Nearest {
  double weights[4] = {0, 0, 0, 0};
  Vec3 point{0, 0, 0};
  double squared = kInfinity;
};

void try_edge(const Corner* corners, int i, int j, Nearest& best) {
  const Vec3 a = corners[i].difference, along = corners[j].difference - a;
  const double length = dot(along, along);
  const double t = length > 0 ? std::clamp(-dot(a, along) / length, 0.0, 1.0) : 0.0;
  const Vec3 point = a + t * along;
  if (dot(point, point) >= best.squared) return;
  best = {{0, 0, 0, 0}, point, dot(point, point)};
  best.weights[i] = 1 - t;
  best.weights[j] = t;
}

void try_triangle(const Corner* corners, int i, int j, int k, Nearest& best) {
  const Vec3 a = corners[i].difference, b = corners[j].difference, c = corners[k].difference;
  const Vec3 normal = cross(b - a, c - a);
  const double area = dot(normal, normal);
  const double u = dot(normal, cross(b, c - b)), v = dot(normal, cross(c, a - c));
  const double w = area - u - v;
  const bool flat = area <= 1e-20 * dot(b - a, b - a) * dot(c - a, c - a);
  if (flat || u < 0 || v < 0 || w < 0) {
    if (flat || u < 0) try_edge(corners, j, k, best);
    if (flat || v < 0) try_edge(corners, i, k, best);
    if (flat || w < 0) try_edge(corners, i, j, best);
    return;
  }
  const Vec3 point = (dot(normal, a) / area) * normal;
  if (dot(point, point) >= best.squared) return;
  best = {{0, 0, 0, 0}, point, dot(point, point)};
  best.weights[i] = u / area;
  best.weights[j] = v / area;
  best.weights[k] = w / area;
}

void try_tetrahedron(const Corner* corners, Nearest& best) {
  const Vec3 d = corners[3].difference, a = corners[0].difference - d;
  const Vec3 b = corners[1].difference - d, c = corners[2].difference - d;
  const double volume = dot(a, cross(b, c));
  const bool flat = volume * volume <= 1e-20 * dot(a, a) * dot(b, b) * dot(c, c);
  const double scale = flat ? 0 : -1 / volume;
  const double u = scale * dot(d, cross(b, c)), v = scale * dot(d, cross(c, a));
  const double w = scale * dot(d, cross(a, b)), rest = 1 - u - v - w;
  if (flat || u < 0) try_triangle(corners, 1, 2, 3, best);
  if (flat || v < 0) try_triangle(corners, 0, 2, 3, best);
  if (flat || w < 0) try_triangle(corners, 0, 1, 3, best);
  if (flat || rest < 0) try_triangle(corners, 0, 1, 2, best);
  if (best.squared == kInfinity) best = {{u, v, w, rest}, {0, 0, 0}, 0};
}

}  // namespace

Vec3 Simplex::add(const Corner& corner) {
  corners[size++] = corner;
  Nearest best;
  if (size == 1) best = {{1, 0, 0, 0}, corner.difference, 0};
  if (size == 2) try_edge(corners, 0, 1, best);
  if (size == 3) try_triangle(corners, 0, 1, 2, best);
  if (size == 4) try_tetrahedron(corners, best);
  int kept = 0;
  for (int i = 0; i < size; ++i) {
    if (best.weights[i] <= 0) continue;
    if (kept != i) corners[kept] = corners[i];
    weights[kept++] = best.weights[i];
  }
  size = kept;
  return best.point;
}

}  // namespace pchekov
