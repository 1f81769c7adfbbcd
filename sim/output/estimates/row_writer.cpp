#include "vantage/sim/output/estimates/row_writer.hpp"

#include <fstream>

namespace vantage {

RowWriter::RowWriter(const Path& path, const std::string& header, Index rows, bool in_order)
    : replacement_({}, path), extents_(in_order ? 0 : rows) {
  replacement_.file().append(header);
  if (!in_order) waiting_.emplace(Communicator(), replacement_.scratch(), path);
}

void RowWriter::flush(SharedFile& file) {
  file.append(buffer_);
  buffer_.clear();
}

void RowWriter::buffer(SharedFile& file, std::string_view text) {
  constexpr std::size_t kBufferBytes = 1 << 20;
  buffer_ += text;
  if (buffer_.size() >= kBufferBytes) flush(file);
}

void RowWriter::add(Index row, std::string_view text) {
  if (!waiting_) return buffer(replacement_.file(), text);
  extents_[row] = {waiting_bytes_, count_of(text)};
  waiting_bytes_ += count_of(text);
  buffer(*waiting_, text);
}

void RowWriter::finish() {
  if (waiting_) {
    flush(*waiting_);
    std::ifstream rows(replacement_.scratch(), std::ios::binary);
    std::string text;
    for (const auto& [offset, length] : extents_) {
      text.resize(length);
      if (!rows.seekg(offset).read(text.data(), length))
        throw Failure("cannot read back " + replacement_.scratch().string());
      buffer(replacement_.file(), text);
    }
  }
  flush(replacement_.file());
}

}  // namespace vantage
