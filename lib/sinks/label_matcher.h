// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sinks/label_stream.h"
#include "sinks/label_turns.h"
#include <optional>

namespace gr::linklab {

//! Decision number i, turned back, belongs to label number i - delay of those sent.
struct alignment {
    int64_t delay = 0;
    size_t turn = 0;

    bool operator==(const alignment& other) const
    {
        return delay == other.delay && turn == other.turn;
    }
};

//! Positions in the stream of decisions.
struct stretch {
    int64_t from = 0, to = 0;

    int64_t size() const { return to - from; }
};

struct agreement {
    double bits = 0, errors = 0;

    double error_rate() const { return bits ? errors / bits : 0; }

    //! Chance agrees so well once in 2^evidence trials.
    double evidence() const;
};

//! A stretch over which an alignment holds.
struct match {
    alignment place;
    stretch over;
    double evidence = 0;
};

//! Where to look for a match.
struct match_query {
    stretch window;
    int64_t least_delay, most_delay;
    std::optional<alignment> earlier; // holds before the window
    std::optional<alignment> later;   // holds after it; then neither is looked for
};

//! Compares two streams of labels, and finds where they match beyond chance.
class label_matcher
{
public:
    label_matcher(const label_stream& sent,
                  const label_stream& decided,
                  size_t item_bits,
                  std::vector<label_turn> turns);

    size_t item_bits() const { return d_item_bits; }
    double angle_rad(const alignment& place) const
    {
        return d_turns[place.turn].angle_rad;
    }

    //! The part for which both streams have labels.
    stretch overlap(const alignment& place, stretch range) const;

    // These three take stretches within the overlap. A pointer holds until the next call.
    const uint8_t* turned_back(size_t turn, stretch range);
    const uint8_t* wrong_bits(const alignment& place, stretch range);
    double last_errors() const { return d_last_errors; }

    agreement compare(const alignment& place, stretch range);

    //! The error rate that a wrong delay gives: 0.5 for random labels, and less for text.
    double chance_rate(const alignment& place, stretch range);

    //! The best stretch with well under a quarter of its bits wrong, however short.
    std::optional<match> clear_match(const match_query& query);

    //! The best alignment of the whole window, however poor. It tries every delay.
    std::optional<match> faint_match(const match_query& query);

    //! The likeliest position for a slip: `before` holds up to it.
    int64_t slip_position(const alignment& before, const alignment& after, stretch range);

private:
    struct seed {
        int64_t position, delay;
    };

    match own_match(const alignment& place, stretch window);
    std::vector<seed> seeds(const uint8_t* decided, const match_query& query);
    match extended(const uint8_t* decided,
                   const seed& start,
                   size_t turn,
                   stretch window) const;
    bool convinces(const match& found, const match_query& query);
    void cover(const match& found, stretch window);

    //! Rises where under a quarter of the bits are wrong.
    int score(unsigned wrong) const { return int(d_item_bits) - 4 * int(wrong); }

    const label_stream &d_sent, &d_decided;
    const size_t d_item_bits;
    const uint8_t d_mask;
    const std::vector<label_turn> d_turns;
    std::array<uint8_t, 256> d_ones{}; // within the mask
    std::vector<uint8_t> d_turned, d_wrong_bits, d_covered;
    std::vector<uint16_t> d_index;
    double d_last_errors = 0;
};

} // namespace gr::linklab
