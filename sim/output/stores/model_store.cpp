#include "vantage/sim/output/stores/model_store.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/sim/output/stores/model_json.hpp"
#include "vantage/sim/output/stores/npy.hpp"

namespace vantage {

namespace {

/// In the Simple File Verification format: a name and a CRC-32 on each line.
constexpr const char* kChecksums = "checksums.sfv";

std::string checksum_line(std::string_view name, std::uint32_t crc) {
  return fmt::format("{} {:08X}\n", name, crc);
}

/// What the names of a variable's arrays start with.
std::string prefix_of(std::size_t variable, std::size_t variables) {
  return variables == 1 ? "" : fmt::format("variable{}.", variable + 1);
}

Path model_folder(const Path& folder) {
  return is_present(folder / "model.json") ? folder : folder / "model";
}

class ModelReader {
 public:
  explicit ModelReader(Path folder)
      : folder_(std::move(folder)), about_(parse_json(read_text({}, folder_ / "model.json"))) {}

  StoredModel read() {
    const Json& format = about_.at("format");
    if (!format.is_number_integer() || format < 1 || format > kModelFormat) {
      throw fail(fmt::format("the model has format {}, and this vantage reads formats 1 to {}",
                             format.dump(), kModelFormat));
    }
    read_checksums();
    StoredModel model;
    model.ids = about_.at("ids").get<std::vector<std::string>>();
    const Index nodes = count_of(model.ids);
    const Json parts = about_.contains("variables") ? about_["variables"] : Json::array({about_});
    require(parts.is_array() && !parts.empty());
    for (std::size_t v = 0; v < parts.size(); ++v)
      model.variables.push_back(variable(parts[v], prefix_of(v, parts.size()), nodes));
    if (parts.size() > 1) model.cross = cross_correlation(parts, model.variables);
    if (about_.contains("space"))
      model.space = required(named_value<Space>(kSpaceNames, about_["space"]));
    if (model.space != Space::none) {
      const RowMatrix rows = array("coordinates.npy", nodes, coordinate_count(model.space));
      model.coordinates.resize(nodes);
      for (Index i = 0; i < nodes; ++i)
        std::ranges::copy(rows.row(i), model.coordinates[i].begin());
    }
    if (about_.contains("kernel")) model.kernel = required(kernel_of(about_["kernel"]));
    if (about_.contains("raster")) model.raster = required(raster_of(about_["raster"]));
    require(model.space != Space::none || (!model.kernel && !model.raster));
    return model;
  }

 private:
  InputError fail(std::string_view message) const {
    return InputError{fmt::format("{}: {}", (folder_ / "model.json").string(), message)};
  }
  InputError impossible() const {
    return fail("the model is damaged: a size or a variance is impossible");
  }
  void require(bool possible) const {
    if (!possible) throw impossible();
  }
  template <class Value>
  Value required(std::optional<Value> value) const {
    if (!value) throw impossible();
    return *std::move(value);
  }

  void read_checksums() {
    const Path list = folder_ / kChecksums;
    const bool there = is_present(list);
    if (!there && !about_.contains("checksums")) return;
    if (!there) throw InputError(list.string() + ": the model is damaged: this file is missing");
    checksums_ = "\n" + read_range(list, 0, size_of_file(list));
    verify("model.json");
    verify("input.yaml");
  }

  void verify(const std::string& name) const {
    if (checksums_.empty() ||
        checksums_.find("\n" + checksum_line(name, crc_of_file(folder_ / name))) !=
            std::string::npos)
      return;
    throw InputError(
        fmt::format("{}: the model is damaged: this file does not have the checksum in {}",
                    (folder_ / name).string(), kChecksums));
  }

  RowMatrix array(const std::string& name, Index rows, Index columns) const {
    verify(name);
    RowMatrix values = read_npy(folder_ / name, rows, columns);
    if (values.hasNaN() || (!values.allFinite() && name != "variance.npy"))
      throw InputError((folder_ / name).string() + ": a value is not finite");
    return values;
  }

  static Index count(const Json& about, const char* key) {
    return std::clamp<Index>(about.at(key).get<Index>(), 0, Index{1} << 30);
  }

  StoredVariable variable(const Json& about, const std::string& prefix, Index nodes) const {
    const Index width = count(about, "coefficients");
    const Index coupled = count(about, "coupled");
    StoredVariable stored{about.value("name", ""), {}, {}, {}};
    Prior& prior = stored.prior;
    prior.factor = std::make_shared<RowMatrix>(array(prefix + "factor.npy", nodes, width));
    prior.variance = array(prefix + "variance.npy", width, -1);
    prior.coefficient_mean = array(prefix + "coefficient_mean.npy", width, -1);
    prior.mean = array(prefix + "mean.npy", nodes, -1);
    prior.residual = array(prefix + "residual.npy", nodes, -1);
    stored.noise = array(prefix + "noise.npy", nodes, -1);
    prior.seasonal = array(prefix + "seasonal.npy", nodes, 2 * count(about, "harmonics"));
    prior.period = about.at("period");
    prior.dynamics = {
        array(prefix + "persistence.npy", about.at("dynamic").get<bool>() ? width : 0, -1),
        array(prefix + "coupling.npy", coupled, coupled), about.at("step")};
    prior.deviation_scale = about.at("deviation_scale");
    if (about.value("kriging_scale", false))
      prior.kriging_scale = array(prefix + "kriging_scale.npy", nodes, -1);
    if (about.contains("limits")) prior.limits = limits_of(about["limits"]);
    if (about.contains("history")) stored.history = required(history_of(about["history"]));
    stored.history.timeline.kind = required(named_value<TimeKind>(kTimeKinds, about.at("time")));
    require(nodes > 0 && width > 0 && coupled <= width && prior.variance.minCoeff() > 0 &&
            prior.residual.minCoeff() >= 0 && stored.noise.minCoeff() >= 0 &&
            (prior.residual + stored.noise).minCoeff() > 0 &&
            (prior.seasonal.cols() == 0 || prior.period > 0) && prior.deviation_scale > 0 &&
            (prior.kriging_scale.array() >= 0).all() && prior.limits.least <= prior.limits.most);
    return stored;
  }

  CrossCorrelation cross_correlation(const Json& parts,
                                     const std::vector<StoredVariable>& variables) const {
    CrossCorrelation cross;
    Index size = 0;
    for (std::size_t v = 0; v < parts.size(); ++v) {
      const Index width = cross.widths.emplace_back(count(parts[v], "correlated"));
      const double strength = cross.strengths.emplace_back(parts[v].at("correlation_strength"));
      require(width <= variables[v].prior.width() && strength >= 0 && strength < 1);
      size += width;
    }
    cross.correlation = array("correlation.npy", size, size);
    return cross;
  }

  Path folder_;
  Json about_;
  std::string checksums_;
};

Json variable_json(const StoredVariable& variable) {
  const Prior& prior = variable.prior;
  return {{"coefficients", prior.width()},
          {"time", kTimeKinds[static_cast<int>(variable.history.timeline.kind)]},
          {"harmonics", prior.seasonal.cols() / 2},
          {"period", prior.period},
          {"dynamic", prior.dynamics.remembers()},
          {"coupled", prior.dynamics.coupling.rows()},
          {"step", prior.dynamics.step},
          {"deviation_scale", prior.deviation_scale}};
}

/// All calls are collective.
class ModelWriter {
 public:
  ModelWriter(FileSink& folder, const NodeList& nodes, const Routing& to_listed)
      : folder_(folder), nodes_(nodes), to_listed_(to_listed) {}

  void write(const StoredModel& model) {
    const auto& variables = model.variables;
    Json first{{"format", model.kernel || variables.size() > 1 ? 2 : 1}};
    Json last;
    for (std::size_t v = 0; v < variables.size(); ++v) {
      const StoredVariable& variable = variables[v];
      Json more{{"history", history_json(variable.history)},
                {"limits", limits_json(variable.prior.limits)}};
      if (write_arrays(variable, prefix_of(v, variables.size()))) {
        first["format"] = 2;
        more["kriging_scale"] = true;
      }
      if (variables.size() == 1) {
        first.update(variable_json(variable));
        last = std::move(more);
        continue;
      }
      Json& part = first["variables"].emplace_back(Json{{"name", variable.name}});
      part.update(variable_json(variable));
      part.update(more);
      part.update({{"correlated", model.cross.widths[v]},
                   {"correlation_strength", model.cross.strengths[v]}});
    }
    if (variables.size() > 1)
      shared("correlation.npy", model.cross.correlation, model.cross.correlation.cols());
    last["checksums"] = true;
    last["space"] = kSpaceNames[static_cast<int>(nodes_.points().space)];
    if (model.kernel) last["kernel"] = kernel_json(*model.kernel);
    if (model.raster) last["raster"] = raster_json(*model.raster);
    write_coordinates();
    store("model.json", [&](SharedFile& file) { write_about(file, first, last); });
    store("input.yaml", [&](SharedFile& file) { file.append_once(model.settings); });
    folder_.create(std::string("model/") + kChecksums).append_once(checksums_);
  }

 private:
  void store(const std::string& name, const std::function<void(SharedFile&)>& write) {
    SharedFile file = folder_.create("model/" + name, Checksum::crc32);
    write(file);
    checksums_ += checksum_line(name, file.crc());
  }

  /// With `columns` of -1 the array has one dimension.
  void per_node(const std::string& name, std::span<const double> values, Index columns) {
    const auto rows = to_listed_.deliver<double>(values, std::abs(columns));
    store(name, [&](SharedFile& file) { write_npy(file, nodes_.layout().total(), columns, rows); });
  }

  void shared(const std::string& name, const RowMatrix& values, Index columns) {
    const auto mine =
        nodes_.layout().comm().is_root() ? entries(values) : std::span<const double>();
    store(name, [&](SharedFile& file) { write_npy(file, values.rows(), columns, mine); });
  }

  /// Returns whether they include a local scale.
  bool write_arrays(const StoredVariable& variable, const std::string& prefix) {
    const Prior& prior = variable.prior;
    per_node(prefix + "factor.npy", entries(*prior.factor), prior.width());
    per_node(prefix + "mean.npy", entries(prior.mean), -1);
    per_node(prefix + "residual.npy", entries(prior.residual), -1);
    per_node(prefix + "noise.npy", entries(variable.noise), -1);
    per_node(prefix + "seasonal.npy", entries(prior.seasonal), prior.seasonal.cols());
    shared(prefix + "variance.npy", prior.variance, -1);
    shared(prefix + "coefficient_mean.npy", prior.coefficient_mean, -1);
    shared(prefix + "persistence.npy", prior.dynamics.persistence, -1);
    shared(prefix + "coupling.npy", prior.dynamics.coupling, prior.dynamics.coupling.cols());
    const bool scaled = nodes_.layout().comm().any(prior.kriging_scale.size() > 0);
    if (scaled) per_node(prefix + "kriging_scale.npy", entries(prior.kriging_scale), -1);
    return scaled;
  }

  void write_coordinates() {
    const int columns = coordinate_count(nodes_.points().space);
    if (columns == 0) return;
    std::vector<double> rows;
    for (const Point& point : nodes_.points().coordinates)
      rows.insert(rows.end(), point.begin(), point.begin() + columns);
    store("coordinates.npy",
          [&](SharedFile& file) { write_npy(file, nodes_.layout().total(), columns, rows); });
  }

  /// The ids come between the two objects' members, and each rank appends its own.
  void write_about(SharedFile& file, Json first, const Json& last) const {
    first["ids"] = Json::array();
    std::string start = json_text(first);
    start.resize(start.rfind(']'));
    std::string ids;
    for (Index r = 0; r < nodes_.layout().owned(); ++r) {
      if (nodes_.layout().begin() + r > 0) ids += ',';
      ids += nodes_.is_numbered()
                 ? '"' + nodes_.id(r) + '"'
                 : Json(nodes_.id(r)).dump(-1, ' ', false, Json::error_handler_t::replace);
    }
    file.append_once(start);
    file.append(ids);
    file.append_once("]," + json_text(last).substr(1));
  }

  FileSink& folder_;
  const NodeList& nodes_;
  const Routing& to_listed_;
  std::string checksums_;
};

}  // namespace

void write_model(FileSink& folder, const NodeList& nodes, const Routing& to_listed,
                 const StoredModel& model) {
  ModelWriter(folder, nodes, to_listed).write(model);
}

std::vector<Path> files_of_model(const Path& folder) {
  const Path inner = model_folder(folder);
  std::vector<Path> files{inner / kChecksums, inner / "model.json", inner / "input.yaml"};
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(inner, ignored)) {
    if (entry.path().extension() == ".npy") files.push_back(entry.path());
  }
  return files;
}

std::optional<Path> scenario_of_model(const Path& folder) {
  std::error_code ignored;
  const Path inner = model_folder(folder);
  const Path results =
      (is_in_memory(inner / "model.json") ? inner : weakly_canonical(inner, ignored)).parent_path();
  const bool together =
      is_present(results / "scenario.yaml") && is_present(results / "summary.json");
  return together ? std::optional(results / "scenario.yaml") : std::nullopt;
}

std::optional<Path> settings_of_model(const Path& folder) {
  const Path own = model_folder(folder) / "input.yaml";
  return is_present(own) ? own : scenario_of_model(folder);
}

StoredModel read_model(const Path& folder) {
  const Path inner = model_folder(folder);
  if (!is_present(inner / "model.json")) {
    throw InputError(folder.string() +
                     ": there is no model here; give the output folder of vantage place or vantage "
                     "run, from a run that had a prior and output.model");
  }
  try {
    return ModelReader(inner).read();
  } catch (const Json::exception& error) {
    throw InputError(
        fmt::format("{}: the model is damaged: {}", (inner / "model.json").string(), error.what()));
  }
}

}  // namespace vantage
