// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace gr::linklab {

//! The part of a stream of labels that is still needed, by position in the stream.
class label_stream
{
public:
    int64_t first() const { return d_first; }
    int64_t end() const { return d_stored_from + d_labels.size(); }
    const uint8_t* at(int64_t position) const
    {
        return d_labels.data() + (position - d_stored_from);
    }

    void append(const uint8_t* labels, size_t n)
    {
        if (const size_t unneeded = d_first - d_stored_from;
            unneeded > d_labels.size() / 4 * 3) {
            d_labels.erase(d_labels.begin(), d_labels.begin() + unneeded);
            d_stored_from = d_first;
        }
        d_labels.insert(d_labels.end(), labels, labels + n);
    }

    void forget_before(int64_t position)
    {
        d_first = std::clamp(position, d_first, end());
    }

    //! The bits that are set in any label of a range.
    uint8_t bits_set(int64_t from, int64_t to) const
    {
        uint8_t bits = 0;
        for (int64_t i = std::max(from, d_first), last = std::min(to, end()); i < last;
             i++)
            bits |= *at(i);
        return bits;
    }

    bool lacks(int64_t wanted_end) const { return !ended && end() < wanted_end; }

    bool ended = false;

private:
    std::vector<uint8_t> d_labels;
    int64_t d_stored_from = 0, d_first = 0;
};

} // namespace gr::linklab
