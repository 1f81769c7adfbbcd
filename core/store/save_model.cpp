#include <algorithm>
#include <deque>

#include "vantage/core/parallel/routing.hpp"
#include "vantage/core/store/files/output_folder.hpp"
#include "vantage/core/store/model_files.hpp"
#include "vantage/core/store/model_json.hpp"
#include "vantage/core/store/model_store.hpp"
#include "vantage/core/store/npy.hpp"

namespace vantage {

namespace {

/// An array that is to be stored. With `columns` of -1 it has one dimension.
struct StoredArray {
  std::string name;
  std::span<const double> values;
  Index columns;
  /// Of an array that every rank has whole. Without it the array has a row for each node, and
  /// `values` are this rank's.
  std::optional<Index> rows = {};
};

/// Lists a model's files when it is made, and writes them on request. The model must outlive this.
/// All but file_names() is collective.
class ModelWriter {
 public:
  explicit ModelWriter(const Model& model) : model_(model), comm_(model.nodes.comm()) {
    Json variables = Json::array();
    for (const VariableModel& variable : model.variables)
      variables.push_back(
          add_variable(variable, array_prefix(variables.size(), model.variables.size())));
    if (variables.size() > 1) add_correlation(variables);
    about_.update(variables.size() > 1 ? Json{{"variables", variables}} : variables.at(0));
    about_["checksums"] = true;
    add_places();
  }

  std::vector<std::string> file_names() const {
    std::vector<std::string> names{kModelJson, kModelSettings, kModelChecksums};
    for (const StoredArray& array : arrays_) names.push_back(array.name);
    return names;
  }

  void write(FileSink& sink, const std::string& prefix) const {
    std::string checksums;
    const auto store = [&](const std::string& name, const auto& fill) {
      SharedFile file = sink.create(prefix + name, Checksum::crc32);
      fill(file);
      checksums += checksum_line(name, file.crc());
    };
    const Routing to_positions(model_.ids->layout(), model_.nodes.positions);
    for (const StoredArray& array : arrays_)
      store(array.name, [&](SharedFile& file) { write_array(file, array, to_positions); });
    store(kModelJson, [&](SharedFile& file) { write_about(file); });
    store(kModelSettings, [&](SharedFile& file) { file.append_once(model_.reading_settings); });
    sink.create(prefix + kModelChecksums).append_once(checksums);
  }

 private:
  std::span<const double> keep(RowMatrix values) {
    return entries(copies_.emplace_back(std::move(values)));
  }

  Json add_variable(const VariableModel& variable, const std::string& prefix) {
    const Prior& prior = variable.prior;
    const auto& [persistence, coupling, step, scales] = prior.dynamics;
    arrays_.insert(
        arrays_.end(),
        {{prefix + "factor.npy", entries(*prior.factor), prior.width()},
         {prefix + "mean.npy", entries(prior.mean), -1},
         {prefix + "residual.npy", entries(prior.residual), -1},
         {prefix + "noise.npy", entries(variable.noise), -1},
         {prefix + "seasonal.npy", entries(prior.seasonal), prior.seasonal.cols()},
         {prefix + "variance.npy", entries(prior.variance), -1, prior.width()},
         {prefix + "coefficient_mean.npy", entries(prior.coefficient_mean), -1, prior.width()},
         {prefix + "persistence.npy", entries(persistence), -1, persistence.size()},
         {prefix + "coupling.npy", keep(coupling), coupling.cols(), coupling.rows()}});
    const bool scaled = comm_.any(prior.kriging_scale.size() > 0);
    if (scaled) arrays_.push_back({prefix + "kriging_scale.npy", entries(prior.kriging_scale), -1});
    Json limits = limits_json(prior.limits);
    limits["inferred"] = prior.limits.inferred;
    return {{"name", variable.name},
            {"coefficients", prior.width()},
            {"time", kTimeKinds[static_cast<int>(variable.record.timeline.kind)]},
            {"harmonics", prior.seasonal.cols() / 2},
            {"period", prior.period},
            {"dynamic", prior.dynamics.remembers()},
            {"coupled", coupling.rows()},
            {"step", step},
            {"deviation_scale", prior.deviation_scale},
            {"history", history_json(variable.record)},
            {"limits", limits},
            {"kriging_scale", scaled},
            {"time_scales", scales ? add_time_scales(prior, prefix) : Json()},
            {"transform", transform_json(prior.transform)},
            {"intervals", intervals_json(prior.intervals)}};
  }

  Json add_time_scales(const Prior& prior, const std::string& prefix) {
    const auto& [poles, same_time, lagged] = *prior.dynamics.scales;
    RowMatrix stacked((1 + poles.size()) * prior.width(), same_time.cols());
    stacked.topRows(prior.width()) = same_time;
    for (Index k = 0; k < poles.size(); ++k)
      stacked.middleRows((k + 1) * prior.width(), prior.width()) = lagged[k];
    arrays_.push_back(
        {prefix + "autocovariances.npy", keep(stacked), stacked.cols(), stacked.rows()});
    arrays_.push_back(
        {prefix + "residual_memory.npy", entries(prior.residual_memory), poles.size()});
    return {{"poles", std::vector(poles.begin(), poles.end())},
            {"diagonal", same_time.cols() == 1}};
  }

  void add_correlation(Json& variables) {
    const auto& [widths, correlation, strengths] = model_.correlation;
    for (std::size_t v = 0; v < variables.size(); ++v) {
      variables[v]["correlated"] = widths.empty() ? 0 : widths[v];
      variables[v]["correlation_strength"] = strengths.empty() ? 0 : strengths[v];
    }
    arrays_.push_back(
        {"correlation.npy", keep(correlation), correlation.cols(), correlation.rows()});
  }

  void add_places() {
    const Nodes& nodes = model_.nodes;
    about_["space"] = kSpaceNames[static_cast<int>(nodes.space)];
    if (model_.kernel) about_["kernel"] = kernel_json(*model_.kernel);
    if (model_.raster) about_["raster"] = raster_json(*model_.raster);
    const Index columns = coordinate_count(nodes.space);
    if (columns == 0) return;
    const auto coordinate = [&](Index i, Index axis) { return nodes.coordinates[i][axis]; };
    arrays_.push_back({"coordinates.npy",
                       keep(RowMatrix::NullaryExpr(nodes.owned(), columns, coordinate)), columns});
  }

  void write_array(SharedFile& file, const StoredArray& array, const Routing& to_positions) const {
    if (array.rows) {
      write_npy(file, *array.rows, array.columns,
                comm_.is_root() ? array.values : std::span<const double>());
    } else {
      write_npy(file, model_.nodes.total(), array.columns,
                to_positions.deliver(array.values, std::abs(array.columns)));
    }
  }

  /// The ids are the last member, and each rank appends its own.
  void write_about(SharedFile& file) const {
    Json about = about_;
    about["ids"] = Json::array();
    const std::string text = json_text(about);
    const NodeIds& ids = *model_.ids;
    std::string own;
    for (Index row = 0; row < ids.layout().owned(); ++row) {
      if (ids.layout().begin() + row > 0) own += ',';
      own += ids.is_numbered()
                 ? '"' + ids.own(row) + '"'
                 : Json(ids.own(row)).dump(-1, ' ', false, Json::error_handler_t::replace);
    }
    const std::size_t end_of_ids = text.rfind(']');
    file.append_once(text.substr(0, end_of_ids));
    file.append(own);
    file.append_once(text.substr(end_of_ids));
  }

  const Model& model_;
  const Communicator& comm_;
  Json about_{{"format", kModelFormat}};
  std::vector<StoredArray> arrays_;
  std::deque<RowMatrix> copies_;  ///< of arrays that the model does not hold in C order
};

/// The arrays of an earlier save_model, which may have had other variables. Throws InputError if
/// the folder holds a model from anywhere else.
std::vector<std::string> earlier_arrays(const Path& folder) {
  const FileNames listed = read_manifest(folder);
  const Path inner = model_folder(folder);
  if (is_present(inner / kModelJson) && (inner != folder || !listed.contains(kModelJson))) {
    throw error_in(
        (inner / kModelJson).string(),
        "save_model did not write this file, and will not replace it; choose another folder");
  }
  std::vector<std::string> names;
  std::ranges::copy_if(listed, std::back_inserter(names),
                       [](const std::string& name) { return name.ends_with(".npy"); });
  return names;
}

}  // namespace

void write_model(FileSink& sink, const Model& model, const std::string& prefix) {
  ModelWriter(model).write(sink, prefix);
}

void save_model(const Model& model, const Path& folder) {
  check_model(model);
  const Communicator& comm = model.nodes.comm();
  const ModelWriter writer(model);
  std::vector<std::string> names = writer.file_names();
  comm.agree([&] {
    if (folder.empty()) throw InputError("folder: the path is empty");
    if (comm.is_root()) std::ranges::copy(earlier_arrays(folder), std::back_inserter(names));
  });
  OutputFolder output(comm, folder, std::move(names), {});
  writer.write(output, "");
  output.commit();
}

}  // namespace vantage
