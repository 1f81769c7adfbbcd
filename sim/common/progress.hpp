#pragma once

#include <memory>
#include <string>

namespace vantage {

/// How long a run still takes, from forecasts of its steps. They need only be in proportion, since
/// the steps that are done give the machine's pace. All times are in seconds.
class TimeLeft {
 public:
  /// The forecast for all steps that have not begun.
  void plan(double seconds) { planned_ = seconds; }
  /// Ends the step in hand, and begins one whose forecast comes out of the plan.
  void begin(double now, double forecast);
  /// That fraction of the step is done.
  void advance(double now, double fraction);

  double seconds(double now) const;

 private:
  double planned_ = 0;
  double forecast_so_far_ = 0;
  double began_ = 0;
  double forecast_ = 0;
  double fraction_ = 0;
  double fraction_at_ = 0;  ///< the time when it was reported
};

/// Shows on standard error what a run is doing, the fraction that is done and the time that is
/// left: as a bar on a terminal, and otherwise as a line every few seconds. A thread of its own
/// keeps that up whatever the run does. The first moments are silent, so that a quick run shows
/// nothing.
class Progress {
 public:
  explicit Progress(bool shown);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  /// These three are as in TimeLeft. Nothing shows before the first plan.
  void plan(double seconds);
  void begin(std::string doing, double forecast);
  void advance(double fraction);

  /// Prints lines that stay, above the bar.
  void print(const std::string& lines);

 private:
  class Display;
  bool shown_;
  std::unique_ptr<Display> display_;
};

}  // namespace vantage
