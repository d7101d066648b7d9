#include "worker.hpp"

#include <cstring>
#include <moveit/utils/logger.hpp>
#include <rclcpp/serialized_message.hpp>

namespace pchekov {

rclcpp::Logger logger() { return moveit::getLogger("pchekov"); }

Worker::Worker(const rclcpp::Node::SharedPtr& node, std::string python)
    : python_(std::move(python)) {
  // Intra-process delivery does not take serialized messages.
  rclcpp::PublisherOptions options;
  options.use_intra_process_comm = rclcpp::IntraProcessSetting::Disable;
  reports_ = node->create_publisher<std_msgs::msg::String>(
      "pchekov/report", rclcpp::QoS(20).transient_local(), options);
  markers_ = node->create_publisher<visualization_msgs::msg::MarkerArray>("pchekov/markers",
                                                                          rclcpp::QoS(1), options);
}

Frame Worker::call(Call call, Patience patience) {
  call.frame.header["markers"] = markers_->get_subscription_count() > 0;
  for (bool first = true;; first = false) {
    try {
      return running()->call(call, patience);
    } catch (const WorkerError& error) {
      if (first && error.cause == WorkerError::Cause::ANOTHER_CALL_HUNG) continue;
      running();  // So that the next request need not wait for Python to start.
      throw;
    }
  }
}

std::shared_ptr<WorkerProcess> Worker::running() {
  const std::lock_guard lock(mutex_);
  if (!process_ || !process_->usable()) {
    RCLCPP_INFO(logger(), "Starting the p-Chekov worker with %s", python_.c_str());
    const WorkerProcess::Listener listener{[this](const Frame& notice) { publish(notice); },
                                           [log = logger()](const std::string& line) {
                                             RCLCPP_WARN(log, "worker: %s", line.c_str());
                                           }};
    process_ = std::make_shared<WorkerProcess>(python_, listener);
  }
  return process_;
}

void Worker::publish(const Frame& notice) {
  try {
    if (const auto report = notice.blobs.find("report"); report != notice.blobs.end()) {
      std_msgs::msg::String message;
      message.data = report->second;
      reports_->publish(message);
    }
    if (const auto markers = notice.blobs.find("markers"); markers != notice.blobs.end()) {
      const std::string& bytes = markers->second;
      rclcpp::SerializedMessage message(bytes.size());
      std::memcpy(message.get_rcl_serialized_message().buffer, bytes.data(), bytes.size());
      message.get_rcl_serialized_message().buffer_length = bytes.size();
      markers_->publish(message);
    }
  } catch (const std::exception& error) {
    RCLCPP_WARN(logger(), "The risk report was not published: %s", error.what());
  }
}

}  // namespace pchekov
