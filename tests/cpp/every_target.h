// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <boost/test/unit_test.hpp>
#include <functional>
#include <hwy/highway.h>

//! Runs `test` once on each SIMD target that was built and that this CPU has.
inline void on_every_target(const std::function<void()>& test)
{
    struct restore_dispatch {
        ~restore_dispatch() { hwy::SetSupportedTargetsForTest(0); }
    } at_the_end;
    for (int64_t left = HWY_SUPPORTED_TARGETS & HWY_TARGETS; left; left &= left - 1) {
        const int64_t target = left & -left;
        hwy::SetSupportedTargetsForTest(target);
        BOOST_TEST_CONTEXT("SIMD target " << hwy::TargetName(target)) { test(); }
    }
}
