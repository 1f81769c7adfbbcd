#include "vantage/sim/output/stores/model_store.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/sim/input/text/json.hpp"
#include "vantage/sim/output/stores/npy.hpp"

namespace vantage {

namespace {

constexpr std::array<std::string_view, 3> kTimeKinds{"label", "number", "date"};

constexpr std::array<std::string_view, 4> kZones{"unknown", "local", "utc", "offsets"};

/// In the Simple File Verification format: a name and a CRC-32 on each line.
constexpr const char* kChecksums = "checksums.sfv";
constexpr std::array kModelFiles{"factor.npy",
                                 "mean.npy",
                                 "residual.npy",
                                 "noise.npy",
                                 "seasonal.npy",
                                 "variance.npy",
                                 "coefficient_mean.npy",
                                 "persistence.npy",
                                 "coupling.npy",
                                 "model.json",
                                 "input.yaml"};

std::string checksum_line(std::string_view name, std::uint32_t crc) {
  return fmt::format("{} {:08X}\n", name, crc);
}

void verify_checksums(const Path& folder) {
  const Path list = folder / kChecksums;
  std::error_code ignored;
  const std::string lines =
      exists(list, ignored) ? "\n" + read_range(list, 0, size_of_file(list)) : "";
  if (lines.empty())
    throw InputError(list.string() + ": the model is damaged: this file is missing");
  for (const char* name : kModelFiles) {
    if (lines.find("\n" + checksum_line(name, crc_of_file(folder / name))) == std::string::npos) {
      throw InputError(
          fmt::format("{}: the model is damaged: this file does not have the checksum in {}",
                      (folder / name).string(), kChecksums));
    }
  }
}

ValueRange limits_of(const Json& json) {
  ValueRange limits;
  if (!json.at("min").is_null()) limits.least = json["min"];
  if (!json.at("max").is_null()) limits.most = json["max"];
  return limits;
}

Json history_json(const ReadingsRecord& history) {
  const Timeline& timeline = history.timeline;
  Json json{{"zone", kZones[static_cast<int>(timeline.zone)]},
            {"offset", timeline.offset},
            {"unit", history.unit}};
  if (const auto& grid = timeline.grid)
    json["grid"] = {{"length", grid->step.seconds},
                    {"months", grid->step.months},
                    {"start", grid->start},
                    {"mark", grid->mark}};
  return json;
}

/// Empty if a value is impossible.
std::optional<ReadingsRecord> history_of(const Json& json) {
  const auto* zone = std::ranges::find(kZones, json.at("zone").get<std::string>());
  ReadingsRecord history{
      {TimeKind::label, static_cast<Timeline::Zone>(zone - kZones.begin()), json.at("offset")},
      json.at("unit")};
  bool possible = zone != kZones.end() && std::abs(history.timeline.offset) < 1e5;
  if (json.contains("grid")) {
    const Json& stored = json["grid"];
    const StepGrid grid{
        {stored.at("length"), stored.at("months")}, stored.at("start"), stored.at("mark")};
    possible &= grid.step.months >= 0 && grid.step.months <= 1200 &&
                (grid.step.months > 0 || grid.step.seconds > 0);
    history.timeline.grid = grid;
  }
  return possible ? std::optional(history) : std::nullopt;
}

Path model_folder(const Path& folder) {
  std::error_code ignored;
  return exists(folder / "model.json", ignored) ? folder : folder / "model";
}

StoredModel read_model_files(const Path& folder, const Json& about) {
  const auto fail = [&](std::string_view message) {
    return InputError(fmt::format("{}: {}", (folder / "model.json").string(), message));
  };
  if (about.at("format") != kModelFormat) {
    throw fail(fmt::format("the model has format {}, and this vantage reads format {}",
                           about.at("format").dump(), kModelFormat));
  }
  std::error_code ignored;
  if (about.contains("checksums") || exists(folder / kChecksums, ignored)) verify_checksums(folder);
  StoredModel model;
  model.ids = about.at("ids").get<std::vector<std::string>>();
  const Index nodes = count_of(model.ids);
  const auto count = [&](const char* key) {
    return std::clamp<Index>(about.at(key).get<Index>(), 0, Index{1} << 30);
  };
  const Index width = count("coefficients");
  const auto array = [&](const char* name, Index rows, Index columns) {
    RowMatrix values = read_npy(folder / name, rows, columns);
    if (values.hasNaN() || (!values.allFinite() && name != std::string_view("variance.npy"))) {
      throw InputError((folder / name).string() + ": a value is not finite");
    }
    return values;
  };
  Prior& prior = model.prior;
  prior.factor = std::make_shared<RowMatrix>(array("factor.npy", nodes, width));
  prior.variance = array("variance.npy", width, -1);
  prior.coefficient_mean = array("coefficient_mean.npy", width, -1);
  prior.mean = array("mean.npy", nodes, -1);
  prior.residual = array("residual.npy", nodes, -1);
  model.noise = array("noise.npy", nodes, -1);
  prior.seasonal = array("seasonal.npy", nodes, 2 * count("harmonics"));
  prior.period = about.at("period");
  prior.dynamics = {array("persistence.npy", about.at("dynamic").get<bool>() ? width : 0, -1),
                    array("coupling.npy", count("coupled"), count("coupled")), about.at("step")};
  prior.deviation_scale = about.at("deviation_scale");
  if (about.contains("limits")) prior.limits = limits_of(about["limits"]);
  const auto* kind = std::ranges::find(kTimeKinds, about.at("time").get<std::string>());
  const auto history = about.contains("history") ? history_of(about["history"]) : ReadingsRecord();
  if (!history || nodes == 0 || width == 0 || kind == kTimeKinds.end() ||
      count("coupled") > width || prior.variance.minCoeff() <= 0 || prior.residual.minCoeff() < 0 ||
      model.noise.minCoeff() < 0 || (prior.residual + model.noise).minCoeff() <= 0 ||
      (prior.seasonal.cols() > 0 && prior.period <= 0) || prior.deviation_scale <= 0 ||
      prior.limits.least > prior.limits.most) {
    throw fail("the model is damaged: a size or a variance is impossible");
  }
  model.history = *history;
  model.history.timeline.kind = static_cast<TimeKind>(kind - kTimeKinds.begin());
  return model;
}

/// Writes model.json, to which each rank appends its own ids.
void write_about(SharedFile& file, const NodeList& nodes, const StoredModel& model) {
  const Prior& prior = model.prior;

  std::string about =
      json_text({{"format", kModelFormat},
                 {"coefficients", prior.width()},
                 {"time", kTimeKinds[static_cast<int>(model.history.timeline.kind)]},
                 {"harmonics", prior.seasonal.cols() / 2},
                 {"period", prior.period},
                 {"dynamic", prior.dynamics.remembers()},
                 {"coupled", prior.dynamics.coupling.rows()},
                 {"step", prior.dynamics.step},
                 {"deviation_scale", prior.deviation_scale},
                 {"ids", Json::array()}});
  about.resize(about.rfind(']'));
  std::string ids;
  for (Index r = 0; r < nodes.layout().owned(); ++r) {
    if (nodes.layout().begin() + r > 0) ids += ',';
    ids += nodes.is_numbered()
               ? '"' + nodes.id(r) + '"'
               : Json(nodes.id(r)).dump(-1, ' ', false, Json::error_handler_t::replace);
  }
  const Json limits{{"min", prior.limits.least}, {"max", prior.limits.most}};
  file.append_once(about);
  file.append(ids);
  file.append_once(
      fmt::format("],\n  \"history\": {},\n  \"limits\": {},\n  \"checksums\": true\n}}\n",
                  history_json(model.history).dump(-1, ' ', false, Json::error_handler_t::replace),
                  limits.dump()));
}

}  // namespace

void write_model(OutputFolder& folder, const NodeList& nodes, const Routing& to_listed,
                 const StoredModel& model) {
  const auto& comm = nodes.layout().comm();
  const Prior& prior = model.prior;
  std::string checksums;
  const auto store = [&](const std::string& name, const std::function<void(SharedFile&)>& write) {
    SharedFile file = folder.create("model/" + name, Checksum::crc32);
    write(file);
    checksums += checksum_line(name, file.crc());
  };
  const auto per_node = [&](const std::string& name, const auto& values, Index columns) {
    const auto rows = to_listed.deliver<double>(entries(values), values.cols());
    store(name, [&](SharedFile& file) { write_npy(file, nodes.layout().total(), columns, rows); });
  };
  const auto shared = [&](const std::string& name, const RowMatrix& values, Index columns) {
    const auto mine = comm.is_root() ? entries(values) : std::span<const double>();
    store(name, [&](SharedFile& file) { write_npy(file, values.rows(), columns, mine); });
  };
  per_node("factor.npy", *prior.factor, prior.width());
  per_node("mean.npy", prior.mean, -1);
  per_node("residual.npy", prior.residual, -1);
  per_node("noise.npy", model.noise, -1);
  per_node("seasonal.npy", prior.seasonal, prior.seasonal.cols());
  shared("variance.npy", prior.variance, -1);
  shared("coefficient_mean.npy", prior.coefficient_mean, -1);
  shared("persistence.npy", prior.dynamics.persistence, -1);
  shared("coupling.npy", prior.dynamics.coupling, prior.dynamics.coupling.cols());

  store("model.json", [&](SharedFile& file) { write_about(file, nodes, model); });
  store("input.yaml", [&](SharedFile& file) { file.append_once(model.settings); });
  folder.create(std::string("model/") + kChecksums).append_once(checksums);
}

std::vector<Path> files_of_model(const Path& folder) {
  const Path inner = model_folder(folder);
  std::vector<Path> files{inner / kChecksums};
  for (const char* name : kModelFiles) files.push_back(inner / name);
  return files;
}

std::optional<Path> scenario_of_model(const Path& folder) {
  std::error_code ignored;
  const Path results = weakly_canonical(model_folder(folder), ignored).parent_path();
  const bool together =
      exists(results / "scenario.yaml", ignored) && exists(results / "summary.json", ignored);
  return together ? std::optional(results / "scenario.yaml") : std::nullopt;
}

std::optional<Path> settings_of_model(const Path& folder) {
  std::error_code ignored;
  const Path own = model_folder(folder) / "input.yaml";
  return exists(own, ignored) ? own : scenario_of_model(folder);
}

StoredModel read_model(const Path& folder) {
  std::error_code ignored;
  const Path inner = model_folder(folder);
  if (!exists(inner / "model.json", ignored)) {
    throw InputError(
        folder.string() +
        ": there is no model here; give the output folder of vantage place or vantage run");
  }
  try {
    return read_model_files(inner, parse_json(read_text({}, inner / "model.json")));
  } catch (const Json::exception& error) {
    throw InputError(
        fmt::format("{}: the model is damaged: {}", (inner / "model.json").string(), error.what()));
  }
}

}  // namespace vantage
