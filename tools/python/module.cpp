// vantage._native: studies and models, on values in memory. _native.pyi describes it.
#include <pybind11/stl.h>

#include "vantage/core/base/interrupt.hpp"
#include "vantage/core/store/model_store.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/output/estimates/estimate_file.hpp"
#include "vantage/sim/output/report/outlines.hpp"
#include "vantage/sim/output/results_folder.hpp"
#include "vantage/sim/run/fill.hpp"
#include "vantage/sim/run/reconstruct.hpp"
#include "vantage/sim/run/study.hpp"
#include "vantage/sim/settings/flags.hpp"
#include "vantage/tools/python/experiments.hpp"
#include "vantage/tools/python/sources.hpp"

namespace py = pybind11;

namespace vantage {

namespace {

using Words = std::vector<std::string>;

py::object decoded(const std::string& text) {
  return py::bytes(text).attr("decode")("utf-8", "replace");
}

py::list decoded(const Words& texts) {
  py::list list;
  for (const auto& text : texts) list.append(decoded(text));
  return list;
}

/// The caller keeps the bytes alive.
FilesInMemory::Contents views_of(const py::dict& files) {
  FilesInMemory::Contents views;
  for (const auto& [name, bytes] : files)
    views[name.cast<std::string>()] = bytes.cast<std::string_view>();
  return views;
}

NumberArray array_of(RowMatrix values) {
  auto* kept = new RowMatrix(std::move(values));
  const py::capsule owner(kept, [](void* matrix) { delete static_cast<RowMatrix*>(matrix); });
  return NumberArray({kept->rows(), kept->cols()}, kept->data(), owner);
}

/// The settings and tables of one command.
struct Request {
  std::string command;
  std::string scenario_file;                  ///< for run
  std::map<std::string, Words> words;         ///< by flag, in the flag's own syntax
  std::map<std::string, std::string> values;  ///< by flag, as JSON
  Words overrides;                            ///< as for --set
  TypedSources::Contents sources;             ///< which the caller keeps alive
  UserMethods methods;                        ///< likewise

  /// Collective.
  Scenario scenario(const Communicator& comm, bool reads_only = false) const {
    if (command == "run") return load_scenario(comm, scenario_file, overrides, methods);
    Scenario scenario;
    comm.agree([&] { scenario = command_scenario(command, assignments(), reads_only, methods); });
    return scenario;
  }

  std::vector<Assignment> assignments() const {
    std::vector<Assignment> all;
    for (const keys::Key* key : keys::flags_of(command)) {
      const std::string& flag = key->flag.value().name;
      if (words.contains(flag))
        std::ranges::move(parse_flag(*key, words.at(flag)), std::back_inserter(all));
      if (values.contains(flag))
        all.push_back({flag, parse_document(values.at(flag), flag, false)});
    }
    std::ranges::transform(overrides, std::back_inserter(all), parse_assignment);
    return all;
  }
};

Request request_of(std::string command, std::string scenario_file,
                   std::map<std::string, Words> words, std::map<std::string, std::string> values,
                   Words overrides, const py::dict& sources, const py::dict& methods) {
  Request request{std::move(command),      std::move(scenario_file), std::move(words),
                  std::move(values),       std::move(overrides),     {},
                  user_methods_of(methods)};
  for (const auto& [name, source] : sources)
    request.sources[name.cast<std::string>()] = &source.cast<PythonSource&>().value;
  return request;
}

/// What reconstruct or fill is to give beside the estimates.
struct Wanted {
  bool deviations;
  std::optional<double> level;
  std::optional<double> threshold;

  EstimateRequest request(const Words& readings, EstimateArrays& arrays) const {
    EstimateRequest made{{readings.begin(), readings.end()}, {{Statistic::estimate, {}}}, Path()};
    if (deviations) made.files[Statistic::deviation] = Path();
    if (level) made.files[Statistic::lower] = made.files[Statistic::upper] = Path();
    if (threshold) made.files[Statistic::probability] = Path();
    made.level = level.value_or(made.level);
    made.threshold = threshold;
    made.arrays = &arrays;
    return made;
  }
};

py::dict dict_of(EstimateArrays arrays) {
  using namespace py::literals;
  py::list values;
  for (RowMatrix& statistic : arrays.values) values.append(array_of(std::move(statistic)));
  py::list errors;
  for (const auto& [hidden, mae, rmse, coverage] : arrays.errors)
    errors.append(py::make_tuple(hidden, mae, rmse, coverage));
  return py::dict("ids"_a = decoded(arrays.ids), "variables"_a = decoded(arrays.variables),
                  "time_header"_a = decoded(arrays.time_header),
                  "labels"_a = decoded(arrays.labels), "days"_a = arrays.days, "values"_a = values,
                  "screened"_a = py::bytes(arrays.screened), "errors"_a = errors);
}

/// One piece of work, which another thread may stop.
class Call {
 public:
  explicit Call(bool quiet) : level_(quiet ? Log::Level::silent : Log::Level::progress) {}

  void stop() { stopped_ = true; }
  py::list warnings() const { return decoded(warnings_); }

  py::tuple study(const Request& request, std::optional<int> handle) {
    std::string text;
    FileContents written;
    std::optional<Model> model;
    work(handle, [&](const Communicator& comm, Log& log) {
      const TypedSources sources(request.sources);
      text = run_study(comm, request.scenario(comm), written, model, log);
    });
    py::dict results;
    for (auto& [name, bytes] : written) results[name.c_str()] = py::bytes(std::exchange(bytes, {}));
    return py::make_tuple(decoded(text), results, std::move(model));
  }

  py::tuple read(const Request& request) {
    Words ids;
    Words notes;
    work({}, [&](const Communicator& comm, Log& log) {
      const TypedSources sources(request.sources);
      ids = load_inputs(comm, request.scenario(comm, true), log).list.all_ids();
      notes = log.notes();
    });
    return py::make_tuple(decoded(ids), decoded(notes));
  }

  py::dict reconstruct(const Model& model, const Request& request, const Words& readings,
                       const std::optional<std::string>& sites, bool smooths,
                       const Wanted& wanted) {
    EstimateArrays arrays;
    work({}, [&](const Communicator& comm, Log& log) {
      const TypedSources sources(request.sources);
      EstimateRequest estimating = wanted.request(readings, arrays);
      estimating.model = "<study>";
      estimating.input = request.scenario(comm).input;
      estimating.smooths = smooths;
      estimating.sites = sites;
      reconstruct_table(model, estimating, log);
    });
    return dict_of(std::move(arrays));
  }

  py::dict fill(const Request& request, const Words& readings, const Wanted& wanted) {
    EstimateArrays arrays;
    work({}, [&](const Communicator& comm, Log& log) {
      const TypedSources sources(request.sources);
      fill_table(comm, request.scenario(comm), wanted.request(readings, arrays), log);
    });
    return dict_of(std::move(arrays));
  }

  Model load(const std::string& folder, const py::dict& files) {
    const FilesInMemory in_memory(views_of(files));
    Model model;
    work({}, [&](const Communicator&, Log&) { model = load_model(folder); });
    return model;
  }

  void save(const std::string& path, const py::dict& files) {
    const auto views = views_of(files);
    work({}, [&](const Communicator& comm, Log&) {
      auto names = result_names();
      if (std::ranges::any_of(views,
                              [](const auto& file) { return *file.first.begin() == "inputs"; }))
        names.emplace_back("inputs");
      OutputFolder folder(comm, path, names, {});
      for (const auto& [name, bytes] : views) folder.create(name.string()).append(bytes);
      folder.commit();
    });
  }

 private:
  /// Without the interpreter's lock.
  void work(std::optional<int> handle, const std::function<void(const Communicator&, Log&)>& task) {
    const py::gil_scoped_release released;
    const InterruptScope interruptible(stopped_);
    const Communicator comm = handle ? Communicator::copy_of(*handle) : Communicator();
    Log log(comm, level_);
    const auto keep_warnings = [&] {
      if (comm.is_root()) warnings_ = log.warnings();
    };
    try {
      task(comm, log);
    } catch (const Failure&) {
      keep_warnings();
      throw;
    }
    keep_warnings();
  }

  Log::Level level_;
  std::atomic<bool> stopped_ = false;
  Words warnings_;
};

void translate(std::exception_ptr thrown) {
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const InputError& error) {
    py::set_error(py::module_::import("vantage").attr("InputError"),
                  decoded(printable(error.what())));
  } catch (const Failure& error) {
    py::set_error(PyExc_RuntimeError, decoded(printable(error.what())));
  } catch (const Interrupted&) {
    py::set_error(PyExc_KeyboardInterrupt, "");
  }
}

py::dict flag_table(const std::string& command) {
  py::dict table;
  for (const keys::Key* key : keys::flags_of(command)) {
    const keys::Flag& flag = key->flag.value();
    table[flag.name.c_str()] = py::make_tuple(key->name, flag.syntax, key->plain_help());
  }
  return table;
}

py::bytes with_default_points(const std::string& scenario, const std::string& path) {
  Setting document = parse_document(scenario, "scenario.yaml");
  const auto has = [&](const char* section, const char* key) {
    return document.find(section) != nullptr && document.find(section)->find(key) != nullptr;
  };
  if (has("graph", "points") || has("graph", "edges") || has("graph", "generate") ||
      has("signal", "covariance"))
    return scenario;
  put_setting(document, "graph.points", Setting::scalar(path, true, "scenario.yaml"));
  return document_text(document);
}

Model with_noise(Model model, double variance) {
  for (VariableModel& variable : model.variables) variable.noise.setConstant(variance);
  return model;
}

py::tuple covariance_parts(const Model& model) {
  const VariableModel& variable = model.variables.front();
  const Prior& prior = variable.prior;
  return py::make_tuple(array_of(*prior.factor * prior.variance.cwiseSqrt().asDiagonal()),
                        NumberArray(prior.nodes(), prior.residual.data()),
                        NumberArray(prior.nodes(), variable.noise.data()));
}

void bind_settings(py::module_& module) {
  using enum keys::Syntax;
  py::enum_<keys::Syntax>(module, "Syntax")
      .value("yaml", yaml)
      .value("text", text)
      .value("toggle", toggle)
      .value("names", names)
      .value("nodes", nodes)
      .value("texts", texts)
      .value("files", files)
      .value("entries", entries)
      .value("designs", designs);
  py::class_<Request>(module, "Request")
      .def(py::init(&request_of), py::keep_alive<1, 7>(), py::keep_alive<1, 8>());
  py::class_<Wanted>(module, "Wanted")
      .def(py::init<bool, std::optional<double>, std::optional<double>>());
  module.def("flag_table", flag_table);
  module.def("with_default_points", with_default_points);
}

}  // namespace

}  // namespace vantage

PYBIND11_MODULE(_native, module) {  // NOLINT: the macro's own code
  using vantage::Call;
  using vantage::Model;
  py::register_local_exception_translator(vantage::translate);
  module.attr("version") = VANTAGE_VERSION;
  vantage::bind_sources(module);
  vantage::bind_settings(module);
  py::class_<Model> model_class(module, "Model");
  vantage::bind_posterior(model_class);
  model_class.def("ids", [](const Model& model) { return vantage::decoded(model.ids->all()); })
      .def("with_noise", vantage::with_noise)
      .def("covariance_parts", vantage::covariance_parts);
  py::class_<Call>(module, "Call")
      .def(py::init<bool>())
      .def("stop", &Call::stop)
      .def("warnings", &Call::warnings)
      .def("study", &Call::study)
      .def("read", &Call::read)
      .def("reconstruct", &Call::reconstruct)
      .def("fill", &Call::fill)
      .def("load", &Call::load)
      .def("save", &Call::save);
  module.def("result_names", vantage::result_names);
  module.def("map_background", [](const std::vector<std::array<double, 2>>& places) {
    return vantage::json_text(vantage::map_background({}, places), -1);
  });
}
