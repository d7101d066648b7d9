// A planning scene as the parts that the worker keeps.
#pragma once

#include <moveit/planning_scene/planning_scene.hpp>

#include "worker_process.hpp"

namespace pchekov {

class SceneEncoder {
 public:
  // CDR messages under "object/ID", "attached/ID", "octomap", "frames" and "rules".
  Parts encode(const planning_scene::PlanningScene& scene, const moveit::core::RobotState& start);

 private:
  // A copy of an object as it was encoded, since MoveIt changes some of an object in place.
  struct Encoded {
    collision_detection::World::Object object;
    Bytes bytes;
  };

  Bytes encodeObject(const planning_scene::PlanningScene& scene,
                     const collision_detection::World::Object& object);

  std::mutex mutex_;
  std::map<std::string, Encoded> objects_;
};

}  // namespace pchekov
