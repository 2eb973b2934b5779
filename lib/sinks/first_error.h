// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <cstring>

namespace gr::linklab {

//! The first symbol from `from` on that has wrong bits; at least `to` if there is none.
inline size_t first_error(const uint8_t* wrong_bits, size_t from, size_t to)
{
    for (uint64_t words[2]; from + sizeof(words) <= to; from += sizeof(words)) {
        std::memcpy(words, wrong_bits + from, sizeof(words));
        if (words[0] | words[1])
            break;
    }
    while (from < to && wrong_bits[from] == 0)
        from++;
    return from;
}

} // namespace gr::linklab
