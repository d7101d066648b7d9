// Where the noisy executions of a trajectory can possibly collide, and which of them do.
#pragma once

#include <map>

#include "sweep.hpp"

namespace pchekov {

// Times are counted in ticks, so that watches share the poses at their ends.
constexpr int kTicks = 64;  // in one noise step

// A couple that errors may bring together between two ticks of one step.
struct Watch {
  Couple couple;
  int begin, end;
  Vec3 normal;     // of a plane between the outlines, in the couple's frame
  double room[2];  // the gap along it at each end, less all that can be lost between the ends
};

class Watchlist {
 public:
  // The error of joint j at step k is at most bounds[k * joints + j], for k from 0 to `steps`.
  // `typical` (joints) is the size of a usual error, and only decides how finely time is cut.
  Watchlist(std::shared_ptr<const World> world, Hermite nominal, double step, int steps,
            std::vector<double> lower, std::vector<double> upper, std::vector<double> bounds,
            std::vector<double> typical);

  // Writes the first contact of each execution. `errors` is (steps + 1, joints, count), and
  // `count` is a multiple of kLanes. An execution without contact gets the bodies -1.
  void judge(const float* errors, long count, Hit* hits) const;

  const std::vector<Watch>& watches() const { return watches_; }
  const World& world() const { return *world_; }
  int steps() const { return steps_; }
  // The nominal state at a tick.
  State state(int tick) const;

 private:
  struct Station {
    int tick;
    std::vector<float> q;
    std::vector<Gate> gates;
  };
  double time(int tick) const { return step_ * tick / kTicks; }
  // The bound on the error of each joint at a tick.
  void bound(int tick, double* out) const;
  void divide(const Couple& couple, int begin, int end, const State& from, const State& to,
              std::optional<Vec3>& guess);
  void add_gates(const Encounter& pair, const State& from, const State& to);

  std::shared_ptr<const World> world_;
  Hermite nominal_;
  double step_;
  int steps_;
  std::vector<double> lower_, upper_, bounds_, typical_;
  std::vector<Watch> watches_;
  std::map<int, Station> stations_;
};

}  // namespace pchekov
