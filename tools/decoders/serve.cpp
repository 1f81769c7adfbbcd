#include "vantage/tools/decoders/serve.hpp"

#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstdlib>

namespace vantage {

namespace {

/// Never raises a limit that the user has set.
bool lower_limit(int resource, rlim_t soft, rlim_t hard) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0) return false;
  limit.rlim_max = std::min(limit.rlim_max, hard);
  limit.rlim_cur = std::min({limit.rlim_cur, soft, limit.rlim_max});
  return setrlimit(resource, &limit) == 0;
}

bool confine(rlim_t bytes, rlim_t seconds) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  std::signal(SIGXCPU, SIG_DFL);
#ifdef VANTAGE_SANITIZED  // a sanitizer's shadow memory counts as data
  bytes = RLIM_INFINITY;
#endif
  return lower_limit(RLIMIT_NOFILE, 0, 0) && lower_limit(RLIMIT_CORE, 0, 0) &&
         lower_limit(RLIMIT_DATA, bytes, bytes) && lower_limit(RLIMIT_CPU, seconds, seconds + 1);
}

}  // namespace

int serve(std::span<char*> arguments, const std::function<Message(Message&)>& answer) {
  if (arguments.size() != 3) {
    std::fputs("This program decodes files for vantage, which starts it when it needs it.\n",
               stderr);
    return 2;
  }
  const bool confined =
      confine(std::strtoull(arguments[1], nullptr, 10), std::strtoull(arguments[2], nullptr, 10));
  Message reply;
  std::string cause;
  try {
    auto request = receive_message(STDIN_FILENO);
    if (!request) return 1;
    if (!confined) throw Refusal("the decoder cannot set its limits on this system");
    reply = answer(*request);
  } catch (const Refusal& refusal) {
    cause = refusal.what();
  } catch (const std::exception&) {
    return 1;  // out of memory, or a fault in the library: vantage words the error
  }
  std::vector<std::string_view> parts{cause};
  parts.insert(parts.end(), reply.begin(), reply.end());
  _exit(send_message(STDIN_FILENO, parts) ? 0 : 1);  // the libraries need not tidy up
}

}  // namespace vantage
