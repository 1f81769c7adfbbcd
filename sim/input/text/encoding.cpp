#include "vantage/sim/input/text/encoding.hpp"

#include <fmt/core.h>
#include <iconv.h>
#include <uchardet/uchardet.h>
#include <utf8proc.h>

#include <cerrno>
#include <memory>

#include "vantage/core/base/error.hpp"
#include "vantage/sim/common/strings.hpp"

namespace vantage {

std::string marked_encoding(std::string_view start) {
  using namespace std::string_view_literals;
  if (start.starts_with("\xFF\xFE\0\0"sv) || start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32";
  if (start.starts_with("\xFF\xFE") || start.starts_with("\xFE\xFF")) return "UTF-16";
  return start.starts_with("\xEF\xBB\xBF") ? "UTF-8" : "";
}

bool is_utf8(std::string_view bytes) {
  constexpr std::size_t kBlock = 64;
  while (!bytes.empty()) {
    const auto block = bytes.substr(0, kBlock);
    std::size_t at = is_ascii(block) ? block.size() : 0;
    while (at < block.size()) {
      utf8proc_int32_t code = 0;
      const auto length = utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(&bytes[at]),
                                           count_of(bytes.substr(at)), &code);
      if (length < 0) return false;
      at += length;
    }
    bytes.remove_prefix(at);
  }
  return true;
}

bool is_encoded_as(std::string bytes, const std::string& encoding) {
  try {
    return convert_to_utf8(bytes, encoding);
  } catch (const InputError&) {
    return false;
  }
}

bool convert_to_utf8(std::string& bytes, const std::string& encoding) {
  if (encoding == "UTF-8" && is_utf8(bytes)) return true;
  iconv_t handle = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(handle) == -1) {
    throw InputError(fmt::format("'{}' is not an encoding that iconv knows", encoding));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> closer(handle, iconv_close);
  std::string converted;
  std::array<char, 1 << 16> chunk{};
  char* in = bytes.data();
  std::size_t left = bytes.size();
  while (left > 0) {
    char* out = chunk.data();
    std::size_t room = chunk.size();
    const bool stopped =
        iconv(handle, &in, &left, &out, &room) == static_cast<std::size_t>(-1) && errno != E2BIG;
    converted.append(chunk.data(), out);
    if (stopped) break;
  }
  bytes = std::move(converted);
  return left == 0;
}

std::string encoding_evidence(std::string_view bytes) {
  std::string evidence;
  while (!bytes.empty() && evidence.size() < kEvidenceBytes) {
    const auto line = bytes.substr(0, std::min(bytes.find('\n'), bytes.size() - 1) + 1);
    if (!is_ascii(line)) evidence += line;
    bytes.remove_prefix(line.size());
  }
  return evidence;
}

std::string guess_encoding(std::string_view evidence) {
  if (const auto end = evidence.find('\n', kEvidenceBytes - 1); end != std::string::npos)
    evidence = evidence.substr(0, end);
  const std::unique_ptr<uchardet, void (*)(uchardet_t)> detector(uchardet_new(), uchardet_delete);
  uchardet_handle_data(detector.get(), evidence.data(), evidence.size());
  uchardet_data_end(detector.get());
  return uchardet_get_charset(detector.get());
}

}  // namespace vantage
