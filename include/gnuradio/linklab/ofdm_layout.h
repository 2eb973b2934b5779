// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <vector>

namespace gr::linklab {

/*!
 * \brief The shape of an OFDM frame, shared by the blocks of a link.
 *
 * A frame is a run of OFDM symbols, called rows here: first the reference symbols, then
 * the data. Each is the inverse FFT of its carriers X, with a cyclic prefix:
 *
 * \f[ x[n] = \frac{1}{\sqrt{N}} \cdot \sum_k X_k \exp(j 2 \pi k n / N), \qquad
 * -\mathrm{prefix} \le n < N \f]
 *
 * The transform is unitary, so noise of variance N0 per sample is N0 on each carrier.
 *
 * \param fft_size N, 4 to 65,536
 * \param carriers bins that carry data
 * \param prefix samples of cyclic prefix, 0 to fft_size
 * \param rows OFDM symbols of data in a frame
 * \param real_samples also fill the mirror bins with the conjugates, for a real signal
 * \param first_carrier the lowest bin of a run of carriers, or -1 to choose: a real
 * signal starts at 74/1024 of the FFT if it fits, and a complex one lies around an empty
 * DC bin
 * \param reference_rows OFDM symbols ahead of them, 0 to 64. A channel estimate needs one
 * for each transmit antenna
 */
class LINKLAB_API ofdm_layout
{
public:
    explicit ofdm_layout(int fft_size = 1024,
                         int carriers = 400,
                         int prefix = 256,
                         int rows = 21,
                         bool real_samples = false,
                         int first_carrier = -1,
                         int reference_rows = 1);

    int fft_size() const { return d_fft_size; }
    int carriers() const { return static_cast<int>(d_bins.size()); }
    int prefix() const { return d_prefix; }
    int rows() const { return d_rows; }
    int reference_rows() const { return d_reference_rows; }
    bool real_samples() const { return d_real_samples; }

    //! The FFT bin of each carrier, from 0.
    const std::vector<int>& bins() const { return d_bins; }

    int frame_symbols() const { return d_rows * carriers(); }
    int frame_samples() const
    {
        return (d_reference_rows + d_rows) * (d_fft_size + d_prefix);
    }

    //! Bins over occupied bins: Es/N0 over SNR, and 1 over the mean signal power.
    double samples_per_symbol() const
    {
        return double(d_fft_size) / (carriers() * (d_real_samples ? 2 : 1));
    }

private:
    int d_fft_size, d_prefix, d_reference_rows, d_rows;
    bool d_real_samples;
    std::vector<int> d_bins;
};

} // namespace gr::linklab
