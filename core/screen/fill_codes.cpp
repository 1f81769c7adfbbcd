#include "vantage/core/screen/fill_codes.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "vantage/core/base/indices.hpp"

namespace vantage {
namespace {

/// Runs of nines, with either sign and up to three decimals, and the ends of 16-bit numbers.
const std::vector<double>& usual_codes() {
  static const auto kCodes = [] {
    std::vector<double> codes{-32768, -32767, 32767, 65535};
    for (const double nines : {9, 99, 999, 9999, 99999, 999999, 9999999}) {
      for (const double divisor : {1, 10, 100, 1000}) {
        if (nines / divisor >= 9) codes.push_back(-nines / divisor);
        if (nines / divisor >= 99) codes.push_back(nines / divisor);
      }
    }
    std::ranges::sort(codes);
    return codes;
  }();
  return kCodes;
}

/// The readings in a narrow range of values.
struct ValueBin {
  double min;
  double max;
  double count;
};

/// Eight bins for each power of two.
constexpr int kBinBits = 12;

std::size_t bin_of(double value) {
  constexpr double kLargest = 3e38;
  return std::bit_cast<std::uint32_t>(static_cast<float>(std::clamp(value, -kLargest, kLargest))) >>
         (32 - kBinBits);
}

/// The usual codes that occur, each by itself, and the occupied bins of all other values.
struct ValueHistogram {
  std::vector<ValueBin> codes;
  std::vector<ValueBin> others;  ///< ascending
};

ValueHistogram histogram_of(const Communicator& comm,
                            const Eigen::Ref<const Vector, 0, Eigen::InnerStride<>>& values) {
  constexpr std::size_t kBins = 1 << kBinBits;
  const auto& codes = usual_codes();
  std::vector<char> has_code(kBins);
  for (const double code : codes) has_code[bin_of(code)] = 1;
  std::vector<double> counts(kBins + codes.size());
  std::vector<double> ends(2 * counts.size(), -HUGE_VAL);  // minus each minimum, and each maximum
  for (const double value : values) {
    if (std::isnan(value)) continue;
    std::size_t bin = bin_of(value);
    if (has_code[bin] != 0) {
      const auto code = std::ranges::lower_bound(codes, value);
      if (code != codes.end() && *code == value) bin = kBins + (code - codes.begin());
    }
    counts[bin] += 1;
    ends[2 * bin] = std::max(ends[2 * bin], -value);
    ends[2 * bin + 1] = std::max(ends[2 * bin + 1], value);
  }
  comm.sum_each(counts);
  comm.max_each(ends);
  ValueHistogram histogram;
  for (std::size_t bin = 0; bin < counts.size(); ++bin) {
    if (counts[bin] == 0) continue;
    (bin < kBins ? histogram.others : histogram.codes)
        .push_back({-ends[2 * bin], ends[2 * bin + 1], counts[bin]});
  }
  std::ranges::sort(histogram.others, {}, &ValueBin::min);
  return histogram;
}

/// Judges a value against the readings that are not it.
class OtherValues {
 public:
  OtherValues(std::vector<ValueBin> bins, double value) : bins_(std::move(bins)) {
    std::erase_if(bins_,
                  [value](const ValueBin& bin) { return bin.min == value && bin.max == value; });
    for (const ValueBin& bin : bins_) count_ += bin.count;
  }

  bool make_usual_code(const ValueBin& code) const {
    constexpr double kEnoughReadings = 50;
    if (bins_.empty()) return code.min < 0;
    if (code.min < 0 && bins_.front().min >= 0) return true;
    // A few readings do not show their range, so the code must then dwarf them.
    const double size = std::max(-bins_.front().min, bins_.back().max);
    return (count_ >= kEnoughReadings || std::abs(code.min) > 3 * size) && are_clear_of(code, 0.5);
  }

  bool make_repeated_code(const ValueBin& code) const {
    constexpr Index kEnoughLevels = 8;  // with fewer, the readings may be states
    const bool varied = count_of(bins_) >= kEnoughLevels ||
                        std::ranges::any_of(bins_, [](const ValueBin& b) { return b.min < b.max; });
    if (!varied || !are_clear_of(code, 0.25)) return false;
    const double median = quantile(0.5);
    return std::abs(code.min - median) >
           2 * std::abs(quantile(code.min > median ? 0.01 : 0.99) - median);
  }

 private:
  double quantile(double fraction) const {
    double left = fraction * count_;
    for (const ValueBin& bin : bins_) {
      if (left <= bin.count) return std::lerp(bin.min, bin.max, left / bin.count);
      left -= bin.count;
    }
    return bins_.back().max;
  }

  /// Whether hardly any lies beyond that fraction of the way from their median to the code.
  bool are_clear_of(const ValueBin& code, double fraction) const {
    const double median = quantile(0.5);
    const double limit = std::lerp(median, code.min, fraction);
    double beyond = 0;
    for (const ValueBin& bin : bins_)
      beyond += (code.min > median ? bin.max > limit : bin.min < limit) ? bin.count : 0;
    return beyond < std::min(code.count / 3, count_ / 100);
  }

  std::vector<ValueBin> bins_;
  double count_ = 0;
};

}  // namespace

std::vector<double> find_fill_codes(
    const Communicator& comm, const Eigen::Ref<const Vector, 0, Eigen::InnerStride<>>& values) {
  constexpr double kMinRepeats = 3;
  auto [usual, others] = histogram_of(comm, values);
  std::vector<double> codes;
  // From each end inwards, so that one code does not hide the next.
  for (const bool lowest : {true, false}) {
    while (!others.empty()) {
      const ValueBin end = lowest ? others.front() : others.back();
      if (end.min < end.max || end.min == 0 || end.count < kMinRepeats ||
          !OtherValues(others, end.min).make_repeated_code(end))
        break;
      codes.push_back(end.min);
      others.erase(lowest ? others.begin() : others.end() - 1);
    }
  }
  for (const ValueBin& code : usual) {
    if (OtherValues(others, code.min).make_usual_code(code)) codes.push_back(code.min);
  }
  std::ranges::sort(codes);
  return codes;
}

}  // namespace vantage
