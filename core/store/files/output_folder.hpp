#pragma once

#include <memory>

#include "vantage/core/store/files/file_sink.hpp"
#include "vantage/core/store/files/manifest.hpp"

namespace vantage {

class Staging;

/// A folder of results that appear whole or not at all. They are written to a hidden staging
/// folder, which commit() exchanges with the old results in one step. If the folder holds anything
/// else, or is more than a plain folder, the results are moved in one by one instead. Only this
/// command's earlier results are ever replaced or removed.
class OutputFolder final : public FileSink {
 public:
  /// `names` are all the top-level names that the command may write. Throws InputError at once if
  /// one of them is taken by a file of the user's or by one of the command's `inputs`, or if
  /// another run is writing there. Collective.
  OutputFolder(Communicator comm, const Path& folder, std::vector<std::string> names,
               const std::vector<Path>& inputs);
  ~OutputFolder() override;
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;

  SharedFile create(const std::string& name, Checksum checksum = Checksum::none) override;
  /// A free name for temporary work, which goes away with the staging folder.
  Path scratch() const { return staging_path_ / "scratch"; }
  void commit() override;

 private:
  /// The files in the manifest that this command replaces.
  FileNames earlier_results() const;
  void require_replaceable(const std::vector<Path>& inputs) const;
  void claim();
  bool exchange() const;
  void move_in() const;

  Communicator comm_;
  std::string shown_;
  Path folder_;
  std::vector<std::string> names_;
  std::unique_ptr<Staging> staging_;  ///< on the first rank
  Path staging_path_;
  FileNames written_;
};

}  // namespace vantage
