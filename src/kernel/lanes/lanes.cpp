// The table of vectorized loops for the instruction set named by PCHEKOV_LANES.
#include "noise.hpp"
#include "screen.hpp"

#define PCHEKOV_QUOTE(name) #name
#define PCHEKOV_NAME(name) PCHEKOV_QUOTE(name)

namespace pchekov {
namespace {

int farthest(const float* points, int count, float x, float y, float z) {
  Floats best = all(-__builtin_inff());
  Ints where{};
  for (int i = 0; i < count; i += kWidth) {
    const float* at = points + 3 * (i - i % kLanes) + i % kLanes;
    const Floats height = x * load(at) + y * load(at + kLanes) + z * load(at + 2 * kLanes);
    where = height > best ? i - Ints{} : where;
    best = larger(height, best);
  }
  const int lane = __builtin_ctz(at_most(largest(best), best) | 1u << (kWidth - 1));
  return where[lane] + lane;
}

// A bound on how far the box of a probe has come toward the plane, whose normal is `normal`.
inline Floats advance(const Probe& probe, const Frames& frame, const Points& normal,
                      const Points& origin) {
  const Points local = frame.unrotate(normal);
  Floats loss = probe.height - dot(normal, frame.origin - origin) - dot(local, all(probe.centre));
  for (int i = 0; i < 3; ++i) {
    loss += probe.half[i] * magnitude(dot(local, all(probe.axes[i])) - probe.slopes[i]);
  }
  return loss;
}

void pass_gates(const FlatArm& arm, const Row* q, const Gate* gates, int count, uint32_t* failed) {
  Frames frames[kMaxJoints + 1];
  for (int first = 0; first < kLanes; first += kWidth) {
    forward_kinematics(arm, q, first, frames);
    for (const Gate* gate = gates; gate != gates + count; ++gate) {
      const Frames& base = frames[gate->frame];
      const Points normal = base.rotate(all(gate->normal));
      Floats loss = all(0.f);
      for (int i = 0; i < gate->probe_count; ++i) {
        const Probe& probe = gate->probes[i];
        loss += advance(probe, frames[probe.frame], all(i ? -1.f : 1.f) * normal, base.origin);
      }
      failed[gate->watch] |= at_most(all(gate->room), loss) << first;
    }
  }
}

}  // namespace

extern const LaneCode PCHEKOV_LANES;
const LaneCode PCHEKOV_LANES{PCHEKOV_NAME(PCHEKOV_LANES), farthest, screen, pass_gates, simulate};

}  // namespace pchekov
