#include "vantage/sim/run/task_runner.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/output/terminal.hpp"
#include "vantage/sim/run/kept_stages.hpp"
#include "vantage/sim/run/task_plan.hpp"
#include "vantage/sim/settings/sweep.hpp"
#include "vantage/sim/study/cases.hpp"
#include "vantage/sim/study/forecast.hpp"

namespace vantage {

namespace {

/// A task's outcome is JSON: its `task`, its `warnings` and `notes`, and in the first replicate the
/// `cases` for the results folder and the `rows` for the terminal; or else its `error`.
class TaskRunner {
 public:
  TaskRunner(const Communicator& world, const Scenario& scenario, const SinkOpener& open, Log& log,
             std::optional<Model>* kept)
      : world_(world),
        scenario_(scenario),
        open_(open),
        log_(log),
        kept_(kept),
        plan_(world, scenario),
        group_(plan_.group_of(world.rank())),
        comm_(plan_.group_size() == world.size() ? world : world.split(group_)),
        stages_(comm_, log) {}

  std::string run() {
    for (Index first = 0, end = 0; first < count_of(plan_.tasks()); first = end) {
      end = plan_.end_of_batch(first);
      Json outcomes = Json::array();
      for (auto t = std::ranges::lower_bound(own_, first); t != own_.end() && *t < end; ++t) {
        if (outcomes.emplace_back(attempt(*t)).contains("error")) break;
      }
      clock_.enter("output");
      collect(std::move(outcomes));
    }
    return publish();
  }

 private:
  /// Of this group's, from a task on.
  Index tasks_left(Index t) const { return own_.end() - std::ranges::lower_bound(own_, t); }
  /// Many tasks show their progress as one step.
  bool are_many() const { return tasks_left(0) > 8; }

  Json attempt(Index t) {
    const Task& task = plan_.tasks()[t];
    // Adding a member later would copy the others.
    Json outcome{{"task", t}, {"warnings", {}}, {"notes", {}}, {"rows", {}}, {"cases", {}}};
    if (t > 0) log_.hold_messages();
    log_.mute_progress(are_many());
    try {
      with_context(*task.variant, task.text(), [&] {
        if (task.replicate == 0) return run_task(t, *task.variant, outcome);
        run_task(t, replicate_of(*task.variant, task.replicate), outcome);
      });
    } catch (const Failure& failure) {
      outcome["error"] = failure.what();
      outcome["is_bad_input"] = dynamic_cast<const InputError*>(&failure) != nullptr;
    }
    log_.mute_progress(false);
    if (are_many())
      log_.progress().advance(1 - static_cast<double>(tasks_left(t) - 1) /
                                      static_cast<double>(tasks_left(0)));
    Log::Held held = log_.release_messages();
    outcome["warnings"] = std::move(held.warnings);
    outcome["notes"] = std::move(held.notes);
    return outcome;
  }

  void plan_progress(Index t, const Forecast& forecast) {
    const auto left = static_cast<double>(tasks_left(t));
    if (!are_many())
      return log_.progress().plan((t == 0 ? forecast.fitting() : 0) + left * forecast.cases());
    if (t > 0) return;
    log_.mute_progress(false);
    log_.progress().plan(0);
    log_.progress().begin(scenario_.replicates > 1 ? counted(scenario_.replicates, "replicate")
                                                   : counted(count_of(plan_.tasks()), "variant"),
                          left * (forecast.fitting() + forecast.cases()));
    log_.mute_progress(true);
  }

  void run_task(Index t, const Scenario& variant, Json& outcome) {
    constexpr double kRunOverReading = 6;
    clock_.enter("graph");
    const Inputs& inputs = stages_.read_and_check(
        variant, tasks_left(t) == 1, kRunOverReading * static_cast<double>(tasks_left(t)));
    const Forecast forecast(variant, inputs);
    if (t == 0) folder_.emplace(comm_, open_(comm_), scenario_, kept_);
    plan_progress(t, forecast);

    const FittedModel& model = stages_.fit(variant, inputs, clock_);
    const Task& task = plan_.tasks()[t];
    // Numbers that cannot be known in advance follow from the running, which is then in one group.
    const auto [start, is_new] =
        first_cases_.try_emplace(task.variant, numbered_ ? variant.cases_before : cases_run_);
    const Results results = run_cases(variant, inputs, model, start->second + 1, clock_, log_);
    if (is_new) cases_run_ += count_of(results.cases);

    clock_.enter("output");
    for (const CaseResult& result : results.cases) {
      if (comm_.is_root()) figures_.push_back(figures_of(variant, results, result, task.replicate));
    }
    if (task.replicate > 0) return;
    log_.progress().begin("writing the results", forecast.writing());
    if (t == 0) {
      folder_.value().start(variant, inputs, model, results, stages_.made().basis_from_file);
      terminal_.start(variant, inputs, results);
    }
    outcome["cases"] = write_cases(folder_ ? &folder_->tables() : nullptr, scenario_, variant,
                                   inputs, model, results, report_room_);
    outcome["rows"] = terminal_rows(variant, inputs, results);
  }

  /// Brings a batch's outcomes to the first group, which takes them in order. The first error is
  /// thrown on all ranks.
  void collect(Json outcomes) {
    if (plan_.groups() > 1) {
      std::vector<std::vector<std::uint8_t>> parcels(world_.size());
      if (comm_.is_root() && group_ > 0)
        std::fill_n(parcels.begin(), plan_.group_size(), Json::to_cbor(outcomes));
      for (const auto& parcel : world_.exchange(std::move(parcels))) {
        for (Json& outcome : parcel.empty() ? Json::array() : Json::from_cbor(parcel))
          outcomes.push_back(std::move(outcome));
      }
      std::ranges::sort(outcomes.get_ref<Json::array_t&>(), {},
                        [](const Json& outcome) { return outcome["task"].get<Index>(); });
    }
    world_.agree([&] {
      if (group_ > 0) return;
      for (Json& outcome : outcomes) take(outcome);
    });
    if (folder_) report_room_ = folder_->report_room();
    world_.broadcast(std::span(&report_room_, 1));
  }

  void take(Json& outcome) {
    const Task& task = plan_.tasks()[outcome["task"].get<Index>()];
    log_.take({outcome["warnings"], outcome["notes"]}, task.text(), task.is_repeat());
    if (outcome.contains("error")) {
      if (outcome["is_bad_input"]) throw InputError(outcome["error"].get<std::string>());
      throw Failure(outcome["error"].get<std::string>());
    }
    if (task.replicate > 0) return;
    with_context(*task.variant, task.text(),
                 [&] { folder_.value().add(std::move(outcome["cases"])); });
    terminal_.add(outcome["rows"]);
  }

  std::string publish() {
    figures_ = world_.gather_to_root(std::move(figures_));
    StagesMade made = comm_.is_root() ? stages_.made() : StagesMade();
    made = {world_.sum(made.graphs), world_.sum(made.bases), world_.sum(made.priors)};
    Json means;
    world_.agree([&] {
      if (folder_) means = folder_->write_figures(std::move(figures_), log_);
    });
    Json costs = run_costs(world_, clock_);
    costs["tasks"] = plan_.tasks().size();
    costs["groups"] = plan_.groups();
    std::string text;
    world_.agree([&] {
      if (folder_) folder_->publish(made, costs);
      if (world_.is_root()) text = terminal_.text(means);
    });
    return world_.copy_from(0, text);
  }

  Communicator world_;
  const Scenario& scenario_;
  const SinkOpener& open_;
  Log& log_;
  std::optional<Model>* kept_;
  StageClock clock_;
  TaskPlan plan_;
  int group_;
  std::vector<Index> own_ = plan_.tasks_of(group_);
  Communicator comm_;  ///< of this rank's group
  KeptStages stages_;
  bool numbered_ = knows_case_numbers(scenario_);
  std::map<const Scenario*, Index> first_cases_;  ///< how many come before each variant's
  Index cases_run_ = 0;
  std::vector<CaseFigures> figures_;
  Index report_room_ = Report::kCaseBytes;
  std::optional<ResultsFolder> folder_;  ///< this and the next are the first group's
  TerminalReport terminal_;
};

}  // namespace

void with_context(const Scenario& variant, const std::string& context,
                  const std::function<void()>& work) {
  try {
    work();
  } catch (const OptionError& error) {
    throw InputError(variant.error(error.key(), error.cause()).what() + context);
  } catch (const InputError& error) {
    throw InputError(error.what() + context);
  }
}

std::string run_tasks(const Communicator& world, const Scenario& scenario, const SinkOpener& open,
                      Log& log, std::optional<Model>* kept) {
  return TaskRunner(world, scenario, open, log, kept).run();
}

}  // namespace vantage
