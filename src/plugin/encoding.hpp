// Scenes, requests and trajectories as the bytes that the worker reads and writes.
#pragma once

#include <moveit/planning_interface/planning_request.hpp>
#include <moveit/planning_scene/planning_scene.hpp>
#include <moveit/robot_trajectory/robot_trajectory.hpp>

#include "worker_process.hpp"

namespace pchekov {

// Something in a request that MoveIt cannot apply, with the MoveItErrorCodes value for it.
struct RequestError : std::runtime_error {
  RequestError(int value, const std::string& text) : std::runtime_error(text), code(value) {}
  int code;
};

// The scene's state with the request's start state on top. Throws where MoveIt would only log.
moveit::core::RobotState startState(const planning_scene::PlanningScene& scene,
                                    const moveit_msgs::msg::RobotState& update);

// CDR messages under "object/ID", "attached/ID", "octomap", "frames" and "rules".
Blobs encodeScene(const planning_scene::PlanningScene& scene,
                  const moveit::core::RobotState& start);

// CDR, with the whole start state less the attached objects, which are parts of the scene.
std::string encodeRequest(planning_interface::MotionPlanRequest request,
                          const moveit::core::RobotState& start);

// Rows of doubles: the time, then the joints' positions, velocities and accelerations.
struct Motion {
  std::vector<std::string> joints;
  std::string rows;
  bool operator==(const Motion& other) const { return joints == other.joints && rows == other.rows; }
};

// A velocity that the trajectory lacks is NaN.
Motion encodeTrajectory(const robot_trajectory::RobotTrajectory& trajectory);

robot_trajectory::RobotTrajectoryPtr decodeTrajectory(const Motion& motion,
                                                      const moveit::core::RobotState& start,
                                                      const std::string& group);

}  // namespace pchekov
