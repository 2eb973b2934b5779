// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sinks/label_matcher.h"

namespace gr::linklab {

/*!
 * Pairs the labels decided with those sent, across lost, repeated and turned ones.
 *
 * A run of errors may be a slip, which must not be counted, or a fade, which must. So it
 * is held until what follows shows which. Only the shift of the alignment is taken as
 * lost or extra: all else that arrived is compared, so no error is passed off as a loss.
 */
class label_aligner
{
public:
    enum side { sent, decided };

    //! Hears of every decision, in order.
    struct listener {
        virtual ~listener() = default;

        //! Comes first. It is more than a label's bits if the bytes are packed.
        virtual void on_item_bits(size_t bits) = 0;

        //! `position` is that of the first pair among the labels sent.
        virtual void on_pairs(uint64_t position,
                              const uint8_t* sent,
                              const uint8_t* decided,
                              size_t n) = 0;

        //! Decisions that are not counted.
        virtual void on_passed(size_t n) = 0;

        //! The alignment has changed, so that labels were lost or came in excess.
        virtual void on_slip(uint64_t lost, uint64_t extra) = 0;

        //! The next n pairs agree no better than chance, nor does any other alignment.
        virtual void on_unmatched(size_t n) = 0;
    };

    /*!
     * With a `max_delay` of -1 it starts from no delay, and never turns the labels.
     * `labellings` has the points by label, in each way that a receiver may label them.
     */
    label_aligner(std::vector<point_list> labellings,
                  int64_t max_delay,
                  int64_t skip_symbols,
                  listener& told);
    label_aligner(const label_aligner&) = delete;

    //! For two new streams.
    void restart();

    //! Leaves out of the counts what it has read so far.
    void pass_over_held() { d_counting_from = d_streams[decided].end(); }

    //! How many more labels of a side it can hold.
    size_t room(side which) const;
    void append(side which, const uint8_t* labels, size_t n);
    void end(side which) { d_streams[which].ended = true; }

    //! Passes on what it can align next. Returns false if it needs more of awaited()
    //! first, or is done().
    bool step();
    side awaited() const { return d_awaited; }
    bool done() const { return d_done; }

    bool locked() const { return d_placed && d_unmatched <= longest_fade; }
    int64_t delay_symbols() const { return d_alignment.delay; }
    double rotation_rad() const
    {
        return d_matcher ? d_matcher->angle_rad(d_alignment) : 0;
    }

    //! How long it has searched beyond what a slow start may take.
    uint64_t symbols_in_vain() const;

    //! How many of the low bits of a byte were ever set; 0 if only zeros were sent.
    size_t used_bits() const;

private:
    // Positions count decided symbols.
    bool has(int64_t decided_end, int64_t sent_end);
    bool find_item_bits();
    bool follow();
    bool search();
    std::optional<match> earliest_match(stretch window, int64_t reach);
    bool is_another_period(const match& found, stretch window);
    bool may_be_chance(const match& found, stretch window);
    void place_at(const match& found);
    void slip_to(const match& found);
    void count_until(int64_t position);
    void pass_until(int64_t position);

    static constexpr int64_t longest_fade = 1 << 17;

    const std::vector<point_list> d_labellings;
    const bool d_searches;
    const int64_t d_max_delay, d_skip_symbols;
    listener& d_told;
    std::array<label_stream, 2> d_streams;
    std::array<uint8_t, 2> d_bits_set{};
    std::optional<label_matcher> d_matcher;
    int64_t d_run_symbols = 0;

    alignment d_alignment;
    bool d_placed, d_done;
    side d_awaited;
    std::optional<size_t> d_effort; // of the next search, while the alignment is in doubt
    int64_t d_counted;              // all before is counted or passed
    int64_t d_examined;
    int64_t d_next_sent; // no label before it is compared again
    int64_t d_counting_from;
    int64_t d_unmatched; // since the last match
};

} // namespace gr::linklab
