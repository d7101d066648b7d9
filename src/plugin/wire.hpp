// The system calls behind the worker: starting it, and frames on its socket.
#pragma once

#include "worker_process.hpp"

namespace pchekov {

// Starts the worker on the socket, with its output on `output`. The kernel kills it when the
// calling thread ends. Returns -1, with errno set, if no process could be made.
pid_t spawnWorker(const std::string& python, int socket, int output);

// Waits for the process and says how it ended.
std::string reap(pid_t pid);

// Gives up when the peer is gone or the deadline has passed.
void writeFrame(int socket, Frame frame, Clock::time_point deadline);

// Empty when the peer is gone, or sent something else than a frame.
std::optional<Frame> readFrame(int socket);

}  // namespace pchekov
