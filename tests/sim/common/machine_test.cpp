#include "vantage/sim/common/machine.hpp"

#include <catch2/catch.hpp>
#include <fstream>

#include "vantage/sim/common/progress.hpp"
#include "vantage/tests/support/support.hpp"

namespace vantage {

TEST_CASE("the least memory limit on the way up the control groups counts") {
  const Scratch scratch;
  const Path root = scratch / std::to_string(world().rank());
  const auto put = [&](const std::string& name, const std::string& text) {
    create_directories((root / name).parent_path());
    std::ofstream(root / name) << text << '\n';
  };
  put("proc/self/cgroup", "0::/job/step/task");
  put("sys/fs/cgroup/job/step/task/memory.max", "max");
  CHECK(std::isinf(control_group_memory(root)));
  put("sys/fs/cgroup/job/step/memory.max", "9000");
  put("sys/fs/cgroup/job/memory.max", "5000");
  put("sys/fs/cgroup/other/memory.max", "10");
  CHECK(control_group_memory(root) == 5000);

  put("proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/slurm/job");
  put("sys/fs/cgroup/memory/slurm/job/memory.limit_in_bytes", "9223372036854771712");
  put("sys/fs/cgroup/memory/slurm/memory.limit_in_bytes", "7000");
  CHECK(control_group_memory(root) == 7000);
}

TEST_CASE("the time left follows the machine's pace, and what a step says of itself") {
  TimeLeft left;
  left.plan(300);
  left.begin(0, 100);
  CHECK(left.seconds(40) == Approx(260));
  left.begin(200, 100);  // everything takes twice its forecast
  CHECK(left.seconds(250) == Approx(350).epsilon(0.03));
  left.advance(700, 0.5);
  CHECK(left.seconds(700) == Approx(700).epsilon(0.03));
  left.begin(1200, 100);
  CHECK(left.seconds(1e5) > 0);
}

}  // namespace vantage
