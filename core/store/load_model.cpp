#include <fmt/core.h>

#include <algorithm>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/store/model_files.hpp"
#include "vantage/core/store/model_json.hpp"
#include "vantage/core/store/model_store.hpp"
#include "vantage/core/store/npy.hpp"

namespace vantage {

namespace {

std::string whole_file(const Path& path) { return read_range(path, 0, size_of_file(path)); }

class ModelReader {
 public:
  explicit ModelReader(Path folder)
      : folder_(std::move(folder)),
        about_(parse_json((folder_ / kModelJson).string(), whole_file(folder_ / kModelJson))) {}

  Model read() {
    const Json& format = about_.at("format");
    if (!format.is_number_integer() || format < 1 || format > kModelFormat) {
      throw fail(fmt::format("the model has format {}, and this vantage reads formats 1 to {}",
                             format.dump(), kModelFormat));
    }
    read_checksums();
    Model model;
    model.ids =
        std::make_shared<NodeIds>(Communicator(), about_.at("ids").get<std::vector<std::string>>());
    model.nodes = nodes(model.ids->layout());
    about_.erase("ids");
    const Json parts = about_.contains("variables") ? about_["variables"] : Json::array({about_});
    if (!parts.is_array()) throw impossible();
    for (std::size_t v = 0; v < parts.size(); ++v)
      model.variables.push_back(
          variable(parts[v], array_prefix(v, parts.size()), model.nodes.total()));
    if (parts.size() > 1) model.correlation = cross_correlation(parts);
    if (about_.contains("kernel")) model.kernel = required(kernel_of(about_["kernel"]));
    if (about_.contains("raster")) model.raster = required(raster_of(about_["raster"]));
    model.reading_settings = reading_settings();
    try {
      check_model(model);
    } catch (const InputError& error) {
      throw damaged(error.what());
    }
    return model;
  }

  InputError damaged(std::string_view how) const {
    return fail(fmt::format("the model is damaged: {}", how));
  }

 private:
  InputError fail(std::string_view message) const {
    return error_in((folder_ / kModelJson).string(), message);
  }
  InputError impossible() const { return damaged("a size or a variance is impossible"); }
  template <class Value>
  Value required(std::optional<Value> value) const {
    if (!value) throw impossible();
    return *std::move(value);
  }

  void read_checksums() {
    const Path list = folder_ / kModelChecksums;
    const bool there = is_present(list);
    if (!there && !about_.contains("checksums")) return;
    if (!there) throw InputError(list.string() + ": the model is damaged: this file is missing");
    checksums_ = "\n" + whole_file(list);
    verify(kModelJson);
    verify(kModelSettings);
  }

  void verify(const std::string& name) const {
    if (checksums_.empty() ||
        checksums_.find("\n" + checksum_line(name, crc_of_file(folder_ / name))) !=
            std::string::npos)
      return;
    throw InputError(
        fmt::format("{}: the model is damaged: this file does not have the checksum in {}",
                    (folder_ / name).string(), kModelChecksums));
  }

  RowMatrix array(const std::string& name, Index rows, Index columns) const {
    verify(name);
    RowMatrix values = read_npy(folder_ / name, rows, columns);
    if (values.hasNaN() || (!values.allFinite() && !name.ends_with("variance.npy")))
      throw InputError((folder_ / name).string() + ": a value is not finite");
    return values;
  }

  static Index count(const Json& about, const char* key) {
    return std::clamp<Index>(about.at(key).get<Index>(), 0, Index{1} << 30);
  }

  Nodes nodes(const Layout& layout) const {
    const auto space = required(named_value<Space>(kSpaceNames, about_.value("space", "none")));
    Nodes whole{layout, space, first_indices(layout.total()), {}};
    if (space == Space::none) return whole;
    const RowMatrix rows = array("coordinates.npy", layout.total(), coordinate_count(space));
    for (const auto& row : rows.rowwise())
      std::ranges::copy(row, whole.coordinates.emplace_back().begin());
    return whole;
  }

  VariableModel variable(const Json& about, const std::string& prefix, Index nodes) const {
    const Index width = count(about, "coefficients");
    const Index coupled = count(about, "coupled");
    VariableModel stored{about.value("name", ""), {}, {}, {}};
    Prior& prior = stored.prior;
    prior.factor = std::make_shared<RowMatrix>(array(prefix + "factor.npy", nodes, width));
    prior.variance = array(prefix + "variance.npy", width, -1);
    prior.coefficient_mean = array(prefix + "coefficient_mean.npy", width, -1);
    prior.mean = array(prefix + "mean.npy", nodes, -1);
    prior.residual = array(prefix + "residual.npy", nodes, -1);
    stored.noise = array(prefix + "noise.npy", nodes, -1);
    prior.seasonal = array(prefix + "seasonal.npy", nodes, 2 * count(about, "harmonics"));
    prior.period = about.at("period");
    const Json scales = about.value("time_scales", Json());
    prior.dynamics = {array(prefix + "persistence.npy",
                            about.at("dynamic").get<bool>() && scales.is_null() ? width : 0, -1),
                      array(prefix + "coupling.npy", coupled, coupled), about.at("step")};
    if (!scales.is_null()) read_time_scales(scales, prefix, prior);
    if (about.contains("transform")) prior.transform = required(transform_of(about["transform"]));
    if (about.contains("intervals")) prior.intervals = intervals_of(about["intervals"]);
    prior.deviation_scale = about.at("deviation_scale");
    if (about.value("kriging_scale", false))
      prior.kriging_scale = array(prefix + "kriging_scale.npy", nodes, -1);
    if (about.contains("limits")) prior.limits = limits_of(about["limits"]);
    if (about.contains("history")) stored.record = required(history_of(about["history"]));
    stored.record.timeline.kind = required(named_value<TimeKind>(kTimeKinds, about.at("time")));
    return stored;
  }

  void read_time_scales(const Json& about, const std::string& prefix, Prior& prior) const {
    const auto poles = about.at("poles").get<std::vector<double>>();
    const Index width = prior.width();
    const RowMatrix stacked = array(prefix + "autocovariances.npy", (1 + count_of(poles)) * width,
                                    about.at("diagonal").get<bool>() ? 1 : width);
    TimeScales scales{Vector::Map(poles.data(), count_of(poles)), stacked.topRows(width), {}};
    for (Index k = 1; k <= count_of(poles); ++k)
      scales.lagged.emplace_back(stacked.middleRows(k * width, width));
    prior.dynamics.scales = std::make_shared<TimeScales>(std::move(scales));
    prior.residual_memory = array(prefix + "residual_memory.npy", prior.nodes(), count_of(poles));
  }

  CrossCorrelation cross_correlation(const Json& parts) const {
    CrossCorrelation cross;
    Index size = 0;
    for (const Json& part : parts) {
      size += cross.widths.emplace_back(count(part, "correlated"));
      cross.strengths.push_back(part.at("correlation_strength"));
    }
    cross.correlation = array("correlation.npy", size, size);
    return cross;
  }

  /// A model of format 1 may have no settings of its own, and then takes the scenario beside it.
  std::string reading_settings() const {
    const auto path = is_present(folder_ / kModelSettings) ? folder_ / kModelSettings
                                                           : scenario_of_model(folder_);
    return path ? whole_file(*path) : "";
  }

  Path folder_;
  Json about_;
  std::string checksums_;
};

}  // namespace

std::vector<Path> files_of_model(const Path& folder) {
  const Path inner = model_folder(folder);
  std::vector<Path> files{inner / kModelChecksums, inner / kModelJson, inner / kModelSettings};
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
      (is_in_memory(inner / kModelJson) ? inner : weakly_canonical(inner, ignored)).parent_path();
  const bool together =
      is_present(results / "scenario.yaml") && is_present(results / "summary.json");
  return together ? std::optional(results / "scenario.yaml") : std::nullopt;
}

Model load_model(const Path& folder) {
  const Path inner = model_folder(folder);
  if (!is_present(inner / kModelJson)) {
    throw error_in(folder.string(),
                   "there is no model here; give the output folder of vantage place or vantage "
                   "run, from a run that had a prior and output.model");
  }
  ModelReader reader(inner);
  try {
    return reader.read();
  } catch (const Json::exception& error) {
    throw reader.damaged(error.what());
  }
}

}  // namespace vantage
