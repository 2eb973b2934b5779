// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/random.h"
#include "support/arguments.h"
#include "support/seeds.h"
#include "support/stream_block.h"
#include <gnuradio/linklab/data_source.h>

namespace gr::linklab {

class data_source_impl : public data_source
{
public:
    data_source_impl(size_t bits_per_symbol, const seed_keys& seed, uint64_t symbols)
        : sync_block("data_source", ports(0), ports<uint8_t>()),
          d_labels(seed.key(drawn_for::data), (1 << bits_per_symbol) - 1),
          d_symbols_left(symbols)
    {
    }

    int work(int noutput_items,
             gr_vector_const_void_star&,
             gr_vector_void_star& output_items) override
    {
        if (d_symbols_left == 0)
            return WORK_DONE;
        const size_t count = std::min<uint64_t>(noutput_items, d_symbols_left);
        d_labels.fill(count, static_cast<uint8_t*>(output_items[0]));
        d_symbols_left -= count;
        return count;
    }

private:
    kernels::byte_stream d_labels;
    uint64_t d_symbols_left;
};

data_source::sptr data_source::make(int bits_per_symbol, int64_t seed, int64_t symbols)
{
    return gnuradio::make_block_sptr<data_source_impl>(
        checked_count("bits_per_symbol", bits_per_symbol, 1, 8),
        seed_keys(seed),
        symbols == -1 ? UINT64_MAX : checked_count("symbols", symbols, -1, INT64_MAX));
}

} // namespace gr::linklab
