// SPDX-License-Identifier: GPL-3.0-or-later
#define BOOST_TEST_MODULE kernels
#include <boost/test/included/unit_test.hpp>

#include "kernels/targets.h"
#include <iostream>

BOOST_AUTO_TEST_CASE(neon_is_chosen)
{
    const auto targets = gr::linklab::kernels::simd_targets();
    for (const auto& target : targets)
        std::cout << "Testing SIMD target " << target << "\n";
    BOOST_TEST(targets.at(0).find("NEON") == 0u);
}
