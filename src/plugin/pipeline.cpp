#include "pipeline.hpp"

#include <algorithm>

#include "robot_description.hpp"

namespace pchekov {
namespace {

double workerSeconds(Parameters& parameters, const std::string& name, double fallback,
                     const std::string& description) {
  const Json value = parameters.declare(name, fallback, description, true);
  if (value.is_number() && value.get<double>() > 0) return value.get<double>();
  RCLCPP_ERROR(logger(), "%s must be a positive number of seconds, not %s; using %g", name.c_str(),
               value.dump().c_str(), fallback);
  return fallback;
}

moveit::core::MoveItErrorCode failure(const std::exception& error) {
  int code = moveit::core::MoveItErrorCode::FAILURE;
  if (const auto* bad = dynamic_cast<const RequestError*>(&error)) code = bad->code;
  if (const auto* lost = dynamic_cast<const WorkerError*>(&error)) {
    code = lost->cause == WorkerError::Cause::ENDED ? moveit::core::MoveItErrorCode::CRASH
                                                    : moveit::core::MoveItErrorCode::TIMED_OUT;
  }
  return {code, error.what(), "pchekov"};
}

}  // namespace

Pipeline::Pipeline(const rclcpp::Node::SharedPtr& node, std::string name)
    : name_(std::move(name)), parameters_(node, name_) {
  node->get_parameter(name_ + ".response_adapters", response_adapters_);
  const Json python = parameters_.declare("worker.python", PCHEKOV_PYTHON,
                                          "The Python interpreter that runs the worker.", true);
  patience_.startup = workerSeconds(parameters_, "worker.startup_timeout", 120.0,
                                    "Seconds for the worker to start, or to build one roadmap.");
  patience_.grace = workerSeconds(parameters_, "worker.grace_time", 5.0,
                                  "Seconds past a deadline after which the worker counts as hung.");
  worker_ = shared<Worker>(node, python.is_string() ? python.get<std::string>() : python.dump());

  refresh();
  for (const Json& entry : configuration_.value("declarations", Json::array())) {
    parameters_.declare(entry["name"], entry["default"], entry["description"]);
  }
  parameters_.watch([this](const Json& values) { return objection(values); },
                    [this] { refresh(); });
}

Json Pipeline::settings() const {
  return {{"name", name_},
          {"parameters", parameters_.values()},
          {"has_planner", has_planner},
          {"response_adapters", response_adapters_}};
}

Json Pipeline::configure(const Json& values) {
  Call call;
  call.frame.header = {{"operation", "configure"}, {"pipeline", settings()}};
  call.frame.header["pipeline"]["parameters"] = values;
  if (const std::lock_guard lock(mutex_); model_) call.frame.blobs["robot"] = *description_;
  const Json reply = worker_->call(std::move(call), patience_).header;
  if (!reply.contains("errors")) throw std::runtime_error(reply.value("message", ""));
  return reply;
}

// Only new errors count, or two bad values in a file could not be mended one after the other.
std::string Pipeline::objection(const Json& values) {
  try {
    const Json errors = configure(values)["errors"];
    const std::lock_guard lock(mutex_);
    const Json known = configuration_.value("errors", Json::array());
    for (const Json& error : errors) {
      if (std::find(known.begin(), known.end(), error) == known.end()) return error;
    }
    return "";
  } catch (const std::exception& error) {
    return error.what();
  }
}

void Pipeline::refresh() {
  try {
    const Json configuration = configure(parameters_.values());
    const std::lock_guard lock(mutex_);
    configuration_ = configuration;
    if (table_listener_) table_listener_(configuration["table"]);
    if (!configuration["errors"].empty()) throw std::runtime_error(configuration["errors"][0]);
  } catch (const std::exception& error) {
    RCLCPP_ERROR(logger_, "Requests to the pipeline '%s' will fail: %s", name_.c_str(),
                 error.what());
  }
}

void Pipeline::watchTable(std::function<void(const Json&)> listener) {
  const std::lock_guard lock(mutex_);
  table_listener_ = std::move(listener);
  if (table_listener_) table_listener_(configuration_.value("table", Json::array()));
}

void Pipeline::set(const std::string& name, const std::string& text) {
  const std::string refusal = parameters_.set(name, text);
  if (!refusal.empty()) RCLCPP_ERROR(logger_, "The setting is unchanged: %s", refusal.c_str());
}

Bytes Pipeline::description(const moveit::core::RobotModelConstPtr& model) {
  const std::lock_guard lock(mutex_);
  if (model != model_) {
    description_ = std::make_shared<const std::string>(describeRobot(*model));
    model_ = model;
  }
  return description_;
}

void Pipeline::prepare(const moveit::core::RobotModelConstPtr& model) {
  try {
    Call call;
    call.frame.header = {{"operation", "prepare"}, {"pipeline", settings()}};
    call.frame.blobs["robot"] = *description(model);
    const Json reply = worker_->call(std::move(call), patience_).header;
    RCLCPP_INFO(logger_, "%s: %s", name_.c_str(), reply.value("message", "").c_str());
    refresh();
  } catch (const std::exception& error) {
    RCLCPP_ERROR(logger_, "The pipeline '%s' is not ready: %s", name_.c_str(), error.what());
  }
}

Answer Pipeline::ask(const std::string& operation, const Json& settings,
                     const planning_scene::PlanningScene& scene,
                     const planning_interface::MotionPlanRequest& request,
                     const robot_trajectory::RobotTrajectory* trajectory,
                     const std::atomic<bool>* cancelled) {
  Answer answer;
  try {
    const moveit::core::RobotState start = startState(scene, request.start_state);
    Call call;
    call.cancelled = cancelled;
    call.parts = scene_encoder_.encode(scene, start);
    (*call.parts)["robot"] = description(scene.getRobotModel());
    call.frame.header = {
        {"operation", operation}, {"pipeline", settings}, {"frame", scene.getPlanningFrame()}};
    call.frame.blobs["request"] = encodeRequest(request, start);
    if (trajectory) {
      Motion motion = encodeTrajectory(*trajectory);
      call.frame.header["joints"] = motion.joints;
      call.frame.blobs["trajectory"] = std::move(motion.rows);
    }

    Frame reply = worker_->call(std::move(call), patience_);
    if (reply.blobs.count("trajectory")) {
      answer.trajectory = decodeTrajectory({reply.header.at("joints"), reply.blobs["trajectory"]},
                                           start, request.group_name);
    }
    answer.error_code = {reply.header.at("code").get<int>(), reply.header.at("message"),
                         reply.header.at("source")};
    answer.details = std::move(reply.header);
  } catch (const std::exception& error) {
    answer = {failure(error), nullptr};
  }

  // move_group logs only the code, and RViz shows only "Failed".
  const std::string line = name_ + ": " + answer.error_code.message;
  if (!answer.error_code) {
    RCLCPP_ERROR(logger_, "%s", line.c_str());
  } else if (answer.details.value("warning", false)) {
    RCLCPP_WARN(logger_, "%s", line.c_str());
  } else {
    RCLCPP_INFO(logger_, "%s", line.c_str());
  }
  return answer;
}

}  // namespace pchekov
