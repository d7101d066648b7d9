#include "encoding.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <moveit/robot_state/conversions.hpp>
#include <rclcpp/serialization.hpp>

namespace pchekov {
namespace {

using Codes = moveit_msgs::msg::MoveItErrorCodes;

template <class Message>
std::string toCdr(const Message& message) {
  static const rclcpp::Serialization<Message> SERIALIZER;
  rclcpp::SerializedMessage serialized;
  const rcl_serialized_message_t& raw = serialized.get_rcl_serialized_message();
  // Padding is skipped, not written. A second pass over zeros gives equal messages equal bytes.
  SERIALIZER.serialize_message(&message, &serialized);
  std::memset(raw.buffer, 0, raw.buffer_length);
  SERIALIZER.serialize_message(&message, &serialized);
  return {reinterpret_cast<const char*>(raw.buffer), raw.buffer_length};
}

void requireAllShapes(const moveit_msgs::msg::CollisionObject& object, std::size_t count) {
  if (object.primitives.size() + object.meshes.size() + object.planes.size() != count) {
    throw RequestError(Codes::FAILURE, "the object '" + object.id +
                                           "' has a shape that no CollisionObject can hold");
  }
}

// The matrix, the padding and the scale.
moveit_msgs::msg::PlanningScene rules(const planning_scene::PlanningScene& scene,
                                      const moveit::core::RobotState& start) {
  moveit_msgs::msg::PlanningScene message;
  scene.getCollisionEnv()->getPadding(message.link_padding);
  scene.getCollisionEnv()->getScale(message.link_scale);
  moveit_msgs::msg::AllowedCollisionMatrix& matrix = message.allowed_collision_matrix;
  scene.getAllowedCollisionMatrix().getMessage(matrix);

  // getMessage loses the default of a name that sorts after all names with entries.
  std::vector<std::string> names = scene.getWorld()->getObjectIds();
  const std::vector<std::string>& links = scene.getRobotModel()->getLinkModelNames();
  names.insert(names.end(), links.begin(), links.end());
  std::vector<const moveit::core::AttachedBody*> bodies;
  start.getAttachedBodies(bodies);
  for (const moveit::core::AttachedBody* body : bodies) names.push_back(body->getName());
  std::vector<std::string>& listed = matrix.default_entry_names;
  for (const std::string& name : names) {
    collision_detection::AllowedCollision::Type type;
    if (scene.getAllowedCollisionMatrix().getDefaultEntry(name, type) &&
        std::find(listed.begin(), listed.end(), name) == listed.end()) {
      listed.push_back(name);
      matrix.default_entry_values.push_back(type == collision_detection::AllowedCollision::ALWAYS);
    }
  }
  return message;
}

}  // namespace

moveit::core::RobotState startState(const planning_scene::PlanningScene& scene,
                                    const moveit_msgs::msg::RobotState& update) {
  const auto refuse = [](const std::string& text) {
    throw RequestError(Codes::INVALID_ROBOT_STATE, "start_state: " + text);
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

Blobs encodeScene(const planning_scene::PlanningScene& scene,
                  const moveit::core::RobotState& start) {
  Blobs parts;
  for (const auto& [id, object] : *scene.getWorld()) {
    if (id == planning_scene::PlanningScene::OCTOMAP_NS) {
      octomap_msgs::msg::OctomapWithPose octomap;
      if (!scene.getOctomapMsg(octomap)) {
        throw RequestError(Codes::FAILURE, "MoveIt could not write out the scene's octomap");
      }
      parts["octomap"] = toCdr(octomap);
    } else if (!object->shapes_.empty()) {
      moveit_msgs::msg::CollisionObject message;
      scene.getCollisionObjectMsg(message, id);
      requireAllShapes(message, object->shapes_.size());
      parts["object/" + id] = toCdr(message);
    }
  }

  moveit_msgs::msg::RobotState state;
  moveit::core::robotStateToRobotStateMsg(start, state);
  for (const auto& attached : state.attached_collision_objects) {
    const std::string& id = attached.object.id;
    requireAllShapes(attached.object, start.getAttachedBody(id)->getShapes().size());
    parts["attached/" + id] = toCdr(attached);
  }

  moveit_msgs::msg::PlanningScene frames;
  scene.getTransforms().copyTransforms(frames.fixed_frame_transforms);
  parts["frames"] = toCdr(frames);
  parts["rules"] = toCdr(rules(scene, start));
  return parts;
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
