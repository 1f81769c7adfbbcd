#include "vantage/sim/common/progress.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>

#include "vantage/core/base/signals.hpp"
#include "vantage/core/parallel/launcher.hpp"
#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

std::optional<int> columns_of(int descriptor) {
  constexpr int kUsualColumns = 80;
  winsize size{};
  if (ioctl(descriptor, TIOCGWINSZ, &size) != 0) return std::nullopt;
  return size.ws_col > 0 ? size.ws_col : kUsualColumns;
}

/// The width of the terminal that standard error ends on, if it does. A launcher takes it through a
/// pipe, and passes it on to its own.
std::optional<int> terminal_columns() {
  const char* const kind = std::getenv("TERM");
  if (kind == nullptr || std::string_view(kind) == "dumb") return std::nullopt;
  struct stat file {};
  if (fstat(STDERR_FILENO, &file) != 0 || !S_ISFIFO(file.st_mode) || !detect_launch())
    return columns_of(STDERR_FILENO);
  const std::string of_launcher = fmt::format("/proc/{}/fd/2", getppid());
  if (stat(of_launcher.c_str(), &file) != 0 || !S_ISCHR(file.st_mode)) return std::nullopt;
  const int descriptor = open(of_launcher.c_str(), O_WRONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  const auto columns = columns_of(descriptor);
  if (descriptor >= 0) close(descriptor);
  return columns;
}

std::string rough_duration(double seconds) {
  if (seconds < 90) return fmt::format("{:.0f} s", std::ceil(seconds));
  return seconds < 5400 ? fmt::format("{:.0f} min", seconds / 60)
                        : fmt::format("{:.1f} h", seconds / 3600);
}

void write_error(const std::string& text) { std::fputs(text.c_str(), stderr); }

}  // namespace

void TimeLeft::begin(double now, double forecast) {
  forecast_so_far_ += std::exchange(forecast_, forecast);
  planned_ = std::max(0.0, planned_ - forecast);
  began_ = now;
  fraction_ = 0;
}

void TimeLeft::advance(double now, double fraction) {
  if (!(fraction > fraction_)) return;
  fraction_ = std::min(fraction, 1.0);
  fraction_at_ = now;
}

double TimeLeft::seconds(double now) const {
  constexpr double kPriorSeconds =
      3;  // the forecasts' own pace counts for as much as this of running
  constexpr double kOverrun =
      0.3;  // a step that is late goes on for this fraction of its time so far
  const double pace = (began_ + kPriorSeconds) / (forecast_so_far_ + kPriorSeconds);
  const double spent = now - began_;
  double length = pace * forecast_;
  if (fraction_ > 0) {
    // What the step says of itself counts for more the longer it has run.
    constexpr double kInstant = 1e-6;
    const double heard = std::max(kInstant, fraction_at_ - began_);
    const double trust = std::max(fraction_, heard / (heard + kPriorSeconds));
    length =
        std::exp(std::lerp(std::log(std::max(length, heard)), std::log(heard / fraction_), trust));
  }
  return std::max(length - spent, kOverrun * (1 - fraction_) * spent) + pace * planned_;
}

class Progress::Display {
 public:
  Display() {
    const BlockedSignals blocked;
    try {
      thread_ = std::thread([this] { keep_showing(); });
    } catch (const std::system_error&) {  // under a cap on memory or processes, only new steps show
      columns_.reset();
    }
  }
  Display(const Display&) = delete;
  Display& operator=(const Display&) = delete;
  ~Display() {
    with_lock([&] {
      ended_ = true;
      erase_bar();
    });
    wake_.notify_all();
    if (thread_.joinable()) thread_.join();
  }

  void plan(double seconds) {
    with_lock([&] { left_.plan(seconds); });
  }
  void advance(double fraction) {
    with_lock([&] { left_.advance(now(), fraction); });
  }
  void begin(std::string doing, double forecast) {
    with_lock([&] {
      doing_ = std::move(doing);
      left_.begin(now(), forecast);
      show(kBetweenSteps);
    });
  }
  void print(const std::string& lines) {
    with_lock([&] {
      erase_bar();
      write_error(lines);
    });
  }

 private:
  static constexpr double kSilentStart = 1;
  static constexpr double kBetweenSteps = 1;
  static constexpr double kBetweenLines = 3;
  static constexpr std::chrono::milliseconds kTick{200};

  template <class Work>
  void with_lock(const Work& work) {
    const std::lock_guard lock(mutex_);
    work();
  }
  double now() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  void keep_showing() {
    std::unique_lock lock(mutex_);
    while (!wake_.wait_for(lock, kTick, [this] { return ended_; })) show(kBetweenLines);
  }

  void erase_bar() {
    if (std::exchange(has_bar_, false)) write_error("\r\033[K");
  }

  /// A line comes only after that pause.
  void show(double pause) {
    const double time = now();
    if (doing_.empty() || time < kSilentStart || (!columns_ && time < last_line_ + pause)) return;
    const double left = left_.seconds(time);
    done_ = std::clamp(time / (time + left), done_, 0.99);
    const std::string figures =
        fmt::format("{:.0f}%, about {} left", std::floor(100 * done_), rough_duration(left));
    if (!columns_) {
      last_line_ = time;
      return write_error(fmt::format("[{:.1f} s] {}: {}\n", time, printable(doing_), figures));
    }
    constexpr int kCells = 20;
    std::string bar = fmt::format("[{:<{}}] {}: {}", std::string(std::lround(kCells * done_), '#'),
                                  kCells, figures, printable(doing_));
    // No character is wider than its bytes are many, so this does not wrap.
    std::size_t end = std::min<std::size_t>(bar.size(), *columns_ - 1);
    while (end > 0 && (bar[end] & 0xC0) == 0x80) --end;
    write_error("\r" + bar.substr(0, end) + "\033[K");
    has_bar_ = true;
  }

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::optional<int> columns_ = terminal_columns();
  TimeLeft left_;
  std::string doing_;
  double done_ = 0;
  double last_line_ = -kBetweenLines;
  bool has_bar_ = false;
  bool ended_ = false;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::thread thread_;
};

Progress::Progress(bool shown) : shown_(shown) {}
Progress::~Progress() = default;

void Progress::plan(double seconds) {
  if (shown_ && !display_) display_ = std::make_unique<Display>();
  if (display_) display_->plan(seconds);
}

void Progress::begin(std::string doing, double forecast) {
  if (display_) display_->begin(std::move(doing), forecast);
}

void Progress::advance(double fraction) {
  if (display_) display_->advance(fraction);
}

void Progress::print(const std::string& lines) {
  display_ ? display_->print(lines) : write_error(lines);
}

}  // namespace vantage
