#include "contacts.hpp"

#include <tuple>

namespace pchekov {
namespace {

constexpr double kSameSide = 0.8;  // the cosine between the normals of contacts that are merged
constexpr double kFarShare = 0.3;  // of a distance beyond the precise range, which may be in error

struct Found {
  int lane;
  Couple couple;
  double distance;
  Vec3 normal;
  double weight[2];  // of each end of the span
  Vec3 point[2];     // on the first part, times the weight

  auto pair() const { return std::tuple(lane, couple.a->body, couple.b->body); }
};

// `normal` is carried from one span to the next, where it is a good guess.
std::optional<Separation> measure(const Encounter& pair, const ContactQuery& query,
                                  std::optional<Vec3>& normal) {
  const Tolerance tolerance{query.tolerance, kFarShare, query.precise};
  Separation outline = pair.outline_distance(query.range, tolerance, normal);
  outline.upper = outline.lower;  // which goes with the normal
  normal = outline.normal;
  if (outline.lower > query.range) return std::nullopt;
  const auto trusted = [&](const Piece& piece) {
    return piece.convex() || (piece.has_hull() && outline.lower > query.hull_slack);
  };
  if (trusted(*pair.a) && trusted(*pair.b)) {
    return outline.lower > kTouch ? outline : pair.penetration();
  }
  const double slack = std::max(20 * query.tolerance, 0.05 * outline.lower);
  const Separation exact = pair.exact_distance(outline, query.range, slack);
  if (exact.upper > query.range) return std::nullopt;
  return exact.upper > kTouch ? exact : pair.penetration();
}

Found summarize(int lane, const Couple& couple, const Separation& separation) {
  Found found{lane, couple, separation.upper, separation.normal, {0, 0}, {}};
  for (int i = 0; i < separation.simplex.size; ++i) {
    const Corner& corner = separation.simplex.corners[i];
    found.weight[corner.end] += separation.simplex.weights[i];
    found.point[corner.end] = found.point[corner.end] + separation.simplex.weights[i] * corner.a;
  }
  return found;
}

// Both nearest points lie on one line along the normal, so either serves for both parts.
void add_gradient(const Arm& arm, const Found& found, int end, const State& state, double* out) {
  const Frame& base = state.frames[found.couple.frame];
  const Vec3 point = base * ((1 / found.weight[end]) * found.point[end]);
  const Vec3 push = found.weight[end] * base.rotate(found.normal);
  arm.twists(state, found.couple.a->frame, found.couple.frame, point,
             [&](int j, Vec3 linear, Vec3) { out[j] += dot(push, linear); });
  arm.twists(state, found.couple.b->frame, found.couple.frame, point,
             [&](int j, Vec3 linear, Vec3) { out[j] -= dot(push, linear); });
}

// Of the contacts of two bodies that face the same way, keeps the nearest.
void merge_sides(std::vector<Found>& all) {
  std::sort(all.begin(), all.end(), [](const Found& x, const Found& y) {
    return std::pair(x.pair(), x.distance) < std::pair(y.pair(), y.distance);
  });
  size_t kept = 0;
  for (const Found& found : all) {
    bool known = false;
    for (size_t i = kept; !known && i-- > 0 && all[i].pair() == found.pair();) {
      known = dot(all[i].normal, found.normal) > kSameSide;
    }
    if (!known) all[kept++] = found;
  }
  all.resize(kept);
}

}  // namespace

Contacts find_contacts(const World& world, const double* q, long count, const ContactQuery& query) {
  const Arm& arm = world.arm();
  const int n = arm.variables(), extra = query.swept ? 1 : 0;
  StateCache states(arm);
  Row begin[kMaxJoints], end[kMaxJoints];
  std::vector<Found> block;
  Contacts contacts;
  for (long first = 0; first < count - extra; first += kLanes) {
    const int used = static_cast<int>(std::min<long>(kLanes, count - extra - first));
    for (int i = 0; i < used + extra; ++i) std::copy_n(q + (first + i) * n, n, states.reset(i).q);
    states.spread(0, used, begin);
    states.spread(extra, used, end);
    block.clear();
    const Spans spans{begin, extra ? end : nullptr, nullptr, nullptr,
                      static_cast<float>(query.range)};
    world.screen(spans, [&](const Suspect& suspect) {
      const Couple couple = world.couple(suspect);
      std::optional<Vec3> normal;
      for (uint32_t lanes = suspect.lanes & first_lanes(used); lanes; lanes &= lanes - 1) {
        const int lane = __builtin_ctz(lanes);
        const Encounter pair =
            world.encounter(couple, states[lane], extra ? &states[lane + 1] : nullptr);
        if (const auto near = measure(pair, query, normal))
          block.push_back(summarize(lane, couple, *near));
      }
      return true;
    });
    merge_sides(block);
    for (const Found& found : block) {
      contacts.index.push_back(static_cast<int>(first + found.lane));
      contacts.a.push_back(found.couple.a->body);
      contacts.b.push_back(found.couple.b->body);
      contacts.fraction.push_back(found.weight[1]);
      contacts.distance.push_back(found.distance);
      contacts.gradient.resize(contacts.gradient.size() + n, 0.0);
      double* gradient = &contacts.gradient[contacts.gradient.size() - n];
      for (int i = 0; i < 2; ++i) {
        if (found.weight[i] > 0) add_gradient(arm, found, i, states[found.lane + i], gradient);
      }
    }
  }
  return contacts;
}

}  // namespace pchekov
