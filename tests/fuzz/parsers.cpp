// Feeds bytes to every parser that vantage has of its own. Any outcome but a result or an
// InputError is a fault. The first byte chooses the parser. Tables may be in any format, so
// archives, workbooks and NetCDF files reach their decoders.
#include <unistd.h>

#include <fstream>

#include "vantage/core/store/npy.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/gis/areas.hpp"
#include "vantage/sim/input/graphs/id_file.hpp"
#include "vantage/sim/input/links/link_file.hpp"
#include "vantage/sim/input/matrices/covariance_file.hpp"
#include "vantage/sim/input/netcdf/cf_time.hpp"
#include "vantage/sim/input/readings/checks.hpp"
#include "vantage/sim/input/readings/export_stations.hpp"
#include "vantage/sim/input/readings/history_files.hpp"
#include "vantage/sim/input/readings/overview.hpp"
#include "vantage/sim/input/stations/points_table.hpp"
#include "vantage/sim/settings/scenario.hpp"

namespace vantage {
namespace {

/// Holds the bytes for the readers that take a file.
class TemporaryFile {
 public:
  explicit TemporaryFile(const std::string& bytes) {
    std::ofstream(path_, std::ios::binary) << bytes;
  }
  ~TemporaryFile() { unlink(path_.c_str()); }
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  const Path& path() const { return path_; }

 private:
  Path path_ =
      std::filesystem::temp_directory_path() / ("vantage-fuzz-" + std::to_string(getpid()));
};

constexpr Index kRoom = 1 << 24;

void parse_file(char choice, const std::string& bytes, const InputContext& context) {
  const TemporaryFile file(bytes);
  const NodeList nodes = numbered_nodes({}, 9, "nodes", 1);
  if (choice == 'p') {
    PointsTable table(context, read_table(context, file.path(), points_request({})), false);
    table.prefer_ids({"a", "b"});
    std::move(table).nodes();
  }
  if (choice == 'i') read_id_file(context, file.path(), nodes);
  if (choice == 'l') read_link_file(context, file.path(), nodes);
  if (choice == 'v') read_covariance(context, file.path());
  if (choice == 'n') read_npy(file.path(), 2, -1);
  if (const Index k = choice - '0'; k >= 0 && k < count_of(graph_formats())) {
    holds_distances(
        context, file.path(),
        read_graph_file(context, file.path(), std::string(graph_formats()[k].name), std::nullopt));
  }
}

/// Without `ids`, the stations come from the readings.
void parse_history(const std::string& bytes, const InputContext& context,
                   std::vector<std::string> ids) {
  const IdMatcher known(ids);
  std::vector<RawReadings> raw;
  raw.push_back(read_observations(context, unpack_members("h", bytes, kRoom),
                                  ids.empty() ? nullptr : &known));
  if (ids.empty()) ids = stations_of_observations(context, raw).all_ids();
  const Readings readings =
      arrange_readings(context, std::move(raw.front()), ids, ReadingsUse::history);
  overview_text(readings);
  check_history(context, readings, ids);
  require_one_quantity(context, readings, ids);
}

/// The first line is the `input` section, and the rest an export.
void parse_with_settings(const std::string& bytes, InputContext& context) {
  const auto end = std::min(bytes.size(), bytes.find('\n'));
  context.options =
      parse_input_options(parse_document("{input: {" + bytes.substr(0, end) + "}}", "o"));
  parse_history(bytes.substr(end), context, {});
}

/// The units, the calendar and then numbers, each on a line.
void parse_cf_times(const std::string& bytes) {
  std::vector<std::string> texts;
  std::vector<double> values;
  for (Lines lines(bytes, 1); lines.next();) {
    texts.emplace_back(lines.line());
    if (const auto value = parse_number(lines.line())) values.push_back(*value);
  }
  if (texts.size() > 1) cf_dates(values, texts[0], texts[1]);
}

void parse(char choice, const std::string& bytes) {
  static Log unheard({}, Log::Level::silent);
  static const InputContext kStart({}, {}, unheard);
  Log log({}, Log::Level::silent);
  InputContext context = kStart.logging_to(log);
  try {
    if (choice == 's') {
      document_text(
          parse_scenario(parse_document(decode_text("s", bytes).part, "s"), "/", "s").document);
    } else if (choice == 'h') {
      parse_history(bytes, context, {"a", "b", "1"});
    } else if (choice == 'e') {
      parse_history(bytes, context, {});
    } else if (choice == 'o') {
      parse_with_settings(bytes, context);
    } else if (choice == 'c') {
      parse_cf_times(bytes);
    } else if (choice == 'g') {
      Area::read(context, unpack_members("g", bytes, kRoom), Space::globe)
          .covers(context, {{1, 1, 0}});
    } else {
      parse_file(choice, bytes, context);
    }
  } catch (const InputError&) {
    return;
  }
}

}  // namespace
}  // namespace vantage

extern "C" int LLVMFuzzerTestOneInput(const char* data,
                                      std::size_t size) {  // NOLINT(readability-identifier-naming)
  if (size > 0) vantage::parse(data[0], std::string(data + 1, size - 1));
  return 0;
}

#ifndef VANTAGE_LIBFUZZER
int main(int argc, char** argv) {
  for (const char* path : std::span(argv + 1, argc - 1)) {
    std::ifstream file(path, std::ios::binary);
    const std::string bytes(std::istreambuf_iterator<char>(file), {});
    LLVMFuzzerTestOneInput(bytes.data(), bytes.size());
  }
  return argc > 1 ? 0 : 1;
}
#endif
