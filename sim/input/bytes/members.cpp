#include "vantage/sim/input/bytes/members.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "vantage/sim/common/machine.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/bytes/decoder.hpp"

namespace vantage {

namespace {

constexpr int kMaxLayers = 4;
/// Real tables pack to a hundredth at best. Anything may expand to the first size.
constexpr Index kFreeExpansion = Index{64} << 20;
constexpr Index kMaxExpansion = 300;
constexpr std::string_view kCompanions = ".shx .dbf .prj .cpg";

/// The decoder's word for a packed format, or nothing.
std::string_view packing_of(Format format) {
  static const std::map<Format, std::string_view> kPackings{
      {Format::gzip, "gzip"}, {Format::bzip2, "bzip2"}, {Format::xz, "xz"},
      {Format::zstd, "zstd"}, {Format::zip, "zip"},     {Format::tar, "tar"}};
  const auto found = kPackings.find(format);
  return found == kPackings.end() ? "" : found->second;
}

Member member_of(std::string source, std::string name, std::string bytes) {
  Member member{std::move(source), std::move(name), std::move(bytes)};
  member.format = format_of(member.bytes);
  member.expanded = count_of(member.bytes);
  return member;
}

/// What archivers and publishers put beside the data.
bool is_paperwork(const std::string& path) {
  const Path file = lowered(Path(path).filename().string());
  const std::string name = file.string();
  return path.starts_with("__MACOSX/") || name.starts_with('.') || name.starts_with("readme") ||
         name.starts_with("licen") ||
         is_among(file.extension().string(), ".pdf .htm .html .md .doc .docx .png .jpg");
}

/// Moves the files that share a shapefile's name into it, and drops its indexes and metadata.
void attach_companions(std::vector<Member>& members) {
  const auto stem_of = [](const Member& member) {
    return lowered(member.source.substr(0, member.source.size() - member.extension().size()));
  };
  std::map<std::string, Member> shapes;
  for (Member& member : members) {
    if (member.format == Format::shapefile && member.extension() == ".shp")
      std::swap(shapes[stem_of(member)], member);
  }
  for (Member& member : members) {
    const std::string stem = stem_of(member);
    const auto shape = shapes.find(stem.ends_with(".shp") ? stem.substr(0, stem.size() - 4) : stem);
    if (shape == shapes.end()) continue;
    if (is_among(member.extension(), kCompanions)) {
      shape->second.expanded += member.expanded;
      shape->second.companions.push_back(std::exchange(member, {}));
    } else if (is_among(member.extension(), ".sbn .sbx .qix .qmd .qpj .xml")) {
      member = {};
    }
  }
  std::erase_if(members, [](const Member& member) { return member.source.empty(); });
  for (auto& [stem, shape] : shapes) members.push_back(std::move(shape));
}

class Unpacker {
 public:
  Unpacker(Index packed, Index room)
      : room_(room), limit_(std::min(room, std::max(kFreeExpansion, kMaxExpansion * packed))) {}

  void add(Member member, int layers) {
    const auto packing = packing_of(member.format);
    if (packing.empty()) {
      members.push_back(std::move(member));
      return;
    }
    if (layers == kMaxLayers) {
      throw error_in(member.source,
                     fmt::format("archives are nested past the limit of {} deep", kMaxLayers));
    }
    Message entries =
        call_decoder(kArchiveDecoder, {member.source, limit_, room_},
                     {packing, std::to_string(limit_ - expanded_), past_the_limit(), member.bytes});
    Index size = 0;
    for (std::size_t k = 1; k < entries.size(); k += 2) size += count_of(entries[k]);
    expanded_ += size;
    if (member.format != Format::zip && member.format != Format::tar) {
      const bool ending = is_among(member.extension(), ".gz .gzip .bz2 .xz .zst .zstd");
      add(member_of(member.source, ending ? Path(member.name).stem().string() : member.name,
                    std::move(entries.at(1))),
          layers + 1);
    } else if (const Format kind = workbook_format(entries); kind != Format::zip) {
      members.push_back({member.source, member.name, std::move(member.bytes), kind, size});
      for (std::size_t k = 0; k + 1 < entries.size(); k += 2)
        members.back().companions.push_back({"", entries[k], std::move(entries[k + 1])});
    } else {
      add_entries(member.source, std::move(entries), layers);
    }
  }

  std::vector<Member> members;

 private:
  void add_entries(const std::string& archive, Message entries, int layers) {
    constexpr Index kMaxPacked = 10'000;  // each takes a decoder of its own
    for (std::size_t k = 0; k + 1 < entries.size(); k += 2) {
      if (entries[k + 1].empty() || is_paperwork(entries[k])) continue;
      Member entry = member_of(archive + "/" + entries[k], Path(entries[k]).filename().string(),
                               std::move(entries[k + 1]));
      if (!packing_of(entry.format).empty() && ++packed_ > kMaxPacked) {
        throw error_in(archive,
                       fmt::format("it holds more packed files than the limit of {}", kMaxPacked));
      }
      add(std::move(entry), layers + 1);
    }
  }

  static Format workbook_format(const Message& entries) {
    for (std::size_t k = 0; k + 1 < entries.size(); k += 2) {
      if (entries[k].starts_with("xl/")) return Format::xlsx;
      if (entries[k] == "mimetype" && entries[k + 1].find("spreadsheet") != std::string::npos)
        return Format::ods;
    }
    return Format::zip;
  }

  std::string past_the_limit() const {
    return fmt::format(
        "it expands past the limit of {}, {}", size_text(static_cast<double>(limit_)),
        limit_ == room_ ? "which is what the memory allows"
                        : "far beyond what tables do; if it is data, unpack it first");
  }

  Index room_;
  Index limit_;
  Index expanded_ = 0;
  Index packed_ = 0;
};

}  // namespace

std::string Member::extension() const { return lowered(Path(name).extension().string()); }

std::vector<Member> unpack_members(const std::string& source, std::string bytes, Index room) {
  Unpacker unpacker(count_of(bytes), room);
  unpacker.add(member_of(source, Path(source).filename().string(), std::move(bytes)), 0);
  std::vector<Member> members = std::move(unpacker.members);
  attach_companions(members);
  if (members.empty()) throw error_in(source, "the archive holds no data file");
  std::ranges::stable_sort(members, {}, &Member::source);
  return members;
}

std::vector<Member> open_members(const Path& path, Index room) {
  if (is_among(lowered(path.extension().string()), ".shx .dbf"))
    throw error_in(path.string(), "this is a part of a shapefile; give the .shp file beside it");
  auto members = unpack_members(path.string(), read_range(path, 0, size_of_file(path)), room);
  Member& first = members.front();
  if (first.format != Format::shapefile || first.source != path.string()) return members;
  for (const auto extension : words_of(kCompanions)) {
    std::string upper(extension);
    std::ranges::transform(upper, upper.begin(), [](char c) { return is_letter(c) ? c - 32 : c; });
    for (const std::string& spelling : {std::string(extension), upper}) {
      std::error_code ignored;
      const Path other = Path(path).replace_extension(spelling);
      if (!exists(other, ignored)) continue;
      first.companions.push_back(member_of(other.string(), other.filename().string(),
                                           read_range(other, 0, size_of_file(other))));
      first.expanded += first.companions.back().expanded;
      break;
    }
  }
  return members;
}

bool is_named(std::string_view name, std::string_view wanted) {
  return folded(trimmed(name)) == folded(wanted) ||
         folded(Path(name).stem().string()) == folded(wanted);
}

Member choose_member(std::vector<Member> members, const Path& path, const std::string& wanted) {
  std::vector<std::string> names;
  for (Member& member : members) {
    if (members.size() == 1 || (!wanted.empty() && is_named(member.name, wanted)))
      return std::move(member);
    names.push_back(member.name);
  }
  throw error_in(path.string(), fmt::format("the archive holds {}; name one with --sheet",
                                            listed_in_quotes(names, 20)));
}

}  // namespace vantage
