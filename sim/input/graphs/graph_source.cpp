#include "vantage/sim/input/graphs/graph_source.hpp"

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/tables/sources.hpp"

namespace vantage {

GraphSource::GraphSource(const InputContext& input, Path file, bool has_points)
    : context(input),
      path_(std::move(file)),
      source_(path_.string()),
      extension_(lowered(path_.extension().string())),
      has_points_(has_points),
      packed_(format_of_file(input.comm, path_) != Format::text) {
  if (!packed_) return;
  const auto& comm = context.comm;
  Member member;
  comm.agree([&] {
    if (!comm.is_root()) return;
    member = choose_member(open_members(path_, context.room()), path_, context.options.sheet);
    if (is_named(member.name, context.options.sheet)) context.mark_applied("sheet");
    workbook_ = member.format == Format::xlsx || member.format == Format::ods;
    if (member.format != Format::text && !workbook_) {
      throw error_in(
          member.source,
          refusal_of(member.bytes) +
              (member.format == Format::unread
                   ? ""
                   : "; edges are read from a table, Matrix Market, METIS, GraphML or EPANET"));
    }
  });
  workbook_ = comm.any(workbook_);
  source_ = comm.copy_from(0, member.source);
  extension_ = comm.copy_from(0, member.extension());
  bytes_ = std::move(member.bytes);
}

Text GraphSource::take_text() {
  const Encoding encoding = encoding_of(context.options);
  if (!packed_) return read_text(context.comm, path_, encoding);
  Text whole;
  context.comm.agree([&] {
    if (context.comm.is_root()) whole = decode_text(source_, std::move(bytes_), encoding);
  });
  return share_text(context.comm, std::move(whole));
}

std::string GraphSource::take_bytes() {
  context.comm.agree([&] {
    if (!packed_ && context.comm.is_root()) bytes_ = read_range(path_, 0, size_of_file(path_));
  });
  return std::move(bytes_);
}

}  // namespace vantage
