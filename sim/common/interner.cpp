#include "vantage/sim/common/interner.hpp"

#include <algorithm>
#include <functional>

namespace vantage {

namespace {

std::uint32_t hash_of(std::string_view text) {
  return static_cast<std::uint32_t>(std::hash<std::string_view>()(text));
}

}  // namespace

std::string_view Interner::text_of(Local number) const {
  const std::size_t begin = number == 0 ? 0 : ends_[number - 1];
  return {texts_.data() + begin, ends_[number] - begin};
}

void Interner::grow() {
  const auto old =
      std::exchange(slots_, std::vector<Slot>(std::max<std::size_t>(64, 2 * slots_.size())));
  for (const Slot& slot : old) {
    if (slot.number < 0) continue;
    std::size_t at = slot.hash;
    while (slots_[at &= slots_.size() - 1].number >= 0) ++at;
    slots_[at] = slot;
  }
}

std::size_t Interner::slot_of(std::string_view text, std::uint32_t hash) const {
  std::size_t at = hash;
  for (; slots_[at &= slots_.size() - 1].number >= 0; ++at) {
    if (slots_[at].hash == hash && text_of(slots_[at].number) == text) break;
  }
  return at;
}

Local Interner::find(std::string_view text) const {
  return slots_.empty() ? -1 : slots_[slot_of(text, hash_of(text))].number;
}

Local Interner::intern(std::string_view text) {
  // Sorted tables repeat the last text, or go on to the one that followed it before.
  if (last_ >= 0 && text_of(last_) == text) return last_;
  if (last_ + 1 < size() && text_of(last_ + 1) == text) return ++last_;
  if (2 * ends_.size() >= slots_.size()) grow();
  const std::uint32_t hash = hash_of(text);
  Slot& slot = slots_[slot_of(text, hash)];
  if (slot.number < 0) {
    slot = {hash, static_cast<Local>(size())};
    texts_ += text;
    ends_.push_back(texts_.size());
  }
  return last_ = slot.number;
}

}  // namespace vantage
