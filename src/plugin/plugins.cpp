// The three classes that MoveIt loads: the planner, and the two halves of the chance constraint.
#include <moveit/planning_interface/planning_interface.hpp>
#include <moveit/planning_interface/planning_request_adapter.hpp>
#include <moveit/planning_interface/planning_response_adapter.hpp>
#include <pluginlib/class_list_macros.hpp>

#include "pipeline.hpp"

namespace pchekov {
namespace {

using moveit::core::MoveItErrorCode;
using planning_interface::MotionPlanRequest;
using planning_interface::MotionPlanResponse;
using planning_scene::PlanningSceneConstPtr;

// A pipeline runs its stages one after the other on one thread, over one request object, and
// gives them no way to talk. These two records are what a stage leaves for the later ones.
struct Settled {
  const Pipeline* pipeline = nullptr;
  const MotionPlanRequest* request = nullptr;
  Json settings;
  std::optional<MoveItErrorCode> refusal;
};
thread_local Settled settled;

struct Planned {
  std::weak_ptr<robot_trajectory::RobotTrajectory> trajectory;
  Motion motion;
};
thread_local Planned planned;

// What the request adapter settled, or the present settings if the pipeline has none.
Settled settledFor(const Pipeline& pipeline, const MotionPlanRequest& request) {
  if (settled.pipeline == &pipeline && settled.request == &request) return settled;
  return {&pipeline, &request, pipeline.settings(), std::nullopt};
}

double secondsSince(Clock::time_point begin) {
  return std::chrono::duration<double>(Clock::now() - begin).count();
}

class Context : public planning_interface::PlanningContext {
 public:
  Context(std::shared_ptr<Pipeline> pipeline, const MotionPlanRequest& request)
      : PlanningContext("pchekov", request.group_name),
        pipeline_(std::move(pipeline)),
        settled_(settledFor(*pipeline_, request)) {}

  void solve(MotionPlanResponse& response) override {
    const Clock::time_point begin = Clock::now();
    const Answer answer = settled_.refusal
                              ? Answer{*settled_.refusal, nullptr}
                              : pipeline_->ask("plan", settled_.settings, *planning_scene_,
                                               request_, nullptr, &cancelled_);
    response.error_code = answer.error_code;
    response.trajectory = answer.trajectory;
    response.start_state = request_.start_state;
    response.planner_id = answer.details.value("planner_id", request_.planner_id);
    if (answer.trajectory) planned = {answer.trajectory, encodeTrajectory(*answer.trajectory)};
    response.planning_time = secondsSince(begin);
  }

  void solve(planning_interface::MotionPlanDetailedResponse& detailed) override {
    MotionPlanResponse response;
    solve(response);
    detailed.error_code = response.error_code;
    detailed.planner_id = response.planner_id;
    if (!response.trajectory) return;
    detailed.trajectory.push_back(response.trajectory);
    detailed.description.push_back("plan");
    detailed.processing_time.push_back(response.planning_time);
  }

  // MoveIt calls this from another thread, under a global lock, so it only signals.
  bool terminate() override { return cancelled_ = true; }

  void clear() override { cancelled_ = false; }

 private:
  const std::shared_ptr<Pipeline> pipeline_;
  const Settled settled_;
  std::atomic<bool> cancelled_ = false;
};

}  // namespace

class PChekovPlanner : public planning_interface::PlannerManager {
 public:
  ~PChekovPlanner() override {
    if (pipeline_) pipeline_->watchTable(nullptr);
  }

  bool initialize(const moveit::core::RobotModelConstPtr& model,
                  const rclcpp::Node::SharedPtr& node, const std::string& name) override {
    pipeline_ = shared<Pipeline>(node, name);
    pipeline_->has_planner = true;
    pipeline_->prepare(model);
    pipeline_->watchTable([this](const Json& table) { showTable(table); });
    return true;
  }

  std::string getDescription() const override { return "p-Chekov"; }

  void getPlanningAlgorithms(std::vector<std::string>& ids) const override { ids = ids_; }

  bool canServiceRequest(const MotionPlanRequest&) const override { return true; }

  // Never null: a failure is reported by solve(), whose message alone reaches the client.
  planning_interface::PlanningContextPtr getPlanningContext(
      const PlanningSceneConstPtr& scene, const MotionPlanRequest& request,
      moveit_msgs::msg::MoveItErrorCodes& error_code) const override {
    auto context = std::make_shared<Context>(pipeline_, request);
    context->setPlanningScene(scene);
    context->setMotionPlanRequest(request);
    error_code.val = MoveItErrorCode::SUCCESS;
    return context;
  }

  // An edit in RViz's table becomes a ROS parameter, which comes back through showTable.
  void setPlannerConfigurations(
      const planning_interface::PlannerConfigurationMap& edited) override {
    planning_interface::PlannerConfigurationMap before = config_settings_;
    for (const auto& [name, entry] : edited) {
      const std::size_t open = entry.group.size() + 1;
      const std::string scope = entry.group.empty() || name.size() <= open
                                    ? "planner_ids." + name
                                    : "groups." + entry.group + ".planner_ids." +
                                          name.substr(open, name.size() - open - 1);
      for (const auto& [key, value] : entry.config) {
        if (before[name].config[key] != value) pipeline_->set(scope + "." + key, value);
      }
    }
  }

 private:
  // Only under "group[id]": move_group lets a value under a plain id hide the group's.
  void showTable(const Json& table) {
    config_settings_.clear();
    ids_.clear();
    for (const Json& row : table) {
      const std::string group = row["group"], id = row["planner_id"];
      const std::string name = group + "[" + id + "]";
      config_settings_[name] = {group, name,
                                row["values"].get<std::map<std::string, std::string>>()};
      if (std::find(ids_.begin(), ids_.end(), id) == ids_.end()) ids_.push_back(id);
    }
  }

  std::shared_ptr<Pipeline> pipeline_;
  std::vector<std::string> ids_;
};

class AddChanceConstraint : public planning_interface::PlanningRequestAdapter {
 public:
  void initialize(const rclcpp::Node::SharedPtr& node, const std::string& name) override {
    pipeline_ = shared<Pipeline>(node, name);
  }

  std::string getDescription() const override { return "AddChanceConstraint"; }

  MoveItErrorCode adapt(const PlanningSceneConstPtr& scene,
                        MotionPlanRequest& request) const override {
    settled = {pipeline_.get(), &request, pipeline_->settings(), std::nullopt};
    // Our planner opens with this very screening, and a single goal leaves nothing to choose.
    if (pipeline_->has_planner && request.goal_constraints.size() <= 1) {
      return MoveItErrorCode::SUCCESS;
    }

    const Answer answer = pipeline_->ask("screen", settled.settings, *scene, request);
    if (!answer.error_code) {
      // A request adapter's message never reaches the client, so a later stage delivers it.
      if (!pipeline_->has_planner && !pipeline_->has_response_adapter) return answer.error_code;
      settled.refusal = answer.error_code;
      return MoveItErrorCode::SUCCESS;
    }
    std::vector<moveit_msgs::msg::Constraints> kept;
    for (const std::size_t index : answer.details["goals"]) {
      kept.push_back(request.goal_constraints.at(index));
    }
    request.goal_constraints = std::move(kept);
    if (pipeline_->has_planner) request.allowed_planning_time = answer.details["time_left"];
    return answer.error_code;
  }

 private:
  std::shared_ptr<Pipeline> pipeline_;
};

class EnforceChanceConstraint : public planning_interface::PlanningResponseAdapter {
 public:
  void initialize(const rclcpp::Node::SharedPtr& node, const std::string& name) override {
    pipeline_ = shared<Pipeline>(node, name);
    pipeline_->has_response_adapter = true;
  }

  std::string getDescription() const override { return "EnforceChanceConstraint"; }

  void adapt(const PlanningSceneConstPtr& scene, const MotionPlanRequest& request,
             MotionPlanResponse& response) const override {
    if (!response.trajectory) {
      response.error_code = {MoveItErrorCode::INVALID_MOTION_PLAN,
                             "the planner returned no trajectory", "pchekov"};
      return;
    }
    if (response.trajectory == planned.trajectory.lock() &&
        encodeTrajectory(*response.trajectory) == planned.motion) {
      return;
    }

    const Clock::time_point begin = Clock::now();
    const Settled earlier = settledFor(*pipeline_, request);
    const Answer answer = earlier.refusal ? Answer{*earlier.refusal, nullptr}
                                          : pipeline_->ask("enforce", earlier.settings, *scene,
                                                           request, response.trajectory.get());
    response.error_code = answer.error_code;
    if (answer.trajectory || !answer.error_code) response.trajectory = answer.trajectory;
    response.planning_time += secondsSince(begin);
  }

 private:
  std::shared_ptr<Pipeline> pipeline_;
};

}  // namespace pchekov

PLUGINLIB_EXPORT_CLASS(pchekov::PChekovPlanner, planning_interface::PlannerManager)
PLUGINLIB_EXPORT_CLASS(pchekov::AddChanceConstraint, planning_interface::PlanningRequestAdapter)
PLUGINLIB_EXPORT_CLASS(pchekov::EnforceChanceConstraint,
                       planning_interface::PlanningResponseAdapter)
