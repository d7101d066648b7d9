// The ROS parameters under PIPELINE.chance_constraint. Only the worker knows what they mean.
#pragma once

#include <rclcpp/node.hpp>

#include "worker_process.hpp"

namespace pchekov {

class Parameters {
 public:
  // Says what is wrong with the values, or nothing.
  using Validator = std::function<std::string(const Json& values)>;

  Parameters(rclcpp::Node::SharedPtr node, const std::string& pipeline);
  ~Parameters();

  // All values that are set, by their names below the prefix.
  Json values() const;

  // Declares a parameter, keeping the value that it was given. A null default leaves it unset.
  Json declare(const std::string& name, const Json& default_value, const std::string& description,
               bool read_only = false);

  // From now on, refuses changes that the validator objects to, and tells of the others.
  void watch(Validator validator, std::function<void()> changed);

  // Sets a parameter from text, as RViz's table gives it. Returns why it was refused, if it was.
  std::string set(const std::string& name, const std::string& text);

 private:
  // Applies to `values` those of the parameters that are ours, and says if there were any.
  bool merge(const std::vector<rclcpp::Parameter>& parameters, Json& values) const;

  const rclcpp::Node::SharedPtr node_;
  const std::string prefix_;
  mutable std::mutex mutex_;
  Json values_ = Json::object();
  rclcpp::node_interfaces::OnSetParametersCallbackHandle::SharedPtr on_set_;
  rclcpp::node_interfaces::PostSetParametersCallbackHandle::SharedPtr post_set_;
};

}  // namespace pchekov
