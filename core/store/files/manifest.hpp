#pragma once

#include <set>

#include "vantage/core/store/files/files.hpp"

namespace vantage {

/// The file in which a folder lists what vantage has written there. Nothing else is ever replaced.
constexpr std::string_view kManifest = ".vantage-files";

/// Names within a folder, such as model/mean.npy.
using FileNames = std::set<std::string>;

FileNames read_manifest(const Path& folder);
std::string manifest_text(const FileNames& names);

/// Whether an entry of a folder is, or holds, anything but the listed files.
bool is_foreign(const Path& folder, const Path& name, const FileNames& listed);

/// Whether the manifest of a folder above the file lists it, or it is a manifest.
bool is_listed_result(const Path& file);

/// Whether two paths lead to one entry of one folder, by whatever links and mounts.
bool is_same_entry(const Path& a, const Path& b);

}  // namespace vantage
