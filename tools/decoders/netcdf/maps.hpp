#pragma once

#include "vantage/tools/decoders/serve.hpp"

namespace vantage {

/// A file by the CF conventions, with the dimensions time, y and x.
Message write_netcdf(const Message& request);

}  // namespace vantage
