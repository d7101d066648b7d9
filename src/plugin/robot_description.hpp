// The robot as MoveIt knows it, written out again for the worker.
#pragma once

#include <moveit/robot_model/robot_model.hpp>
#include <string>

namespace pchekov {

// JSON with "urdf", "srdf" and "limits". It comes from the model, because the parameters are
// unset when the description came by topic, and only the model's bounds hold joint_limits.yaml.
std::string describeRobot(const moveit::core::RobotModel& model);

}  // namespace pchekov
