#pragma once

#include "vantage/sim/output/shared_file.hpp"

namespace vantage {

/// A folder of results that appear whole or not at all. They are written to a hidden staging
/// folder, which commit() exchanges with the old results in one step. If the folder also holds
/// files of the user's, the results are moved in one by one instead. Only files that an earlier run
/// listed in its manifest are ever replaced or removed.
class OutputFolder {
 public:
  /// `names` are all the top-level names that a run may write. Throws InputError at once if one of
  /// them is taken by a file of the user's, or if another run is writing there. Collective.
  OutputFolder(Communicator comm, const Path& folder, const std::vector<std::string>& names);
  ~OutputFolder();
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;

  /// Starts a file, whose name may include a subfolder. Collective.
  SharedFile create(const std::string& name);
  /// A free name for temporary work, which goes away with the staging folder.
  Path scratch() const { return staging_ / "scratch"; }
  /// Collective.
  void commit();

 private:
  void prepare(const std::vector<std::string>& names);
  void publish() const;

  Communicator comm_;
  Path folder_;
  Path staging_;
  std::vector<std::string> written_;
  int lock_ = -1;
};

}  // namespace vantage
