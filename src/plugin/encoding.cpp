#include "encoding.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <moveit/robot_state/conversions.hpp>
#include <moveit/utils/moveit_error_code.hpp>

namespace pchekov {

moveit::core::RobotState startState(const planning_scene::PlanningScene& scene,
                                    const moveit_msgs::msg::RobotState& update) {
  const auto refuse = [](const std::string& text) {
    throw RequestError(moveit::core::MoveItErrorCode::INVALID_ROBOT_STATE, "start_state: " + text);
  };
  const sensor_msgs::msg::JointState& joints = update.joint_state;
  const sensor_msgs::msg::MultiDOFJointState& placed = update.multi_dof_joint_state;
  if (joints.position.size() != joints.name.size() ||
      (!joints.velocity.empty() && joints.velocity.size() != joints.name.size()) ||
      placed.transforms.size() != placed.joint_names.size()) {
    refuse("the numbers of joint names and of values differ");
  }
  const std::vector<std::string>& variables = scene.getRobotModel()->getVariableNames();
  for (const std::string& name : joints.name) {
    if (std::find(variables.begin(), variables.end(), name) == variables.end()) {
      std::string valid;
      for (const std::string& variable : variables) valid += (valid.empty() ? "" : ", ") + variable;
      refuse("unknown joint '" + name + "' (valid: " + valid + ")");
    }
  }
  for (const std::string& name : placed.joint_names) {
    if (!scene.getRobotModel()->hasJointModel(name)) refuse("unknown joint '" + name + "'");
  }

  moveit::core::RobotState state = scene.getCurrentState();
  if (!joints.name.empty() && joints.velocity.empty()) state.dropVelocities();
  if (update.is_diff || !joints.name.empty() || !placed.joint_names.empty()) {
    moveit::core::robotStateMsgToRobotState(scene.getTransforms(), update, state);
  }
  for (const auto& attached : update.attached_collision_objects) {
    if (attached.object.operation == moveit_msgs::msg::CollisionObject::ADD &&
        !state.hasAttachedBody(attached.object.id)) {
      refuse("MoveIt could not attach '" + attached.object.id + "' to '" + attached.link_name +
             "': it needs a known link, shapes, and either joint values or is_diff");
    }
  }
  state.update();
  return state;
}

std::string encodeRequest(planning_interface::MotionPlanRequest request,
                          const moveit::core::RobotState& start) {
  request.start_state = moveit_msgs::msg::RobotState();
  moveit::core::robotStateToRobotStateMsg(start, request.start_state, false);
  request.start_state.is_diff = true;
  return toCdr(request);
}

Motion encodeTrajectory(const robot_trajectory::RobotTrajectory& trajectory) {
  const auto& joints = trajectory.getGroup() ? trajectory.getGroup()->getActiveJointModels()
                                             : trajectory.getRobotModel()->getActiveJointModels();
  Motion motion;
  std::vector<int> indices;
  for (const moveit::core::JointModel* joint : joints) {
    for (const std::string& name : joint->getVariableNames()) {
      motion.joints.push_back(name);
      indices.push_back(trajectory.getRobotModel()->getVariableIndex(name));
    }
  }
  std::vector<double> rows;
  double time = 0.0;
  for (std::size_t k = 0; k < trajectory.size(); ++k) {
    const moveit::core::RobotState& state = trajectory.getWayPoint(k);
    rows.push_back(time += trajectory.getWayPointDurationFromPrevious(k));
    for (const int i : indices) rows.push_back(state.getVariablePosition(i));
    for (const int i : indices) {
      rows.push_back(state.hasVelocities() ? state.getVariableVelocity(i) : NAN);
    }
    for (const int i : indices) {
      rows.push_back(state.hasAccelerations() ? state.getVariableAcceleration(i) : 0.0);
    }
  }
  motion.rows.assign(reinterpret_cast<const char*>(rows.data()), rows.size() * sizeof(double));
  return motion;
}

robot_trajectory::RobotTrajectoryPtr decodeTrajectory(const Motion& motion,
                                                      const moveit::core::RobotState& start,
                                                      const std::string& group) {
  std::vector<double> rows(motion.rows.size() / sizeof(double));
  std::memcpy(rows.data(), motion.rows.data(), rows.size() * sizeof(double));
  const std::size_t n = motion.joints.size();
  auto trajectory =
      std::make_shared<robot_trajectory::RobotTrajectory>(start.getRobotModel(), group);
  double previous = 0.0;
  for (std::size_t row = 0; row + 3 * n < rows.size(); row += 1 + 3 * n) {
    auto state = std::make_shared<moveit::core::RobotState>(start);
    state->zeroVelocities();
    state->zeroAccelerations();
    for (std::size_t j = 0; j < n; ++j) {
      const int index = start.getRobotModel()->getVariableIndex(motion.joints[j]);
      state->setVariablePosition(index, rows[row + 1 + j]);
      state->setVariableVelocity(index, rows[row + 1 + n + j]);
      state->setVariableAcceleration(index, rows[row + 1 + 2 * n + j]);
    }
    trajectory->addSuffixWayPoint(state, rows[row] - previous);
    previous = rows[row];
  }
  return trajectory;
}

}  // namespace pchekov
