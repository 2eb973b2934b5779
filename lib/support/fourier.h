// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fft.h"
#include <gnuradio/fft/fft.h>
#include <optional>

namespace gr::linklab {

//! An FFT of any size, without scaling: ours where it can, and otherwise GNU Radio's.
template <bool forward>
class fourier
{
public:
    explicit fourier(size_t size) : d_size(size)
    {
        if (kernels::fft::handles(size))
            d_own.emplace(size);
        else
            d_stock.emplace(size);
    }

    void operator()(const gr_complex* in, gr_complex* out)
    {
        if (d_own)
            return d_own->transform(in, out, !forward);
        std::copy_n(in, d_size, d_stock->get_inbuf());
        d_stock->execute();
        std::copy_n(d_stock->get_outbuf(), d_size, out);
    }

private:
    const size_t d_size;
    std::optional<kernels::fft> d_own;
    std::optional<fft::fft<gr_complex, forward>> d_stock;
};

} // namespace gr::linklab
