// Requests and trajectories as the bytes that the worker reads and writes.
#pragma once

#include <cstring>
#include <moveit/planning_interface/planning_request.hpp>
#include <moveit/planning_scene/planning_scene.hpp>
#include <moveit/robot_trajectory/robot_trajectory.hpp>
#include <rclcpp/serialization.hpp>

namespace pchekov {

// Something in a request that MoveIt cannot apply, with the MoveItErrorCodes value for it.
struct RequestError : std::runtime_error {
  RequestError(int value, const std::string& text) : std::runtime_error(text), code(value) {}
  int code;
};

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

// The scene's state with the request's start state on top. Throws where MoveIt would only log.
moveit::core::RobotState startState(const planning_scene::PlanningScene& scene,
                                    const moveit_msgs::msg::RobotState& update);

// CDR, with the whole start state less the attached objects, which are parts of the scene.
std::string encodeRequest(planning_interface::MotionPlanRequest request,
                          const moveit::core::RobotState& start);

// Rows of doubles: the time, then the joints' positions, velocities and accelerations.
struct Motion {
  std::vector<std::string> joints;
  std::string rows;
  bool operator==(const Motion& other) const {
    return joints == other.joints && rows == other.rows;
  }
};

// A velocity that the trajectory lacks is NaN.
Motion encodeTrajectory(const robot_trajectory::RobotTrajectory& trajectory);

robot_trajectory::RobotTrajectoryPtr decodeTrajectory(const Motion& motion,
                                                      const moveit::core::RobotState& start,
                                                      const std::string& group);

}  // namespace pchekov
