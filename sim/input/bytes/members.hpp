#pragma once

#include <vector>

#include "vantage/core/store/files/files.hpp"
#include "vantage/sim/input/bytes/signatures.hpp"

namespace vantage {

/// A file in memory, out of whatever it was packed in.
struct Member {
  std::string source;  ///< for messages, such as data.zip/2020.csv
  std::string name;    ///< its own, without folders or the ending of a compressed file
  std::string bytes;
  Format format = Format::text;
  Index expanded = 0;  ///< the size, or for a workbook that of what it holds
  /// A shapefile's other files, or a workbook's parts with their paths for names.
  std::vector<Member> companions = {};

  /// In lower case, with the point.
  std::string extension() const;
};

/// The file itself, or the data files that it holds if it is compressed or an archive. A shapefile
/// comes with the files of the same name beside it. Throws InputError if there is damage, or if it
/// all expands past `room` bytes or far past its own size.
std::vector<Member> open_members(const Path& path, Index room);

/// The same for bytes in memory.
std::vector<Member> unpack_members(const std::string& source, std::string bytes, Index room);

/// The member that `wanted` names, or the only one. Throws InputError otherwise.
Member choose_member(std::vector<Member> members, const Path& path, const std::string& wanted);

/// Whether --sheet's value is the name, with or without its extension.
bool is_named(std::string_view name, std::string_view wanted);

}  // namespace vantage
