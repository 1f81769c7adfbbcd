#pragma once

#include <functional>
#include <span>
#include <stdexcept>

#include "vantage/sim/input/bytes/message.hpp"

namespace vantage {

/// Why a decoder cannot read what it was given, in words for the user.
class Refusal : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A decoder's main function: answers the one request on standard input. The arguments are the caps
/// on memory and on seconds. From here on the process can open no file and no socket, so whatever
/// its library needs must be open already.
int serve(std::span<char*> arguments, const std::function<Message(Message&)>& answer);

}  // namespace vantage
