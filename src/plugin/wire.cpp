#include "wire.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdint>
#include <cstring>

namespace pchekov {
namespace {

constexpr int WORKER_SOCKET = 3;
constexpr int CANNOT_RUN = 127;

bool readBytes(int socket, void* data, std::size_t size) {
  for (std::size_t done = 0; done < size;) {
    const ssize_t count = recv(socket, static_cast<char*>(data) + done, size - done, 0);
    if (count == 0 || (count < 0 && errno != EINTR)) return false;
    if (count > 0) done += count;
  }
  return true;
}

}  // namespace

pid_t spawnWorker(const std::string& python, int socket, int output) {
  const char* arguments[] = {python.c_str(), "-P", "-u", "-m", "moveit_pchekov.ros.worker",
                             nullptr};
  const pid_t host = getpid();
  const pid_t pid = fork();
  if (pid != 0) return pid;

  // The host has threads, so only async-signal-safe calls may follow.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != host) _exit(0);
  setsid();  // Ctrl-C is for the host.
  dup2(output, STDOUT_FILENO);
  dup2(output, STDERR_FILENO);
  dup2(socket, WORKER_SOCKET);
  fcntl(WORKER_SOCKET, F_SETFD, 0);
  close_range(WORKER_SOCKET + 1, ~0U, 0);
  execvp(arguments[0], const_cast<char* const*>(arguments));
  _exit(CANNOT_RUN);
}

std::string reap(pid_t pid) {
  int status = 0;
  while (waitpid(pid, &status, 0) < 0) {
    if (errno != EINTR) return "ended";
  }
  if (WIFSIGNALED(status)) {
    return "died of signal " + std::to_string(WTERMSIG(status)) + " (" +
           strsignal(WTERMSIG(status)) + ")";
  }
  if (WEXITSTATUS(status) == CANNOT_RUN) return "could not be run";
  return "ended with status " + std::to_string(WEXITSTATUS(status));
}

void writeFrame(int socket, Frame frame, Clock::time_point deadline) {
  Json& sizes = frame.header["blobs"] = Json::array();
  for (const auto& [name, blob] : frame.blobs) sizes.push_back(Json::array({name, blob.size()}));
  const std::string header = frame.header.dump(-1, ' ', false, Json::error_handler_t::replace);
  const auto length = static_cast<std::uint32_t>(header.size());
  std::string bytes(reinterpret_cast<const char*>(&length), sizeof length);
  bytes += header;
  for (const auto& [name, blob] : frame.blobs) bytes += blob;

  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count =
        send(socket, bytes.data() + done, bytes.size() - done, MSG_NOSIGNAL | MSG_DONTWAIT);
    if (count >= 0) {
      done += count;
    } else if ((errno != EAGAIN && errno != EINTR) || Clock::now() > deadline) {
      // Half a frame cannot be taken back, so this ends the conversation.
      shutdown(socket, SHUT_WR);
      return;
    } else {
      pollfd writable{socket, POLLOUT, 0};
      poll(&writable, 1, 50);
    }
  }
}

std::optional<Frame> readFrame(int socket) {
  std::uint32_t length = 0;
  if (!readBytes(socket, &length, sizeof length)) return std::nullopt;
  std::string header(length, '\0');
  if (!readBytes(socket, header.data(), length)) return std::nullopt;
  Frame frame{Json::parse(header, nullptr, false), {}};
  if (!frame.header.is_object()) return std::nullopt;
  for (const Json& entry : frame.header["blobs"]) {
    std::string& blob = frame.blobs[entry[0].get<std::string>()];
    blob.resize(entry[1].get<std::size_t>());
    if (!readBytes(socket, blob.data(), blob.size())) return std::nullopt;
  }
  return frame;
}

}  // namespace pchekov
