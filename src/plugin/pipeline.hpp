// What the planner and the two adapters of one planning pipeline share.
#pragma once

#include <moveit/planning_interface/planning_response.hpp>

#include "encoding.hpp"
#include "parameters.hpp"
#include "scene_encoder.hpp"
#include "worker.hpp"

namespace pchekov {

struct Answer {
  moveit::core::MoveItErrorCode error_code;
  // Null if the call failed, or left the trajectory as it was.
  robot_trajectory::RobotTrajectoryPtr trajectory;
  Json details = Json::object();
};

// Nothing here throws once it is built: a plugin that fails to load aborts all of move_group,
// and an exception's text never reaches the client.
class Pipeline {
 public:
  Pipeline(const rclcpp::Node::SharedPtr& node, std::string name);

  // The parameters as they are now, with what else the worker must know of the pipeline.
  Json settings() const;

  // Has the worker load the robot and its roadmaps, and waits for that.
  void prepare(const moveit::core::RobotModelConstPtr& model);

  // Runs "screen", "plan" or "enforce" (on the trajectory) in the worker, and logs the outcome.
  Answer ask(const std::string& operation, const Json& settings,
             const planning_scene::PlanningScene& scene,
             const planning_interface::MotionPlanRequest& request,
             const robot_trajectory::RobotTrajectory* trajectory = nullptr,
             const std::atomic<bool>* cancelled = nullptr);

  // Calls the listener with the settings of each group and planner id, now and after each change.
  void watchTable(std::function<void(const Json&)> listener);

  // Logs the reason if the value is refused.
  void set(const std::string& name, const std::string& text);

  // Which plugins MoveIt has loaded into the pipeline.
  bool has_planner = false;
  bool has_response_adapter = false;

 private:
  Json configure(const Json& values);
  std::string objection(const Json& values);
  void refresh();
  Bytes description(const moveit::core::RobotModelConstPtr& model);

  const std::string name_;
  const rclcpp::Logger logger_ = logger();
  SceneEncoder scene_encoder_;
  std::vector<std::string> response_adapters_;
  Patience patience_;
  std::shared_ptr<Worker> worker_;

  std::mutex mutex_;
  moveit::core::RobotModelConstPtr model_;
  Bytes description_;
  Json configuration_ = Json::object();
  std::function<void(const Json&)> table_listener_;

  Parameters parameters_;  // Last, so that its callbacks end before the rest does.
};

}  // namespace pchekov
