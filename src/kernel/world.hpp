// An arm among fixtures, and which of their parts must not touch.
#pragma once

#include "arm.hpp"
#include "proximity.hpp"

namespace pchekov {

// Two parts, seen from the last frame that carries both, which `shared` joints move.
struct Couple {
  const Part *a, *b;
  int frame, shared;
};

class World {
 public:
  // `checked` is (links, fixtures), and true where the two must not touch.
  World(std::shared_ptr<const Arm> arm, std::vector<Mount> fixtures, std::vector<uint8_t> checked);

  // Calls `visit(suspect)` for each pair that the spheres cannot keep apart, until it says false.
  template <class Visit>
  bool screen(Spans spans, Visit visit) const {
    spans.margin += slack_;
    const Report report = [](void* context, const Suspect& suspect) {
      return (*static_cast<Visit*>(context))(suspect);
    };
    const FlatWorld flat{obstacles_.data(), bounds_.data(), checked_.data(),
                         static_cast<int>(obstacles_.size()), static_cast<int>(fixtures_.size())};
    return lanes().screen(arm_->flat(), flat, spans, scratch(), report, &visit);
  }

  Couple couple(const Suspect& suspect) const;
  // A couple at one state, or on its way from `begin` to `end`.
  Encounter encounter(const Couple& couple, const State& begin, const State* end = nullptr) const;
  // Arm::stray for both parts together.
  double stray(const Couple& couple, const double* change, const double* bow) const;
  // For each of `count` configurations, the two bodies of some contact, or -1 and -1.
  void touching(const double* q, long count, int* bodies) const;

  const Arm& arm() const { return *arm_; }
  int body_count() const { return arm_->link_count() + static_cast<int>(fixtures_.size()); }
  // A bound on the rounding error of positions computed in floats.
  float slack() const { return slack_; }

 private:
  void add_obstacle(const Piece& piece, const Frame& pose, int fixture);
  Row* scratch() const;

  std::shared_ptr<const Arm> arm_;
  std::vector<Mount> fixtures_;
  std::vector<uint8_t> checked_;
  std::vector<Part> parts_;
  std::vector<FlatObstacle> obstacles_;
  std::vector<Row> bounds_;
  float slack_;
};

// The states of one block of lanes, each placed only when it is first needed.
class StateCache {
 public:
  explicit StateCache(const Arm& arm) : arm_(arm) {}
  // For writing the configuration and the time.
  State& reset(int index) {
    placed_ &= ~(1u << index);
    return states_[index];
  }
  const double* peek(int index) const { return states_[index].q; }
  const State& operator[](int index) {
    if (!(placed_ >> index & 1)) arm_.place(states_[index]);
    placed_ |= 1u << index;
    return states_[index];
  }
  // Writes the configurations from `first` on into the lanes; the last of `count` fills the rest.
  void spread(int first, int count, Row* rows) const;

 private:
  const Arm& arm_;
  uint32_t placed_ = 0;
  State states_[kLanes + 1];
};

inline double distance(int size, const double* a, const double* b) {
  double squared = 0;
  for (int j = 0; j < size; ++j) squared += (a[j] - b[j]) * (a[j] - b[j]);
  return std::sqrt(squared);
}

inline uint32_t first_lanes(int count) { return (1u << count) - 1; }

}  // namespace pchekov
