#include "vantage/core/store/files/manifest.hpp"

#include <algorithm>
#include <fstream>

namespace vantage {

FileNames read_manifest(const Path& folder) {
  FileNames names;
  std::ifstream file(folder / kManifest);
  for (std::string name; std::getline(file, name);) {
    if (!name.empty() && name.front() != '/' && name.find("..") == std::string::npos)
      names.insert(name);
  }
  return names;
}

std::string manifest_text(const FileNames& names) {
  std::string text;
  for (const auto& name : names) text += name + "\n";
  return text;
}

bool is_foreign(const Path& folder, const Path& name, const FileNames& listed) {
  const auto status = std::filesystem::symlink_status(folder / name);
  if (!exists(status) || name == kManifest) return false;
  if (!is_directory(status)) return !listed.contains(name.string());
  const std::filesystem::directory_iterator inside(folder / name);
  return std::ranges::none_of(
             listed,
             [&](const std::string& file) { return file.starts_with(name.string() + "/"); }) ||
         std::any_of(begin(inside), end(inside), [&](const auto& entry) {
           return is_foreign(folder, name / entry.path().filename(), listed);
         });
}

bool is_listed_result(const Path& file) {
  std::error_code ignored;
  const Path whole = weakly_canonical(absolute(file), ignored);
  const Path folder = whole.parent_path();
  return exists(whole, ignored) &&
         (whole.filename() == kManifest || read_manifest(folder).contains(whole.filename()) ||
          read_manifest(folder.parent_path()).contains(folder.filename() / whole.filename()));
}

bool is_same_entry(const Path& a, const Path& b) {
  std::error_code ignored;
  const Path first = weakly_canonical(absolute(a), ignored);
  const Path second = weakly_canonical(absolute(b), ignored);
  return !first.empty() && first.filename() == second.filename() &&
         (first == second || equivalent(first.parent_path(), second.parent_path(), ignored));
}

}  // namespace vantage
