// One run of the Python worker, and the socket that leads to it.
#pragma once

#include <sys/types.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <nlohmann/json.hpp>
#include <optional>
#include <stdexcept>
#include <string>
#include <thread>

namespace pchekov {

using Json = nlohmann::json;
using Blobs = std::map<std::string, std::string>;
using Bytes = std::shared_ptr<const std::string>;
using Parts = std::map<std::string, Bytes>;
using Clock = std::chrono::steady_clock;

// What goes over the socket; moveit_pchekov/ros/channel.py describes the bytes.
struct Frame {
  Json header;
  Blobs blobs;
};

struct Call {
  Frame frame;
  // The robot and the scene, in parts that the worker keeps. Only changed parts are sent.
  std::optional<Parts> parts;
  const std::atomic<bool>* cancelled = nullptr;
};

// How long the worker may be silent, in seconds, until it says how long a call will take.
struct Patience {
  double startup;
  double grace;
};

struct WorkerError : std::runtime_error {
  enum class Cause { ENDED, HUNG, ANOTHER_CALL_HUNG };
  WorkerError(Cause why, const std::string& text) : std::runtime_error(text), cause(why) {}
  Cause cause;
};

class WorkerProcess {
 public:
  // Both run on the process's own thread.
  struct Listener {
    std::function<void(const Frame&)> notice;
    std::function<void(const std::string&)> output;
  };

  WorkerProcess(std::string python, Listener listener);
  ~WorkerProcess();

  bool usable();

  // Waits for the reply, or throws WorkerError. Several threads may call at once.
  Frame call(const Call& call, Patience patience);

 private:
  struct Pending {
    Clock::time_point deadline;
    std::optional<Frame> reply;
  };

  void run();
  void listen(int output);
  bool readOutput(int output);
  void deliver(Frame frame);
  void send(Frame frame, const std::optional<Parts>& parts, Clock::time_point deadline);
  Frame await(int id, const std::atomic<bool>* cancelled);
  void kill();

  const std::string python_;
  const Listener listener_;
  int socket_ = -1;
  int peer_ = -1;
  std::string partial_line_;
  std::string last_line_;

  std::mutex send_mutex_;
  Parts sent_parts_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::map<int, Pending> pending_;
  int next_id_ = 0;
  pid_t pid_ = 0;
  bool spoke_ = false;
  bool killed_ = false;
  std::optional<std::string> ending_;

  std::thread thread_;
};

}  // namespace pchekov
