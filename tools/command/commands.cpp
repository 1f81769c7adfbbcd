#include "vantage/tools/command/commands.hpp"

#include <CLI/CLI.hpp>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/run/reconstruct.hpp"
#include "vantage/sim/run/study.hpp"
#include "vantage/sim/scaling/scaling.hpp"
#include "vantage/sim/scenario/field.hpp"
#include "vantage/tools/command/key_flags.hpp"

namespace vantage {

namespace {

struct Arguments {
  std::string scenario;
  std::string out;
  std::vector<std::string> overrides;
  bool quiet = false;
  bool check = false;
  bool smooths = false;
  KeyFlags keys;
  std::string model;
  std::vector<std::string> readings;
  std::optional<std::string> deviations;
  std::optional<std::string> sites;
  ScalingRequest scaling;
  std::string launcher = "mpirun";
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

void describe_commands(CLI::App& app, Arguments& arguments) {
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
  CLI::App& scale =
      add_command(app, arguments, "scale", "Time a scenario at several numbers of ranks");
  for (CLI::App* command : {&run, &check, &scale})
    command->add_option("SCENARIO", arguments.scenario, "A YAML file")->type_name("")->required();
  for (CLI::App* command : {&run, &place, &scale})
    command
        ->add_option("--out", arguments.out,
                     "The folder for the results; under results/ by default")
        ->type_name("DIR");
  for (CLI::App* command : {&place, &reconstruct})
    command->add_flag("--check", arguments.check, "Read the files, say what was read, and stop");
  arguments.keys.add_place_flags(place);

  reconstruct.add_option("DIR", arguments.model, "The results of place or run")
      ->type_name("")
      ->required();
  reconstruct
      .add_option("READINGS", arguments.readings,
                  "One file or several, with times and any of the stations")
      ->type_name("")
      ->required();
  reconstruct
      .add_option("--out", arguments.out, "The table of estimates, or their maps as .nc or .tif")
      ->type_name("FILE");
  reconstruct.add_option("--sd", arguments.deviations, "The same for their standard deviations")
      ->type_name("FILE");
  reconstruct.add_flag("--smooth", arguments.smooths,
                       "Use later rows as well as earlier ones, to fill an archive's gaps");
  reconstruct
      .add_option("--sites", arguments.sites,
                  "Use the readings of these alone: designs.csv, or any file of ids")
      ->type_name("FILE");
  arguments.keys.add_readings_flags(reconstruct);

  ScalingRequest& scaling = arguments.scaling;
  scale.add_option("--ranks", scaling.ranks, "The numbers of ranks, such as 1,2,4")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->required()
      ->check(CLI::Range(1, 1 << 20));
  scale.add_flag("--weak", scaling.weak, "Give each rank the scenario's number of nodes");
  scale
      .add_option("--launcher", arguments.launcher,
                  "Such as srun; it gets -n R, or R in place of {ranks}")
      ->type_name("CMD");
  scale.add_option("--cores", scaling.cores, "The cores that the launcher can use")
      ->check(CLI::Range(1, 1 << 24));
  scale
      .add_option("--latency", scaling.network.latency,
                  "Seconds for a message, for the projection; 2e-6 by default")
      ->check(CLI::Range(1e-12, 1e3));
  scale
      .add_option("--bandwidth", scaling.network.bandwidth,
                  "Bytes a second for each rank, likewise; 1e10 by default")
      ->check(CLI::Range(1.0, 1e18));
}

Setting document_of_flags(const Arguments& arguments, std::string_view start,
                          const std::string& command) {
  Setting document = parse_document(start, command, false);
  arguments.keys.apply(document);
  for (const auto& assignment : arguments.overrides) apply_override(document, assignment);
  return document;
}

Scenario place_scenario(const Arguments& arguments) {
  const std::string source = "vantage place";
  Setting document = document_of_flags(
      arguments, "{graph: {}, signal: {}, design: {repeats: false, methods: [best]}}", source);
  const auto has = [&](const char* section, const char* key) {
    return document.find(section) != nullptr && document.find(section)->find(key) != nullptr;
  };
  if (!has("graph", "points") && !has("graph", "edges") && !has("graph", "generate") &&
      !has("signal", "history") && !has("signal", "covariance"))
    throw InputError(source +
                     ": --points is required, unless there is --history, --covariance or --edges");
  if (!has("design", "budget") && !has("design", "target_rmse") && !has("design", "add")) {
    if (!arguments.check)
      throw InputError(source + ": --budget or --target-rmse is required, or --add");
    put_setting(document, "design.budget", parse_document("0", source, false));
  }
  if (!has("signal", "history") && !has("signal", "kernel") && !has("signal", "covariance")) {
    // Nothing is known of the field but that it is smooth.
    if (!has("signal", "band"))
      put_setting(document, "signal.band", parse_document("auto", source, false));
    if (!has("signal", "variance"))
      put_setting(document, "signal.variance", parse_document("{matern: {}}", source, false));
  }
  return parse_scenario(std::move(document), {}, "place");
}

ReconstructRequest reconstruct_request(const Arguments& arguments) {
  const std::string source = "vantage reconstruct";
  if (arguments.out.empty() && !arguments.check) throw InputError(source + ": --out is required");
  Setting document = document_of_flags(arguments, "{}", source);
  if (const auto signal = Section(Field(document, ""), {"input", "signal"}).find("signal"))
    Section(*signal, {"variables"}).need("variables");
  return {arguments.model,
          {arguments.readings.begin(), arguments.readings.end()},
          arguments.out,
          arguments.deviations,
          parse_input_options(document),
          arguments.check,
          arguments.smooths,
          arguments.sites};
}

Scenario scenario_of(const Communicator& world, const std::string& command,
                     const Arguments& arguments) {
  if (command != "place") return load_scenario(world, arguments.scenario, arguments.overrides);
  Scenario scenario;
  world.agree([&] { scenario = place_scenario(arguments); });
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
    const ReconstructRequest request = reconstruct_request(arguments);
    return on_root(world, [&] { return reconstruct_table(request, log); });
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
  if (command == "check") return check_study(world, scenario, log);
  return run_study(world, scenario,
                   arguments.out.empty() ? Path("results") / scenario.name : Path(arguments.out),
                   log);
}

struct Invocation {
  std::string command;    ///< empty if help or the version was asked for
  std::string text = {};  ///< then that
};

Invocation parse_command_line(std::vector<std::string> arguments, Arguments& parsed) {
  CLI::App app(
      "Where to put sensors, how often to read them, and how wrong the rebuilt field will be.",
      "vantage");
  app.set_version_flag("--version", "vantage " VANTAGE_VERSION);
  app.require_subcommand(1);
  app.footer("Exit status: 0 done, 2 the input is wrong, 1 anything else.");
  describe_commands(app, parsed);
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
    return {"", app.help()};
  } catch (const CLI::CallForVersion& version) {
    return {"", std::string(version.what()) + "\n"};
  } catch (const CLI::ParseError& error) {
    throw InputError(std::string("vantage: ") + error.what() + "; see --help");
  }
  return {app.get_subcommands().front()->get_name()};
}

}  // namespace

std::string run_command_line(const Communicator& world, std::vector<std::string> arguments) {
  Arguments parsed;
  const auto [command, text] = parse_command_line(std::move(arguments), parsed);
  return command.empty() ? text : dispatch(world, command, parsed);
}

Scenario scenario_of_command(const Communicator& world, std::vector<std::string> arguments) {
  Arguments parsed;
  const std::string command = parse_command_line(std::move(arguments), parsed).command;
  return scenario_of(world, command, parsed);
}

ReconstructRequest request_of_command(std::vector<std::string> arguments) {
  Arguments parsed;
  parse_command_line(std::move(arguments), parsed);
  return reconstruct_request(parsed);
}

}  // namespace vantage
