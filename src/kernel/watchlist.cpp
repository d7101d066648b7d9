#include "watchlist.hpp"

#include <numeric>

namespace pchekov {
namespace {

constexpr double kZeros[kMaxJoints] = {};
constexpr double kScreenedSpan = 0.15;  // of joint motion in one lane of the screening

void write(Vec3 v, float* out) {
  for (int i = 0; i < 3; ++i) out[i] = static_cast<float>(v[i]);
}

// `pose` is that of the part in the couple's frame, and `normal` points at it from the plane.
Probe make_probe(const Part& part, const Frame& pose, Vec3 normal) {
  const OrientedBox& box = part.piece->box();
  const Frame local = part.pose * box.frame, seen = pose * box.frame;
  Probe probe;
  probe.frame = part.frame;
  write(local.origin, probe.centre);
  write(local.x, probe.axes[0]);
  write(local.y, probe.axes[1]);
  write(local.z, probe.axes[2]);
  write(box.half - part.piece->rounding() * Vec3{1, 1, 1}, probe.half);
  probe.height = static_cast<float>(dot(normal, seen.origin));
  write(seen.unrotate(normal), probe.slopes);
  return probe;
}

}  // namespace

Watchlist::Watchlist(std::shared_ptr<const World> world, Hermite nominal, double step, int steps,
                     std::vector<double> lower, std::vector<double> upper,
                     std::vector<double> bounds, std::vector<double> typical)
    : world_(std::move(world)),
      nominal_(std::move(nominal)),
      step_(step),
      steps_(steps),
      lower_(std::move(lower)),
      upper_(std::move(upper)),
      bounds_(std::move(bounds)),
      typical_(std::move(typical)) {
  const int n = world_->arm().variables();
  std::vector<int> ticks{0};
  std::vector<double> times{0};
  double from[kMaxJoints], to[kMaxJoints];
  for (int k = 0; k < steps_; ++k) {
    nominal_.at(k * step_, from);
    nominal_.at((k + 1) * step_, to);
    int cuts = 1;
    while (cuts < kTicks && distance(n, from, to) > cuts * kScreenedSpan) cuts *= 2;
    for (int i = 1; i <= cuts; ++i) {
      ticks.push_back(k * kTicks + i * kTicks / cuts);
      times.push_back(time(ticks.back()));
    }
  }

  StateCache states(world_->arm());
  Row begin[kMaxJoints], end[kMaxJoints], bow[kMaxJoints], spread[kMaxJoints];
  const int spans = static_cast<int>(ticks.size()) - 1;
  for (int first = 0; first < spans; first += kLanes) {
    const int count = std::min(kLanes, spans - first);
    load_spans(nominal_, n, &times[first], count, states, begin, end, bow);
    for (int lane = 0; lane < kLanes; ++lane) {
      const int span = first + std::min(lane, count - 1);
      bound(ticks[span], from);
      bound(ticks[span + 1], to);
      for (int j = 0; j < n; ++j) {
        const float a = begin[j].lane[lane], b = end[j].lane[lane], off = bow[j].lane[lane];
        const double outside =
            std::max({0.0, lower_[j] - std::min(a, b) + off, std::max(a, b) + off - upper_[j]});
        spread[j].lane[lane] = static_cast<float>(std::max(from[j], to[j]) + outside);
      }
    }
    world_->screen({begin, end, bow, spread, 0}, [&](const Suspect& suspect) {
      std::optional<Vec3> guess;
      for (uint32_t lanes = suspect.lanes & first_lanes(count); lanes; lanes &= lanes - 1) {
        const int lane = __builtin_ctz(lanes), *tick = &ticks[first + lane];
        divide(world_->couple(suspect), tick[0], tick[1], states[lane], states[lane + 1], guess);
      }
      return true;
    });
  }
}

State Watchlist::state(int tick) const {
  State result;
  result.time = time(tick);
  nominal_.at(result.time, result.q);
  world_->arm().place(result);
  return result;
}

void Watchlist::bound(int tick, double* out) const {
  const int n = world_->arm().variables(), k = std::min(tick / kTicks, steps_ - 1);
  const double blend = static_cast<double>(tick) / kTicks - k, *before = &bounds_[k * n];
  for (int j = 0; j < n; ++j) out[j] = (1 - blend) * before[j] + blend * before[n + j];
}

void Watchlist::divide(const Couple& couple, int begin, int end, const State& from, const State& to,
                       std::optional<Vec3>& guess) {
  // Bounds, for all executions at once, on their offset and on their change and bow in this span.
  const int n = world_->arm().variables();
  const double* bounds = &bounds_[begin / kTicks * n];
  double offset[kMaxJoints], change[kMaxJoints], bow[kMaxJoints];
  nominal_.bow(from.time, to.time, bow);
  for (int j = 0; j < n; ++j) {
    const double error = std::max(bounds[j], bounds[n + j]);
    const double beyond = std::max(lower_[j] - std::min(from.q[j], to.q[j]),
                                   std::max(from.q[j], to.q[j]) - upper_[j]);
    offset[j] = error + std::max(beyond, 0.0);
    change[j] =
        std::abs(to.q[j] - from.q[j]) + (bounds[j] + bounds[n + j]) * (end - begin) / kTicks;
    if (beyond + error > 0) bow[j] += std::min(change[j] / 4, beyond + error);
  }
  const double stray = world_->stray(couple, change, bow) + kTouch;
  const double reach = world_->stray(couple, kZeros, offset) + stray;
  const double usual = world_->stray(couple, kZeros, typical_.data());

  const Encounter pair = world_->encounter(couple, from, &to);
  const double enough = std::min(reach, stray + 3 * usual);
  const Separation outline =
      pair.outline_distance(enough, {0.02 * usual + kTouch, 0.3, stray + usual}, guess);
  guess = outline.normal;
  if (outline.lower > reach) return;
  if (outline.lower <= kTouch && !(pair.a->convex() && pair.b->convex()) && pair.apart(reach))
    return;
  if (end - begin > 1 && outline.lower - stray < 2 * usual && stray > 0.1 * usual + 1e-4) {
    const int half = (begin + end) / 2;
    const State middle = state(half);
    divide(couple, begin, half, from, middle, guess);
    divide(couple, half, end, middle, to, guess);
    return;
  }
  const Vec3 normal = outline.normal;
  watches_.push_back(
      {couple, begin, end, normal, {pair.gap(normal, 0) - stray, pair.gap(normal, 1) - stray}});
  add_gates(pair, from, to);
}

void Watchlist::add_gates(const Encounter& pair, const State& from, const State& to) {
  const Watch& watch = watches_.back();
  for (int i = 0; i < 2; ++i) {
    const int tick = i ? watch.end : watch.begin;
    Station& station = stations_[tick];
    if (station.gates.empty()) {
      const double* q = i ? to.q : from.q;
      station = {tick, {q, q + world_->arm().variables()}, {}};
    }
    Gate& gate = station.gates.emplace_back();
    gate.frame = watch.couple.frame;
    gate.watch = static_cast<int>(watches_.size()) - 1;
    write(watch.normal, gate.normal);
    gate.room = static_cast<float>(watch.room[i]) - world_->slack();
    gate.probes[0] = make_probe(*watch.couple.a, pair.pose_a[i], watch.normal);
    gate.probe_count = watch.couple.b->frame == watch.couple.frame ? 1 : 2;
    if (gate.probe_count == 2)
      gate.probes[1] = make_probe(*watch.couple.b, pair.pose_b[i], -watch.normal);
  }
}

void Watchlist::judge(const float* errors, long count, Hit* hits) const {
  const Arm& arm = world_->arm();
  const int n = arm.variables();
  const Execution::Setting setting{nominal_, n, step_, lower_.data(), upper_.data()};
  const auto always = arm.rigid_contact().value_or(std::pair{-1, -1});
  std::fill_n(hits, count, Hit{0, always.first, always.second});
  std::vector<uint32_t> failed(watches_.size());
  std::vector<int> order(watches_.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int x, int y) { return watches_[x].begin < watches_[y].begin; });

  for (long first = 0; first < count && !arm.rigid_contact(); first += kLanes) {
    std::fill(failed.begin(), failed.end(), 0);
    Row q[kMaxJoints];
    for (const auto& [tick, station] : stations_) {
      const int k = std::min(tick / kTicks, steps_ - 1);
      const float blend = static_cast<float>(tick - k * kTicks) / kTicks;
      for (int j = 0; j < n; ++j) {
        const float *before = errors + (k * n + j) * count + first, *after = before + n * count;
        const float low = static_cast<float>(lower_[j]), high = static_cast<float>(upper_[j]);
        const float centre = station.q[j];
        for (int lane = 0; lane < kLanes; ++lane) {
          const float value = centre + before[lane] + blend * (after[lane] - before[lane]);
          q[j].lane[lane] = std::min(std::max(value, low), high);
        }
      }
      lanes().pass_gates(arm.flat(), q, station.gates.data(),
                         static_cast<int>(station.gates.size()), failed.data());
    }

    uint32_t open = first_lanes(kLanes);
    for (int index : order) {
      const Watch& watch = watches_[index];
      for (uint32_t lanes = failed[index] & open; lanes; lanes &= lanes - 1) {
        const int lane = __builtin_ctz(lanes);
        const Execution execution(setting, watch.begin / kTicks, errors + first + lane, count);
        State ends[2];
        for (int i = 0; i < 2; ++i) {
          ends[i].time = time(i ? watch.end : watch.begin);
          execution.at(ends[i].time, ends[i].q);
          arm.place(ends[i]);
        }
        if (const auto when =
                approach(*world_, execution, watch.couple, ends[0], ends[1], kTouch)) {
          hits[first + lane] = {*when, watch.couple.a->body, watch.couple.b->body};
          open &= ~(1u << lane);
        }
      }
    }
  }
}

}  // namespace pchekov
