// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <gnuradio/linklab/api.h>
#include <gnuradio/sync_block.h>
#include <vector>

namespace gr::linklab {

/*!
 * \brief Measures autocorrelation over an ensemble of realisations.
 *
 * Input: complex, cut into realisations. The result is the mean of x[n + k] conj(x[n])
 * over the realisations and over every n that keeps both samples in the same one.
 * A realisation that holds a NaN is left out.
 *
 * \param max_lag the largest k, less than realisation_samples
 * \param realisation_samples the length of one realisation
 * \param max_delay skip 0 to this many samples, at random, before each realisation
 * \param seed for those delays: 0 or more, or -1 for a stream that no other block has
 */
class LINKLAB_API autocorrelation_sink : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<autocorrelation_sink>;

    static sptr make(int max_lag,
                     int realisation_samples,
                     int max_delay = 0,
                     int64_t seed = automatic_seed);

    //! Lags 0 to max_lag. Zeros until a realisation is complete.
    virtual std::vector<std::complex<double>> autocorrelation() const = 0;
    virtual uint64_t realisations() const = 0;
    virtual void reset() = 0;
};

} // namespace gr::linklab
