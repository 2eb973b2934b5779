// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <gnuradio/sync_block.h>
#include <vector>

namespace gr::linklab {

/*!
 * \brief Measures the power spectral density by Welch's method.
 *
 * \f[ S(f) = \frac{\mathrm{mean} \, |\sum_n w[n] x[n] \exp(-j 2 \pi f n / f_s)|^2}{f_s
 * \sum_n w[n]^2} \f]
 *
 * The mean is over segments that overlap by half, and w is a Hamming window. The density
 * is two-sided, in power per Hz, so it integrates to the mean power. A segment that holds
 * a NaN is left out.
 *
 * Input: complex samples x. Tags are ignored.
 *
 * It has no display. Read psd() and frequencies_hz() with a Function Probe or from
 * Python.
 *
 * \param fft_size samples in a segment
 * \param sample_rate_hz f_s, which sets the frequency axis and the density's scale
 */
class LINKLAB_API psd_sink : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<psd_sink>;

    static sptr make(int fft_size = 1024, double sample_rate_hz = 1);

    //! From the most negative frequency up. Zeros until a segment is complete.
    virtual std::vector<double> psd() const = 0;
    virtual std::vector<double> frequencies_hz() const = 0;
    virtual uint64_t segments() const = 0;
    virtual void reset() = 0;
};

} // namespace gr::linklab
