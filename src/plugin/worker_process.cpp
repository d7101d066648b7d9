#include "worker_process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <system_error>

#include "wire.hpp"

namespace pchekov {
namespace {

constexpr std::chrono::milliseconds CANCEL_POLL{10};
constexpr double LONGEST_WAIT = 1e8;  // Seconds; more could overflow the clock.

Clock::time_point after(double seconds) {
  const std::chrono::duration<double> wait(std::min(seconds, LONGEST_WAIT));
  return Clock::now() + std::chrono::duration_cast<Clock::duration>(wait);
}

}  // namespace

WorkerProcess::WorkerProcess(std::string python, Listener listener)
    : python_(std::move(python)), listener_(std::move(listener)) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
    throw std::system_error(errno, std::generic_category(), "no socket for the p-Chekov worker");
  }
  socket_ = ends[0];
  peer_ = ends[1];
  thread_ = std::thread([this] { run(); });
}

WorkerProcess::~WorkerProcess() {
  {
    const std::lock_guard lock(mutex_);
    kill();
  }
  thread_.join();
  close(socket_);
}

bool WorkerProcess::usable() {
  const std::lock_guard lock(mutex_);
  return !ending_ && !killed_;
}

// Needs mutex_.
void WorkerProcess::kill() {
  killed_ = true;
  if (pid_ > 0) ::kill(pid_, SIGKILL);
}

// The process starts from this thread because it dies with the thread that started it, and the
// threads that serve requests come and go.
void WorkerProcess::run() {
  int output[2] = {-1, -1};
  const pid_t pid = pipe2(output, O_CLOEXEC) == 0 ? spawnWorker(python_, peer_, output[1]) : -1;
  std::string ending = pid < 0 ? std::string("could not be started: ") + std::strerror(errno) : "";
  close(peer_);
  close(output[1]);
  if (pid > 0) {
    {
      const std::lock_guard lock(mutex_);
      pid_ = pid;
      if (killed_) kill();
    }
    fcntl(output[0], F_SETFL, O_NONBLOCK);
    listen(output[0]);
    {
      const std::lock_guard lock(mutex_);
      ::kill(pid, SIGKILL);
      pid_ = 0;
    }
    ending = reap(pid);
    readOutput(output[0]);
    if (!last_line_.empty()) ending += "; its last output was: " + last_line_;
  }
  close(output[0]);
  shutdown(socket_, SHUT_RDWR);
  const std::lock_guard lock(mutex_);
  ending_ = ending;
  changed_.notify_all();
}

void WorkerProcess::listen(int output) {
  pollfd sources[] = {{socket_, POLLIN, 0}, {output, POLLIN, 0}};
  while (true) {
    if (poll(sources, 2, -1) < 0) continue;
    if (sources[1].revents && !readOutput(output)) sources[1].fd = -1;
    if (!sources[0].revents) continue;
    std::optional<Frame> frame = readFrame(socket_);
    if (!frame) return;
    deliver(std::move(*frame));
  }
}

// Passes on the lines that have come. False once the pipe is closed.
bool WorkerProcess::readOutput(int output) {
  char buffer[4096];
  ssize_t count;
  while ((count = read(output, buffer, sizeof buffer)) > 0) partial_line_.append(buffer, count);
  for (std::size_t end; (end = partial_line_.find('\n')) != std::string::npos;) {
    if (end > 0) listener_.output(last_line_ = partial_line_.substr(0, end));
    partial_line_.erase(0, end + 1);
  }
  return count != 0;
}

void WorkerProcess::deliver(Frame frame) {
  if (!frame.header.contains("id")) return listener_.notice(frame);
  const std::lock_guard lock(mutex_);
  spoke_ = true;
  const auto pending = pending_.find(frame.header["id"].get<int>());
  if (pending == pending_.end()) return;
  if (frame.header.contains("wait")) {
    pending->second.deadline = after(frame.header["wait"].get<double>());
  } else {
    pending->second.reply = std::move(frame);
    changed_.notify_all();
  }
}

void WorkerProcess::send(Frame frame, const std::optional<Parts>& parts,
                         Clock::time_point deadline) {
  const std::lock_guard lock(send_mutex_);
  if (parts) {
    for (auto sent = sent_parts_.begin(); sent != sent_parts_.end();) {
      if (parts->count(sent->first)) {
        ++sent;
      } else {
        frame.header["removed"].push_back(sent->first);
        sent = sent_parts_.erase(sent);
      }
    }
    for (const auto& [name, bytes] : *parts) {
      Bytes& sent = sent_parts_[name];
      if (sent == bytes) continue;
      if (!sent || *sent != *bytes) frame.blobs["part/" + name] = *bytes;
      sent = bytes;
    }
  }
  writeFrame(socket_, std::move(frame), deadline);
}

Frame WorkerProcess::call(const Call& call, Patience patience) {
  Frame frame = call.frame;
  std::unique_lock lock(mutex_);
  const int id = next_id_++;
  const Clock::time_point deadline = after(spoke_ ? patience.grace : patience.startup);
  pending_[id].deadline = deadline;
  lock.unlock();
  frame.header["id"] = id;
  frame.header["startup_timeout"] = patience.startup;
  frame.header["grace_time"] = patience.grace;
  send(std::move(frame), call.parts, deadline);
  return await(id, call.cancelled);
}

Frame WorkerProcess::await(int id, const std::atomic<bool>* cancelled) {
  std::unique_lock lock(mutex_);
  Pending& pending = pending_.at(id);
  while (!pending.reply && !ending_ && !killed_ && Clock::now() < pending.deadline) {
    if (cancelled && *cancelled) {
      cancelled = nullptr;
      const Clock::time_point deadline = pending.deadline;
      lock.unlock();
      send({{{"operation", "cancel"}, {"id", id}}, {}}, std::nullopt, deadline);
      lock.lock();
    } else {
      changed_.wait_for(lock, CANCEL_POLL);
    }
  }
  std::optional<Frame> reply = std::move(pending.reply);
  pending_.erase(id);
  if (reply) return std::move(*reply);

  const std::string worker = "the p-Chekov worker (" + python_ + ") ";
  if (killed_) {
    throw WorkerError(WorkerError::Cause::ANOTHER_CALL_HUNG, worker + "hung on another request");
  }
  if (ending_) throw WorkerError(WorkerError::Cause::ENDED, worker + *ending_);
  kill();
  throw WorkerError(WorkerError::Cause::HUNG, worker + "did not answer in time and was stopped");
}

}  // namespace pchekov
