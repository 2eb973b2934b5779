// SPDX-License-Identifier: GPL-3.0-or-later
// Random faults of every kind through the BER sink, mainly for the sanitizers.
#include <boost/test/unit_test.hpp>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/digital/constellation.h>
#include <gnuradio/linklab/ber_sink.h>
#include <gnuradio/top_block.h>
#include <random>

namespace {

using label_list = std::vector<uint8_t>;

gr::linklab::error_counts counted_in_pieces(const label_list& sent,
                                            const label_list& decided,
                                            int max_delay,
                                            int skip_symbols,
                                            int piece)
{
    const auto graph = gr::make_top_block("slips");
    const auto sink = gr::linklab::ber_sink::make(gr::digital::constellation_qpsk::make(),
                                                  0,
                                                  0,
                                                  1,
                                                  max_delay,
                                                  skip_symbols,
                                                  2,
                                                  999,
                                                  50);
    graph->connect(gr::blocks::vector_source_b::make(sent), 0, sink, 0);
    graph->connect(gr::blocks::vector_source_b::make(decided), 0, sink, 1);
    graph->run(piece);
    return sink->counts();
}

} // namespace

BOOST_AUTO_TEST_CASE(any_mix_of_slips_ends_and_counts_the_same_in_any_pieces)
{
    for (unsigned seed = 0; seed < 40; seed++) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        std::mt19937 random(seed);
        const auto length = [&] { return 1 + random() % (size_t{ 2 } << random() % 14); };
        const size_t period = seed % 4 ? SIZE_MAX : length();
        label_list sent(4 * length() + 10000 * (seed % 3)), decided;
        for (size_t i = 0; i < sent.size(); i++)
            sent[i] = i < period ? random() % (seed % 7 ? 4 : 256) : sent[i - period];
        for (size_t at = 0; at < sent.size();) {
            const size_t n = length(), fault = random() % 9;
            if (fault == 0)
                at += n;
            else if (fault == 1)
                at -= std::min(at, n / 4);
            for (size_t i = 0; fault > 1 && i < n && at < sent.size(); i++) {
                const uint8_t flips = fault == 2   ? 3
                                      : fault == 3 ? random() & random() & 3
                                                   : 0;
                decided.push_back(fault == 4 || fault == 5 ? random() % 4
                                                           : sent[at] ^ flips);
                at += fault != 4;
            }
        }
        const int max_delay = seed % 2 ? -1 : length(), skip = seed % 5 ? 0 : length();
        const auto whole = counted_in_pieces(sent, decided, max_delay, skip, 1 << 20);
        const auto cut = counted_in_pieces(sent, decided, max_delay, skip, 333);
        BOOST_TEST(whole.symbols <= std::min(sent.size(), decided.size()));
        BOOST_TEST(whole.bits == cut.bits);
        BOOST_TEST(whole.bit_errors == cut.bit_errors);
        BOOST_TEST(whole.lost_bits == cut.lost_bits);
        BOOST_TEST(whole.extra_bits == cut.extra_bits);
    }
}
