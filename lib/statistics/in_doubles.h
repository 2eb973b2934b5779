// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <boost/math/policies/policy.hpp>

namespace gr::linklab {

//! Keeps Boost's special functions from computing in slow long doubles.
using in_doubles =
    boost::math::policies::policy<boost::math::policies::promote_double<false>>;

} // namespace gr::linklab
