// Feeds bytes to every parser that vantage has of its own. Any outcome but a result or an
// InputError is a fault. The first byte chooses the parser.
#include <unistd.h>

#include <fstream>

#include "vantage/sim/input/gis/areas.hpp"
#include "vantage/sim/input/graphs/id_file.hpp"
#include "vantage/sim/input/tables/readings.hpp"
#include "vantage/sim/output/npy.hpp"
#include "vantage/sim/scenario/scenario.hpp"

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

void parse_file(char choice, const std::string& bytes, Log& log) {
  const TemporaryFile file(bytes);
  const InputOptions options;
  const ReadContext context{{}, file.path(), options, log};
  const NodeList nodes = numbered_nodes({}, 9, "nodes", 1);
  if (choice == 'i') read_id_file(context, nodes);
  if (choice == 'l') read_link_file(context, nodes);
  if (choice == 'n') read_npy(file.path(), 2, -1);
  if (const Index k = choice - '0'; k >= 0 && k < count_of(graph_formats()))
    read_graph_file(context, std::string(graph_formats()[k].name), std::nullopt);
}

void parse(char choice, const std::string& bytes) {
  Log log({}, Log::Level::silent);
  try {
    if (choice == 's') {
      document_text(
          parse_scenario(parse_document(decode_text("s", bytes).part, "s"), "/", "s").document);
    } else if (choice == 'p') {
      nodes_of_table({}, parse_table(decode_text("p", bytes), {}, point_table_rules({}), log), {},
                     true, log);
    } else if (choice == 'h') {
      read_readings(decode_text("h", bytes), {"a", "b", "1"}, {}, log).sort();
    } else if (choice == 'g') {
      inside_areas(decode_text("g", bytes), Space::globe, {{1, 1, 0}});
    } else {
      parse_file(choice, bytes, log);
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
