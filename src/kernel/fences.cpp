#include "fences.hpp"

namespace pchekov {
namespace {

// The gradients of the heights of four points above a plane. They are the corners of a rectangle,
// level with the part's lowest point, that covers its shadow; no point of it sinks below them all.
std::vector<double> corner_gradients(const Arm& arm, const State& state, const Part& part, int base,
                                     Vec3 normal) {
  const int n = arm.variables();
  if (part.frame == base) return std::vector<double>(n, 0.0);
  const Frame pose = state.frames[part.frame] * part.pose, box = pose * part.piece->box().frame;
  const Vec3 up = state.frames[base].rotate(normal);
  Vec3 u = cross(up, std::abs(dot(up, box.x)) < 0.7 ? box.x : box.y);
  u = (1 / norm(u)) * u;
  const Vec3 v = cross(up, u);
  const auto extreme = [&](Vec3 axis, double side) {
    const Vec3 point = pose * part.piece->support(Piece::kOutline, pose.unrotate(side * axis));
    return dot(axis, point) * axis;
  };
  const Vec3 floor = extreme(up, -1);
  std::vector<double> gradients(4 * n, 0.0);
  for (int corner = 0; corner < 4; ++corner) {
    const Vec3 point = floor + extreme(u, corner & 1 ? 1 : -1) + extreme(v, corner & 2 ? 1 : -1);
    arm.twists(state, part.frame, base, point,
               [&](int j, Vec3 linear, Vec3) { gradients[corner * n + j] += dot(up, linear); });
  }
  return gradients;
}

// The stray of a straight motion is an eighth of the quadratic form that is wanted.
void add_curvature(const World& world, const Couple& couple, std::vector<double>& out) {
  const int n = world.arm().variables();
  const auto form = [&](int i, double a, int j, double b) {
    double change[kMaxJoints] = {}, bow[kMaxJoints] = {};
    change[i] += a;
    change[j] += b;
    return 8 * world.stray(couple, change, bow);
  };
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) {
      out.push_back((form(i, 1, j, 1) - form(i, 1, j, 0) - form(i, 0, j, 1)) / 2);
    }
  }
}

}  // namespace

Fences make_fences(const Watchlist& list) {
  const Arm& arm = list.world().arm();
  const size_t n = arm.variables();
  Fences fences;
  std::map<std::pair<int, int>, int> kinds;
  for (const Watch& watch : list.watches()) {
    const Couple& couple = watch.couple;
    const auto [kind, fresh] = kinds.try_emplace(
        {couple.a->body, couple.b->frame ? couple.b->body : -1}, static_cast<int>(kinds.size()));
    if (fresh) add_curvature(list.world(), couple, fences.curvature);
    for (int end = 0; end < 2; ++end) {
      const int tick = end ? watch.end : watch.begin;
      const State state = list.state(tick);
      const auto a = corner_gradients(arm, state, *couple.a, couple.frame, watch.normal);
      const auto b = corner_gradients(arm, state, *couple.b, couple.frame, -watch.normal);
      for (size_t x = 0; x < a.size(); x += n) {
        for (size_t y = 0; y < b.size(); y += n) {
          fences.time.push_back(static_cast<double>(tick) / kTicks);
          fences.room.push_back(watch.room[end] - kTouch);
          fences.kind.push_back(kind->second);
          for (size_t j = 0; j < n; ++j) fences.gradient.push_back(a[x + j] + b[y + j]);
        }
      }
    }
  }
  return fences;
}

}  // namespace pchekov
