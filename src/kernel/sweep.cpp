#include "sweep.hpp"

namespace pchekov {
namespace {

constexpr int kMaxHalvings = 16;   // what cannot be told apart by then counts as a contact
constexpr double kSpan = 0.1;      // of joint motion in one lane
constexpr double kLongSpan = 0.3;  // of joint motion in one test of the outlines

struct Bisection {
  const World& world;
  const Curve& curve;
  const Couple& couple;
  double margin;

  std::optional<double> search(const State& begin, const State& end, int depth) const {
    double change[kMaxJoints], bow[kMaxJoints];
    for (int j = 0; j < world.arm().variables(); ++j) change[j] = end.q[j] - begin.q[j];
    curve.bow(begin.time, end.time, bow);
    const double needed = margin + world.stray(couple, change, bow);
    const Encounter swept = world.encounter(couple, begin, &end);
    if (swept.outlines_apart(needed)) return std::nullopt;

    State middle;
    middle.time = (begin.time + end.time) / 2;
    curve.at(middle.time, middle.q);
    world.arm().place(middle);
    const Encounter still = world.encounter(couple, middle);
    if (depth == kMaxHalvings || !still.outlines_apart(margin)) {
      // A clearance is only a wish, so for it a convex mesh may count as solid.
      if (margin > kTouch && still.a->convex() && still.b->convex()) return middle.time;
      if (!still.apart(margin)) return middle.time;
      if (swept.apart(needed)) return std::nullopt;
      if (depth == kMaxHalvings) return middle.time;
    }
    if (const auto time = search(begin, middle, depth + 1)) return time;
    return search(middle, end, depth + 1);
  }
};

}  // namespace

double Clearance::between(const Couple& couple) const {
  double least = margin;
  for (const Exception& exception : exceptions) {
    if (exception.a == couple.a->body && exception.b == couple.b->body) {
      least = std::min(least, exception.margin);
    }
  }
  return std::max(least, kTouch);
}

std::optional<double> approach(const World& world, const Curve& curve, const Couple& couple,
                               const State& begin, const State& end, double margin) {
  return Bisection{world, curve, couple, margin}.search(begin, end, 0);
}

void load_spans(const Curve& curve, int size, const double* times, int count, StateCache& states,
                Row* begin, Row* end, Row* bow) {
  for (int i = 0; i <= count; ++i) {
    State& state = states.reset(i);
    state.time = times[i];
    curve.at(state.time, state.q);
  }
  states.spread(0, count, begin);
  states.spread(1, count, end);
  double bows[kMaxJoints];
  for (int lane = 0; lane < kLanes; ++lane) {
    if (lane < count) curve.bow(times[lane], times[lane + 1], bows);
    for (int j = 0; j < size; ++j) bow[j].lane[lane] = static_cast<float>(bows[j]);
  }
}

std::optional<Hit> breach(const World& world, const Curve& curve, const std::vector<double>& times,
                          const Clearance& clearance) {
  const int n = world.arm().variables(), spans = static_cast<int>(times.size()) - 1;
  if (const auto always = world.arm().rigid_contact()) {
    return Hit{times[0], always->first, always->second};
  }
  StateCache states(world.arm());
  Row begin[kMaxJoints], end[kMaxJoints], bow[kMaxJoints];
  thread_local std::vector<Suspect> suspects;
  std::optional<Hit> hit;

  // Checks runs of neighbouring lanes at once, and says whether they are free.
  const auto settle = [&](const Suspect& suspect, uint32_t lanes) {
    const Couple couple = world.couple(suspect);
    while (lanes) {
      const int from = __builtin_ctz(lanes);
      int to = from + 1;
      while (lanes >> to & 1 && distance(n, states.peek(from), states.peek(to + 1)) < kLongSpan)
        ++to;
      lanes &= ~first_lanes(to);
      const double margin = clearance.between(couple);
      if (const auto time = approach(world, curve, couple, states[from], states[to], margin)) {
        hit = Hit{*time, couple.a->body, couple.b->body};
        return false;
      }
    }
    return true;
  };

  for (int first = 0; first < spans; first += kLanes) {
    const int count = std::min(kLanes, spans - first);
    load_spans(curve, n, &times[first], count, states, begin, end, bow);
    suspects.clear();
    const Spans lanes{begin, end, bow, nullptr, static_cast<float>(clearance.margin)};
    world.screen(lanes, [&](const Suspect& suspect) {
      suspects.push_back(suspect);
      return settle(suspect, suspect.deep & first_lanes(count));
    });
    for (const Suspect& suspect : suspects) {
      if (hit || !settle(suspect, suspect.lanes & ~suspect.deep & first_lanes(count))) return hit;
    }
  }
  return hit;
}

bool line_is_free(const World& world, const double* from, const double* to,
                  const Clearance& clearance) {
  const int n = world.arm().variables();
  const int spans = kLanes * (1 + static_cast<int>(distance(n, from, to) / (kLanes * kSpan)));
  thread_local std::vector<double> times;
  times.resize(spans + 1);
  for (int i = 0; i <= spans; ++i) times[i] = static_cast<double>(i) / spans;
  return !breach(world, Line(n, from, to), times, clearance);
}

}  // namespace pchekov
