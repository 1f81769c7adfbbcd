#include "vantage/sim/input/bytes/message.hpp"

#include <sys/socket.h>

#include <cerrno>
#include <cstdint>

namespace vantage {

namespace {

bool send_bytes(int socket, const void* data, std::size_t size) {
  for (const char* next = static_cast<const char*>(data); size > 0;) {
    const ssize_t sent = send(socket, next, size, MSG_NOSIGNAL);
    if (sent < 0 && errno == EINTR) continue;
    if (sent <= 0) return false;
    next += sent;
    size -= sent;
  }
  return true;
}

bool receive_bytes(int socket, void* data, std::size_t size) {
  for (char* next = static_cast<char*>(data); size > 0;) {
    const ssize_t received = recv(socket, next, size, MSG_WAITALL);
    if (received < 0 && errno == EINTR) continue;
    if (received <= 0) return false;
    next += received;
    size -= received;
  }
  return true;
}

}  // namespace

bool send_message(int socket, const std::vector<std::string_view>& parts) {
  std::uint64_t size = parts.size();
  if (!send_bytes(socket, &size, sizeof size)) return false;
  for (const auto part : parts) {
    size = part.size();
    if (!send_bytes(socket, &size, sizeof size) || !send_bytes(socket, part.data(), size))
      return false;
  }
  return true;
}

std::optional<Message> receive_message(int socket) {
  std::uint64_t count = 0;
  if (!receive_bytes(socket, &count, sizeof count)) return std::nullopt;
  Message message;
  while (message.size() < count) {
    std::uint64_t size = 0;
    if (!receive_bytes(socket, &size, sizeof size)) return std::nullopt;
    if (!receive_bytes(socket, message.emplace_back(size, '\0').data(), size)) return std::nullopt;
  }
  return message;
}

}  // namespace vantage
