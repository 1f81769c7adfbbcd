#include "vantage/tools/command/commands.hpp"

#include <CLI/CLI.hpp>

#include <algorithm>
#include <map>

#include "vantage/core/store/model_store.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/run/fill.hpp"
#include "vantage/sim/run/reconstruct.hpp"
#include "vantage/sim/run/study.hpp"
#include "vantage/sim/scaling/scaling.hpp"
#include "vantage/sim/settings/flags.hpp"

namespace vantage {

namespace {

struct Arguments {
  std::string scenario;
  std::string out;
  std::vector<std::string> overrides;
  bool quiet = false;
  bool check = false;
  bool smooths = false;
  /// The words after the flags that stand for keys, in the order of the table.
  std::map<const keys::Key*, std::vector<std::string>> flags;
  std::string model;
  std::vector<std::string> readings;
  std::map<Statistic, Path> files;
  std::optional<std::string> screened;
  double level = EstimateRequest().level;
  std::optional<double> threshold;
  std::optional<std::string> sites;
  ScalingRequest scaling;
  std::string launcher = "mpirun";

  bool has_history() const {
    return std::ranges::any_of(flags, [](const auto& flag) {
      return flag.first->name == "signal.history" && !flag.second.empty();
    });
  }
};

CLI::App& add_command(CLI::App& app, Arguments& arguments, const std::string& name,
                      const std::string& help) {
  CLI::App& command = *app.add_subcommand(name, help);
  command.add_option("--set", arguments.overrides, "Set a scenario key, such as design.budget=20")
      ->type_name("KEY.PATH=YAML")
      ->allow_extra_args(false);
  command.add_flag("--quiet", arguments.quiet,
                   "Print no progress, and no account of what was read");
  return command;
}

void add_key_flags(CLI::App& command, Arguments& arguments) {
  using enum keys::Syntax;
  for (const keys::Key* key : keys::flags_of(command.get_name())) {
    const keys::Flag& flag = key->flag.value();
    auto& words = arguments.flags[key];
    std::string help = key->plain_help();
    const std::string& usual = key->place_default.empty() ? key->fallback.yaml : key->place_default;
    if (!usual.empty() && usual != "auto") help += " [default: " + usual + "]";
    CLI::Option* option = nullptr;
    if (flag.syntax == toggle) {
      option = command.add_flag_callback(
          flag.name, [&words] { words = {"true"}; }, help);
    } else if (flag.is_repeatable()) {
      option = command.add_option(flag.name, words, help)->allow_extra_args(flag.syntax == files);
    } else {
      option = command.add_option_function<std::string>(
          flag.name, [&words](const std::string& word) { words = {word}; }, help);
    }
    option->type_name(flag.placeholder)->group(key->is_for_reading() ? "Reading" : "Options");
  }
}

/// What reconstruct and fill write.
void add_estimate_flags(CLI::App& command, Arguments& arguments) {
  const auto add_file = [&](const char* flag, Statistic statistic, const char* help) {
    command
        .add_option_function<std::string>(
            flag,
            [&arguments, statistic](const std::string& path) { arguments.files[statistic] = path; },
            help)
        ->type_name("FILE");
  };
  add_file("--out", Statistic::estimate, "The table of estimates, or their maps as .nc or .tif");
  add_file("--sd", Statistic::deviation, "The same for their standard deviations");
  add_file("--lower", Statistic::lower, "The same for the lower ends of their intervals");
  add_file("--upper", Statistic::upper, "The same for the upper ends");
  command
      .add_option("--level", arguments.level,
                  "The chance that an interval holds the true value; 0.95 by default")
      ->type_name("P");
  add_file("--probability", Statistic::probability,
           "The same for the chances that the true values are above --threshold");
  command.add_option("--threshold", arguments.threshold, "The value for --probability")
      ->type_name("VALUE");
  command
      .add_option("--screened", arguments.screened,
                  "A table of the readings that were set aside as faulty")
      ->type_name("FILE");
}

void add_commands(CLI::App& app, Arguments& arguments) {
  CLI::App& run = add_command(app, arguments, "run", "Run a scenario, alone or under mpirun");
  CLI::App& check =
      add_command(app, arguments, "check",
                  "Validate a scenario, read its inputs, and print sizes and a memory estimate");
  CLI::App& place =
      add_command(app, arguments, "place",
                  "Choose which stations to keep or where to add some, without a scenario");
  CLI::App& reconstruct =
      add_command(app, arguments, "reconstruct",
                  "Estimate every station and grid cell from the readings of some");
  CLI::App& fill =
      add_command(app, arguments, "fill", "Fill the gaps in a table of readings, with intervals");
  CLI::App& scale =
      add_command(app, arguments, "scale", "Time a scenario at several numbers of ranks");
  for (CLI::App* command : {&run, &check, &scale})
    command->add_option("SCENARIO", arguments.scenario, "A YAML file")->type_name("")->required();
  for (CLI::App* command : {&run, &place, &scale})
    command
        ->add_option("--out", arguments.out,
                     "The folder for the results; under results/ by default")
        ->type_name("DIR");
  for (CLI::App* command : {&place, &reconstruct, &fill})
    command->add_flag("--check", arguments.check, "Read the files, say what was read, and stop");
  add_key_flags(place, arguments);

  reconstruct.add_option("DIR", arguments.model, "The results of place or run")
      ->type_name("")
      ->required();
  reconstruct
      .add_option("READINGS", arguments.readings,
                  "One file or several, with times and any of the stations")
      ->type_name("")
      ->required();
  add_estimate_flags(reconstruct, arguments);
  reconstruct.add_flag("--smooth", arguments.smooths,
                       "Use later rows as well as earlier ones, to fill an archive's gaps");
  reconstruct
      .add_option("--sites", arguments.sites,
                  "Use the readings of these alone: designs.csv, or any file of ids")
      ->type_name("FILE");
  add_key_flags(reconstruct, arguments);

  fill.add_option(
          "READINGS", arguments.readings,
          "One file or several, with gaps. The model is learned from them, or from --history")
      ->type_name("")
      ->required();
  add_estimate_flags(fill, arguments);
  add_key_flags(fill, arguments);

  ScalingRequest& scaling = arguments.scaling;
  scale.add_option("--ranks", scaling.ranks, "The numbers of ranks, such as 1,2,4")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->type_name("R,...")
      ->required()
      ->check(CLI::Range(1, 1 << 20).description(""));
  scale.add_flag("--weak", scaling.weak, "Give each rank the scenario's number of nodes");
  scale
      .add_option("--launcher", arguments.launcher,
                  "Such as srun; it gets -n R, or R in place of {ranks}")
      ->type_name("CMD");
  scale.add_option("--cores", scaling.cores, "The cores that the launcher can use")
      ->type_name("N")
      ->check(CLI::Range(1, 1 << 24).description(""));
  scale
      .add_option("--latency", scaling.network.latency,
                  "Seconds for a message, for the projection; 2e-6 by default")
      ->type_name("SECONDS")
      ->check(CLI::Range(1e-12, 1e3).description(""));
  scale
      .add_option("--bandwidth", scaling.network.bandwidth,
                  "Bytes a second for each rank, likewise; 1e10 by default")
      ->type_name("BYTES")
      ->check(CLI::Range(1.0, 1e18).description(""));
}

Scenario scenario_of_flags(const std::string& command, const Arguments& arguments) {
  std::vector<Assignment> assignments;
  for (const auto& [key, words] : arguments.flags) {
    if (!words.empty()) std::ranges::move(parse_flag(*key, words), std::back_inserter(assignments));
  }
  if (command == "fill" && !arguments.has_history()) {
    const auto key = std::ranges::find(keys::table(), "signal.history", &keys::Key::name);
    std::ranges::move(parse_flag(*key, arguments.readings), std::back_inserter(assignments));
  }
  for (const auto& text : arguments.overrides) assignments.push_back(parse_assignment(text));
  return command_scenario(command, std::move(assignments), arguments.check);
}

EstimateRequest estimate_request(const std::string& command, const Arguments& arguments) {
  const auto out = arguments.files.find(Statistic::estimate);
  if ((out == arguments.files.end() || out->second.empty()) && !arguments.check)
    throw InputError("vantage " + command + ": --out is required");
  return {{arguments.readings.begin(), arguments.readings.end()},
          arguments.files,
          arguments.screened,
          arguments.level,
          arguments.threshold,
          arguments.check,
          nullptr,
          arguments.model,
          {},
          arguments.smooths,
          arguments.sites};
}

Scenario scenario_of(const Communicator& world, const std::string& command,
                     const Arguments& arguments) {
  if (command != "place" && command != "fill")
    return load_scenario(world, arguments.scenario, arguments.overrides);
  Scenario scenario;
  world.agree([&] { scenario = scenario_of_flags(command, arguments); });
  return scenario;
}

/// Runs work that does not communicate on the first rank alone.
std::string on_root(const Communicator& world, const std::function<std::string()>& work) {
  std::string text;
  world.agree([&] {
    if (world.is_root()) text = work();
  });
  return text;
}

std::string dispatch(const Communicator& world, const std::string& command, Arguments& arguments) {
  Log log(world, arguments.quiet ? Log::Level::warnings : Log::Level::progress);
  if (command == "reconstruct") {
    EstimateRequest request = estimate_request(command, arguments);
    request.input = scenario_of_flags(command, arguments).input;
    return on_root(world,
                   [&] { return reconstruct_table(load_model(request.model), request, log); });
  }
  if (command == "scale") {
    if (world.size() > 1)
      throw InputError("vantage scale starts the ranks itself; run it without mpirun");
    ScalingRequest& request = arguments.scaling;
    request.scenario = arguments.scenario;
    request.overrides = arguments.overrides;
    request.folder = arguments.out;
    request.launcher = CLI::detail::split_up(arguments.launcher);
    return on_root(world, [&] { return run_scaling(request, log); });
  }
  const Scenario scenario = scenario_of(world, command, arguments);
  if (arguments.check) return describe_inputs(world, scenario, log);
  if (command == "fill") {
    EstimateRequest request = estimate_request(command, arguments);
    if (!arguments.has_history() && request.readings == scenario.signal.history)
      request.readings.clear();
    return fill_table(world, scenario, std::move(request), log);
  }
  if (command == "check") return check_study(world, scenario, log);
  return run_study(world, scenario,
                   arguments.out.empty() ? Path("results") / scenario.name : Path(arguments.out),
                   log);
}

}  // namespace

std::string run_command_line(const Communicator& world, std::vector<std::string> arguments) {
  Arguments parsed;
  CLI::App app(
      "Where to put sensors, how often to read them, and how wrong the rebuilt field will be.",
      "vantage");
  app.set_version_flag("--version", "vantage " VANTAGE_VERSION);
  app.require_subcommand(1);
  app.footer("Exit status: 0 done, 2 the input is wrong, 1 anything else.");
  add_commands(app, parsed);
  if (!arguments.empty() && !arguments.front().starts_with('-')) {
    std::vector<std::string> names;
    for (const CLI::App* command : app.get_subcommands(nullptr))
      names.push_back(command->get_name());
    if (std::ranges::count(names, arguments.front()) == 0) {
      throw InputError("vantage: " + in_quotes(arguments.front()) + " is not a command" +
                       suggestion(arguments.front(), names));
    }
  }
  std::ranges::reverse(arguments);
  try {
    app.parse(arguments);
  } catch (const CLI::CallForHelp&) {
    return app.help();
  } catch (const CLI::CallForVersion& version) {
    return std::string(version.what()) + "\n";
  } catch (const CLI::ParseError& error) {
    throw InputError(std::string("vantage: ") + error.what() + "; see --help");
  }
  return dispatch(world, app.get_subcommands().front()->get_name(), parsed);
}

std::vector<CommandHelp> describe_commands() {
  CLI::App app;
  Arguments unused;
  add_commands(app, unused);
  std::vector<CommandHelp> commands;
  for (const CLI::App* command : app.get_subcommands(nullptr)) {
    commands.push_back({command->get_name(), command->get_description()});
    for (const CLI::Option* option : command->get_options()) {
      if (option == command->get_help_ptr()) continue;
      commands.back().options.push_back({option->get_name(), option->get_type_name(),
                                         option->get_description(), option->get_required()});
    }
  }
  return commands;
}

}  // namespace vantage
