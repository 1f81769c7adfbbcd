#pragma once

#include <vector>

#include "vantage/core/model/model.hpp"
#include "vantage/core/store/files/file_sink.hpp"

namespace vantage {

/// The format that is written. Every earlier one stays readable.
constexpr int kModelFormat = 3;

/// Writes a model's files into a folder, where they appear together or not at all. A model that was
/// saved there before is replaced, and other files stay. Throws InputError if one of those is in
/// the way. Collective over the model's ranks, so only one process should save a whole model.
void save_model(const Model& model, const Path& folder);

/// Reads a whole model from its folder, or from a folder of results that holds it as model/. Throws
/// InputError. It does not communicate.
Model load_model(const Path& folder);

/// Writes a model's files into a sink, with `prefix`, such as "model/", before their names.
/// Collective.
void write_model(FileSink& sink, const Model& model, const std::string& prefix = "");

/// The files that load_model would read.
std::vector<Path> files_of_model(const Path& folder);

/// The scenario that made a model, if it still lies beside it.
std::optional<Path> scenario_of_model(const Path& folder);

}  // namespace vantage
