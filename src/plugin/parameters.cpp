#include "parameters.hpp"

#include <cmath>

namespace pchekov {
namespace {

Json toJson(const rclcpp::ParameterValue& value) {
  switch (value.get_type()) {
    case rclcpp::PARAMETER_NOT_SET:
      return nullptr;
    case rclcpp::PARAMETER_BOOL:
      return value.get<bool>();
    case rclcpp::PARAMETER_INTEGER:
      return value.get<std::int64_t>();
    case rclcpp::PARAMETER_DOUBLE:
      if (std::isfinite(value.get<double>())) return value.get<double>();
      [[fallthrough]];
    default:
      return rclcpp::to_string(value);
  }
}

rclcpp::ParameterValue fromJson(const Json& value) {
  if (value.is_boolean()) return rclcpp::ParameterValue(value.get<bool>());
  if (value.is_number_integer()) return rclcpp::ParameterValue(value.get<std::int64_t>());
  if (value.is_number()) return rclcpp::ParameterValue(value.get<double>());
  if (value.is_string()) return rclcpp::ParameterValue(value.get<std::string>());
  return rclcpp::ParameterValue();
}

rcl_interfaces::msg::ParameterDescriptor anyType() {
  rcl_interfaces::msg::ParameterDescriptor descriptor;
  descriptor.dynamic_typing = true;
  return descriptor;
}

}  // namespace

Parameters::Parameters(rclcpp::Node::SharedPtr node, const std::string& pipeline)
    : node_(std::move(node)),
      prefix_(pipeline + (pipeline.empty() ? "" : ".") + "chance_constraint.") {
  const auto& overrides = node_->get_node_parameters_interface()->get_parameter_overrides();
  for (const auto& [name, value] : overrides) {
    if (name.rfind(prefix_, 0) == 0 && !node_->has_parameter(name)) {
      node_->declare_parameter(name, value, anyType());
    }
  }
  for (const std::string& name : node_->list_parameters({}, 0).names) {
    if (name.rfind(prefix_, 0) == 0) merge({node_->get_parameter(name)}, values_);
  }
}

Parameters::~Parameters() {
  // Removing them waits for a callback that is running.
  if (on_set_) node_->remove_on_set_parameters_callback(on_set_.get());
  if (post_set_) node_->remove_post_set_parameters_callback(post_set_.get());
}

Json Parameters::values() const {
  const std::lock_guard lock(mutex_);
  return values_;
}

bool Parameters::merge(const std::vector<rclcpp::Parameter>& parameters, Json& values) const {
  bool ours = false;
  for (const rclcpp::Parameter& parameter : parameters) {
    if (parameter.get_name().rfind(prefix_, 0) != 0) continue;
    ours = true;
    const std::string name = parameter.get_name().substr(prefix_.size());
    values[name] = toJson(parameter.get_parameter_value());
    if (values[name].is_null()) values.erase(name);
  }
  return ours;
}

Json Parameters::declare(const std::string& name, const Json& default_value,
                         const std::string& description, bool read_only) {
  const std::string full_name = prefix_ + name;
  rclcpp::ParameterValue value = fromJson(default_value);
  if (node_->has_parameter(full_name)) {
    value = node_->get_parameter(full_name).get_parameter_value();
    const auto known = node_->describe_parameter(full_name);
    if (known.read_only || !known.dynamic_typing) return toJson(value);
    node_->undeclare_parameter(full_name);  // It came from a file, without a description.
  }
  rcl_interfaces::msg::ParameterDescriptor descriptor = anyType();
  descriptor.description = description;
  descriptor.read_only = read_only;
  node_->declare_parameter(full_name, value, descriptor, true);
  const std::lock_guard lock(mutex_);
  merge({rclcpp::Parameter(full_name, value)}, values_);
  return toJson(value);
}

void Parameters::watch(Validator validator, std::function<void()> changed) {
  on_set_ = node_->add_on_set_parameters_callback(
      [this, validator](const std::vector<rclcpp::Parameter>& parameters) {
        rcl_interfaces::msg::SetParametersResult result;
        Json candidate = values();
        if (merge(parameters, candidate)) result.reason = validator(candidate);
        result.successful = result.reason.empty();
        return result;
      });
  post_set_ = node_->add_post_set_parameters_callback(
      [this, changed](const std::vector<rclcpp::Parameter>& parameters) {
        std::unique_lock lock(mutex_);
        const bool ours = merge(parameters, values_);
        lock.unlock();
        if (ours) changed();
      });
}

std::string Parameters::set(const std::string& name, const std::string& text) {
  const Json parsed = Json::parse(text, nullptr, false);
  const rclcpp::ParameterValue value =
      fromJson(parsed.is_number() || parsed.is_boolean() ? parsed : Json(text));
  try {
    if (node_->has_parameter(prefix_ + name)) {
      return node_->set_parameter(rclcpp::Parameter(prefix_ + name, value)).reason;
    }
    node_->declare_parameter(prefix_ + name, value, anyType());
    return "";
  } catch (const std::exception& error) {
    return error.what();
  }
}

}  // namespace pchekov
