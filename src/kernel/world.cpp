#include "world.hpp"

namespace pchekov {

World::World(std::shared_ptr<const Arm> arm, std::vector<Mount> fixtures,
             std::vector<uint8_t> checked)
    : arm_(std::move(arm)),
      fixtures_(std::move(fixtures)),
      checked_(std::move(checked)),
      parts_(arm_->parts()),
      slack_(static_cast<float>(2e-5 * (1 + arm_->extent()))) {
  for (size_t i = 0; i < fixtures_.size(); ++i) {
    for (const Piece& piece : fixtures_[i].solid->pieces) {
      add_obstacle(piece, fixtures_[i].pose, static_cast<int>(i));
    }
  }
}

void World::add_obstacle(const Piece& piece, const Frame& pose, int fixture) {
  const Frame frame = pose * piece.box().frame;
  const Vec3 half = piece.box().half - piece.rounding() * Vec3{1, 1, 1};
  const double rounding = piece.rounding() + 1e-6 * (norm(frame.origin) + norm(half));
  const Vec3 reach = half.x * magnitudes(frame.x) + half.y * magnitudes(frame.y) +
                     half.z * magnitudes(frame.z) + rounding * Vec3{1, 1, 1};
  const size_t lane = obstacles_.size() % kLanes;
  if (lane == 0) {
    Row nowhere;
    std::fill_n(nowhere.lane, kLanes, std::numeric_limits<float>::quiet_NaN());
    bounds_.insert(bounds_.end(), 6, nowhere);
  }
  Row* box = &bounds_[bounds_.size() - 6];
  for (int axis = 0; axis < 3; ++axis) {
    box[axis].lane[lane] = static_cast<float>(frame.origin[axis] - reach[axis]);
    box[3 + axis].lane[lane] = static_cast<float>(frame.origin[axis] + reach[axis]);
  }
  obstacles_.push_back(
      {flatten(frame),
       {static_cast<float>(half.x), static_cast<float>(half.y), static_cast<float>(half.z)},
       static_cast<float>(rounding),
       piece.kind() == Piece::Kind::kCylinder || piece.kind() == Piece::Kind::kCone,
       fixture,
       static_cast<int>(parts_.size())});
  parts_.push_back({&piece, 0, arm_->link_count() + fixture, pose});
}

Row* World::scratch() const {
  thread_local std::vector<Row> rows;
  rows.resize(std::max(rows.size(), 4 * static_cast<size_t>(arm_->link_count())));
  return rows.data();
}

Couple World::couple(const Suspect& suspect) const {
  if (suspect.pair < 0) return {&parts_[suspect.a], &parts_[suspect.b], 0, 0};
  const FlatPair& pair = arm_->flat().pairs[suspect.pair];
  return {&parts_[suspect.a], &parts_[suspect.b], pair.frame, pair.shared};
}

Encounter World::encounter(const Couple& couple, const State& begin, const State* end) const {
  const auto pose = [&](const Part& part, const State& state) {
    if (part.frame == couple.frame) return part.pose;
    const Frame in_world = state.frames[part.frame] * part.pose;
    return couple.frame ? state.frames[couple.frame].sees(in_world) : in_world;
  };
  Encounter result;
  result.a = couple.a->piece;
  result.b = couple.b->piece;
  result.ends = end ? 2 : 1;
  for (int i = 0; i < result.ends; ++i) {
    result.pose_a[i] = pose(*couple.a, i ? *end : begin);
    result.pose_b[i] = pose(*couple.b, i ? *end : begin);
  }
  return result;
}

double World::stray(const Couple& couple, const double* change, const double* bow) const {
  const double own = arm_->stray(couple.a->body, couple.shared, change, bow);
  if (couple.b->frame == couple.frame) return own;
  return own + arm_->stray(couple.b->body, couple.shared, change, bow);
}

void World::touching(const double* q, long count, int* bodies) const {
  const int n = arm_->variables();
  const auto always = arm_->rigid_contact().value_or(std::pair{-1, -1});
  for (long i = 0; i < count; ++i) std::tie(bodies[2 * i], bodies[2 * i + 1]) = always;
  if (arm_->rigid_contact()) return;

  StateCache states(*arm_);
  Row rows[kMaxJoints];
  std::vector<Suspect> suspects;
  for (long first = 0; first < count; first += kLanes) {
    const int used = static_cast<int>(std::min<long>(kLanes, count - first));
    for (int i = 0; i < used; ++i) std::copy_n(q + (first + i) * n, n, states.reset(i).q);
    states.spread(0, used, rows);
    uint32_t open = first_lanes(used);
    const auto settle = [&](const Suspect& suspect, uint32_t lanes) {
      const Couple pair = couple(suspect);
      for (lanes &= open; lanes; lanes &= lanes - 1) {
        const int lane = __builtin_ctz(lanes);
        if (encounter(pair, states[lane]).apart(kTouch)) continue;
        open &= ~(1u << lane);
        bodies[2 * (first + lane)] = pair.a->body;
        bodies[2 * (first + lane) + 1] = pair.b->body;
      }
    };
    suspects.clear();
    screen({rows, nullptr, nullptr, nullptr, 0}, [&](const Suspect& suspect) {
      settle(suspect, suspect.deep);
      suspects.push_back(suspect);
      return open != 0;
    });
    for (const Suspect& suspect : suspects) settle(suspect, suspect.lanes & ~suspect.deep);
  }
}

void StateCache::spread(int first, int count, Row* rows) const {
  for (int lane = 0; lane < kLanes; ++lane) {
    const double* q = states_[first + std::min(lane, count - 1)].q;
    for (int j = 0; j < arm_.variables(); ++j) rows[j].lane[lane] = static_cast<float>(q[j]);
  }
}

}  // namespace pchekov
