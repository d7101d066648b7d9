// The vectorized loops, which are compiled once for each instruction set.
//
// Only plain data crosses this interface, so that no inline function compiled for one instruction
// set can be linked into the code of another.
#pragma once

#include <cstdint>

namespace pchekov {

constexpr int kLanes = 16;
constexpr int kMaxJoints = 64;
constexpr int kMaxSpheres = 64;  // on one link

// One value for each of kLanes configurations.
struct alignas(64) Row {
  float lane[kLanes];
};

// The axes x, y and z and the origin of a frame.
struct FlatFrame {
  float m[12];
};

// Frame 0 is the world, and joint j moves frame j + 1 about or along its z axis.
struct FlatJoint {
  FlatFrame origin;
  int parent, variable;
  bool prismatic;
  float multiplier, offset;
};

struct FlatSphere {
  float centre[3], radius;
  int part;
};

// A joint that carries a link, and the farthest any point of the link can be from its axis.
struct Lever {
  int joint;
  float reach;
};

struct FlatLink {
  int frame, first_sphere, spheres, first_lever, levers;
  FlatSphere bound;
};

// Two links, the last frame that carries both, and the number of joints that move that frame.
struct FlatPair {
  int a, b, frame, shared;
};

struct FlatArm {
  const FlatJoint* joints;
  const FlatLink* links;
  const FlatSphere* spheres;
  const Lever* levers;
  const FlatPair* pairs;
  int joint_count, link_count, pair_count;
};

// A box or a cylinder, grown by `rounding`, around a part that does not move.
struct FlatObstacle {
  FlatFrame frame;
  float half[3], rounding;
  bool cylinder;
  int fixture, part;
};

struct FlatWorld {
  const FlatObstacle* obstacles;
  const Row* bounds;       // lowest x, y, z and highest x, y, z, for each block of obstacles
  const uint8_t* checked;  // (links, fixtures)
  int obstacle_count, fixture_count;
};

// In each lane the variables go from `begin` to `end`, at most `bow` off the straight line, and
// may be up to `spread` off that motion. `end`, `bow` and `spread` may be null.
struct Spans {
  const Row *begin, *end, *bow, *spread;
  float margin;
};

// Two parts that the spheres do not keep apart in some lanes; in the `deep` ones they overlap much.
struct Suspect {
  int a, b, pair;  // `pair` is -1 where b does not move
  uint32_t lanes, deep;
};

// Called for each suspect; returning false ends the screening.
using Report = bool (*)(void* context, const Suspect& suspect);

// A box in `frame`, whose extent along a plane's normal is followed as the joints move.
struct Probe {
  int frame;
  float centre[3], axes[3][3], half[3];
  float height, slopes[3];  // nominally: of the centre and of each axis, along the normal
};

// The plane of a watch at one time: it parts two bodies while the probes lose less than `room`.
struct Gate {
  int frame, watch, probe_count;
  float normal[3], room;
  Probe probes[2];
};

// One entry of a sparse matrix.
struct Entry {
  int row, column;
  float value;
};

// A linear step from (state, standard normals) to the next state, sorted by row.
struct LinearStep {
  const Entry* entries;
  int entry_count, normals;
};

struct LaneCode {
  const char* name;
  // The index of the point farthest along a direction.
  int (*farthest)(const float* points, int count, float x, float y, float z);
  // Reports the pairs that may come within the margin. `scratch` holds 4 rows for each link.
  bool (*screen)(const FlatArm&, const FlatWorld&, const Spans&, Row* scratch, Report, void*);
  // Sets, in `failed[gate.watch]`, the lanes in which a gate's plane may not hold.
  void (*pass_gates)(const FlatArm&, const Row* q, const Gate* gates, int count, uint32_t* failed);
  // Runs the steps from a zero state. After step t, entry j < kept goes to out[(t * kept + j) *
  // stride]. `seeds` are four words for each lane; `scratch` holds 2 * (size + normals + 1) rows.
  void (*simulate)(const LinearStep* steps, int count, int size, int normals, int kept,
                   const uint32_t* seeds, Row* scratch, float* out, long stride);
};

extern const LaneCode* active_lanes;
#ifndef PCHEKOV_LANES
inline const LaneCode& lanes() { return *active_lanes; }
#endif

}  // namespace pchekov
