// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"
#include <hwy/aligned_allocator.h>
#include <vector>

namespace gr::linklab::kernels {

/*!
 * The discrete Fourier transform for powers of two, without scaling. It reads and writes
 * a block's buffers at any alignment and needs no planning, so OFDM makes no copy around
 * it.
 */
class fft
{
public:
    static bool handles(size_t size) { return size >= 256 && (size & (size - 1)) == 0; }

    explicit fft(size_t size);

    //! out[k] = sum of in[n] exp(-2 pi j k n / size); the inverse has the other sign.
    void transform(const cf32* in, cf32* out, bool inverse);

    //! The first pass reads groups of samples, and holds at each place this one.
    static constexpr size_t group = 16;
    static constexpr size_t input_at(size_t place)
    {
        return place / 2 + place % 2 * group / 2;
    }

    //! Stockham's algorithm: each pass splits `stride` interleaved transforms by `radix`.
    struct pass {
        size_t radix, stride;
        hwy::AlignedFreeUniquePtr<float[]> twiddles; //!< laid out as the pass reads them
    };

private:
    size_t d_size;
    std::vector<pass> d_passes;
    hwy::AlignedFreeUniquePtr<float[]> d_scratch;
};

} // namespace gr::linklab::kernels
