// vantage._native: the command's own parser and study, on files in memory. _native.pyi describes
// it.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "vantage/core/base/interrupt.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/output/estimates/estimate_file.hpp"
#include "vantage/sim/output/report/outlines.hpp"
#include "vantage/sim/output/results_folder.hpp"
#include "vantage/sim/run/study.hpp"
#include "vantage/tools/command/commands.hpp"
#include "vantage/tools/command/key_flags.hpp"
#include "vantage/tools/python/table_text.hpp"

namespace py = pybind11;

namespace vantage {

namespace {

using Words = std::vector<std::string>;
using Numbers = py::array_t<double, py::array::c_style | py::array::forcecast>;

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

Numbers array_of(RowMatrix values) {
  auto* kept = new RowMatrix(std::move(values));
  const py::capsule owner(kept, [](void* matrix) { delete static_cast<RowMatrix*>(matrix); });
  return Numbers({kept->rows(), kept->cols()}, kept->data(), owner);
}

/// One piece of work, which another thread may stop.
class Call {
 public:
  explicit Call(bool quiet) : level_(quiet ? Log::Level::silent : Log::Level::progress) {}

  void stop() { stopped_ = true; }
  py::list warnings() const { return decoded(warnings_); }

  py::bytes table(const Words& header, const std::map<Index, Words>& texts,
                  const Numbers& numbers) {
    if (numbers.ndim() != 2 || numbers.shape(1) + count_of(texts) != count_of(header))
      throw std::invalid_argument("the header does not fit the columns");
    const Eigen::Map<const RowMatrix> rows(numbers.data(), numbers.shape(0), numbers.shape(1));
    std::string text;
    work({}, {}, [&](const Communicator&, Log&) { text = table_text(header, texts, rows); });
    return {text};
  }

  py::tuple study(const Words& arguments, const py::dict& files, std::optional<int> handle) {
    std::string text;
    FileContents written;
    work(files, handle, [&](const Communicator& comm, Log& log) {
      text = run_study(comm, scenario_of_command(comm, arguments), written, log);
    });
    py::dict results;
    for (auto& [name, bytes] : written) results[name.c_str()] = py::bytes(std::exchange(bytes, {}));
    return py::make_tuple(decoded(text), results);
  }

  py::tuple read(const Words& arguments, const py::dict& files) {
    Words ids;
    Words notes;
    work(files, {}, [&](const Communicator& comm, Log& log) {
      ids = load_inputs(comm, scenario_of_command(comm, arguments), log).list.all_ids();
      notes = log.notes();
    });
    return py::make_tuple(decoded(ids), decoded(notes));
  }

  py::dict reconstruct(const Words& arguments, const py::dict& files) {
    using namespace py::literals;
    EstimateArrays arrays;
    work(files, {}, [&](const Communicator&, Log& log) {
      ReconstructRequest request = request_of_command(arguments);
      request.arrays = &arrays;
      reconstruct_table(request, log);
    });
    return py::dict("ids"_a = decoded(arrays.ids), "variables"_a = decoded(arrays.variables),
                    "time_header"_a = decoded(arrays.time_header),
                    "labels"_a = decoded(arrays.labels), "days"_a = arrays.days,
                    "estimates"_a = array_of(std::move(arrays.values[0])),
                    "deviations"_a = array_of(std::move(arrays.values[1])));
  }

  void save(const std::string& path, const py::dict& files) {
    const auto views = views_of(files);
    work({}, {}, [&](const Communicator& comm, Log&) {
      auto names = result_names();
      if (std::ranges::any_of(views,
                              [](const auto& file) { return *file.first.begin() == "inputs"; }))
        names.emplace_back("inputs");
      OutputFolder folder(comm, path, names, {});
      for (const auto& [name, bytes] : views) folder.create(name.string()).append(bytes);
      folder.commit();
    });
  }

  void verify_model(const std::string& path) {
    work({}, {}, [&](const Communicator&, Log&) { read_model(path); });
  }

 private:
  /// Without the interpreter's lock.
  void work(const py::dict& files, std::optional<int> handle,
            const std::function<void(const Communicator&, Log&)>& task) {
    const FilesInMemory in_memory(views_of(files));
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
  constexpr std::array kKinds{"yaml", "text", "names", "nodes", "texts", "files", "entries"};
  py::dict table;
  for (const auto& entry : key_flags_of(command))
    table[entry.flag.c_str()] = py::make_tuple(entry.key, kKinds[static_cast<int>(entry.kind)]);
  return table;
}

}  // namespace

}  // namespace vantage

PYBIND11_MODULE(_native, module) {  // NOLINT: the macro's own code
  using vantage::Call;
  py::register_local_exception_translator(vantage::translate);
  module.attr("version") = VANTAGE_VERSION;
  py::class_<Call>(module, "Call")
      .def(py::init<bool>())
      .def("stop", &Call::stop)
      .def("warnings", &Call::warnings)
      .def("table", &Call::table)
      .def("study", &Call::study)
      .def("read", &Call::read)
      .def("reconstruct", &Call::reconstruct)
      .def("save", &Call::save)
      .def("verify_model", &Call::verify_model);
  module.def("flag_table", vantage::flag_table);
  module.def("result_names", vantage::result_names);
  module.def("map_background", [](const std::vector<std::array<double, 2>>& places) {
    return vantage::json_text(vantage::map_background(places), -1);
  });
}
