#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace vantage {

/// What passes between vantage and a decoder: a count of parts, then each part's length and bytes.
/// A request starts with the command, and a reply with the cause of a refusal, or nothing.
using Message = std::vector<std::string>;

/// False if the other end has gone.
bool send_message(int socket, const std::vector<std::string_view>& parts);
/// Empty if the other end has gone.
std::optional<Message> receive_message(int socket);

}  // namespace vantage
