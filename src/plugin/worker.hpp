// The worker as the pipelines of a node see it: always there, and with a voice in ROS.
#pragma once

#include <memory>
#include <rclcpp/node.hpp>
#include <std_msgs/msg/string.hpp>
#include <visualization_msgs/msg/marker_array.hpp>

#include "worker_process.hpp"

namespace pchekov {

rclcpp::Logger logger();

// The one T of this node and name, which lives while anybody holds it.
template <class T>
std::shared_ptr<T> shared(const rclcpp::Node::SharedPtr& node, const std::string& name) {
  static std::mutex mutex;
  static std::map<std::pair<rclcpp::Node*, std::string>, std::weak_ptr<T>> instances;
  const std::lock_guard lock(mutex);
  std::weak_ptr<T>& known = instances[{node.get(), name}];
  std::shared_ptr<T> instance = known.lock();
  if (!instance) known = instance = std::make_shared<T>(node, name);
  return instance;
}

class Worker {
 public:
  Worker(const rclcpp::Node::SharedPtr& node, std::string python);

  // As WorkerProcess::call, on a process that is started again whenever it is gone.
  Frame call(Call call, Patience patience);

 private:
  std::shared_ptr<WorkerProcess> running();
  void publish(const Frame& notice);

  const std::string python_;
  rclcpp::Publisher<std_msgs::msg::String>::SharedPtr reports_;
  rclcpp::Publisher<visualization_msgs::msg::MarkerArray>::SharedPtr markers_;
  std::mutex mutex_;
  std::shared_ptr<WorkerProcess> process_;
};

}  // namespace pchekov
