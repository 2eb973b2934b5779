// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/geometry.h"
#include <array>
#include <cstdint>
#include <functional>
#include <optional>

namespace gr::linklab {

/*!
 * Finds the delay and the rotation between the labels sent and those decided.
 *
 * A run of errors may be a slip, which must not be counted, or a fade, which must. So it
 * is held until what follows shows which: after a fade the alignment is the same.
 */
class label_aligner
{
public:
    enum side { sent, decided };
    //! Takes n pairs, and the position of the first among the labels sent.
    using pair_sink = std::function<void(
        uint64_t position, const uint8_t* sent, const uint8_t* decided, size_t n)>;

    label_aligner(const point_list& points,
                  int64_t max_delay,
                  int64_t skip_symbols,
                  pair_sink count);

    //! For two new streams.
    void restart(int64_t skip_symbols);

    //! How many more labels of a side it can hold.
    size_t room(side which) const;
    void append(side which, const uint8_t* labels, size_t n);
    void end(side which) { d_streams[which].ended = true; }
    bool ended(side which) const { return d_streams[which].ended; }

    //! Passes on all that can be aligned so far. Returns the side that it needs more of,
    //! or nothing once all is done.
    std::optional<side> advance();

    bool locked() const { return d_locked; }
    int64_t delay_symbols() const { return d_alignment.delay; }
    double rotation_rad() const;

    //! How long it has searched beyond what a fade or a slow start may take.
    uint64_t symbols_in_vain() const;

private:
    struct alignment {
        int64_t delay = 0;
        size_t turns = 0;

        bool operator==(const alignment& other) const
        {
            return delay == other.delay && turns == other.turns;
        }
    };

    struct stream {
        std::vector<uint8_t> labels;
        int64_t first = 0;
        bool ended = false;

        int64_t end() const { return first + labels.size(); }
        const uint8_t* at(int64_t index) const { return labels.data() + (index - first); }
        void forget_before(int64_t index);
    };

    struct agreement {
        double bits = 0, errors = 0;

        double error_rate() const { return bits ? errors / bits : 0; }
        double sigmas() const { return bits ? (bits - 2 * errors) / std::sqrt(bits) : 0; }
    };

    // Positions count decided symbols.
    void follow();
    void search();
    std::optional<alignment> best_alignment(int64_t from, int64_t to);
    int64_t settled_from(int64_t from, int64_t to);
    std::pair<int64_t, int64_t> overlap(int64_t delay, int64_t from, int64_t to) const;
    const uint8_t* turned_back(size_t turns, int64_t from, int64_t to);
    agreement
    compare(const uint8_t* sent_labels, const uint8_t* decided_labels, size_t n);
    agreement compare(const alignment& trial, int64_t from, int64_t to);
    void count_until(int64_t position);

    static constexpr int64_t run_symbols = 128, window_symbols = 2048,
                             longest_fade = 1 << 17;

    const size_t d_bits_per_symbol;
    const int64_t d_max_delay;
    const pair_sink d_count;
    std::vector<std::array<uint8_t, 256>> d_label_turned_back;
    std::array<stream, 2> d_streams;
    std::vector<uint8_t> d_turned, d_wrong_bits;

    alignment d_alignment;
    bool d_locked = false, d_in_doubt = true;
    int64_t d_counted; // all before is counted or dropped
    int64_t d_examined;
    int64_t d_last_locked;
};

} // namespace gr::linklab
