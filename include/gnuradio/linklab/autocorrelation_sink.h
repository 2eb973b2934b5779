// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <gnuradio/linklab/api.h>
#include <gnuradio/sync_block.h>
#include <vector>

namespace gr::linklab {

/*!
 * \brief Measures the autocorrelation over an ensemble of realizations.
 *
 * \f[ R[k] = \mathrm{mean}(x[n + k] x^*[n]) \f]
 *
 * The mean is over the realizations, and over every n that keeps both samples in the same
 * one. A realization that holds a NaN is left out.
 *
 * Input: complex samples x, which it cuts into realizations. Tags are ignored.
 *
 * It has no display. Read autocorrelation() with a Function Probe or from Python.
 *
 * \param max_lag the largest k, less than realization_samples
 * \param realization_samples the length of one realization
 * \param max_delay skip 0 to this many samples, at random, before each realization
 * \param seed for those delays: 0 or more, or -1 for a stream that no other block has
 */
class LINKLAB_API autocorrelation_sink : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<autocorrelation_sink>;

    static sptr make(int max_lag,
                     int realization_samples,
                     int max_delay = 0,
                     int64_t seed = automatic_seed);

    //! Lags 0 to max_lag. Zeros until a realization is complete.
    virtual std::vector<std::complex<double>> autocorrelation() const = 0;
    virtual uint64_t realizations() const = 0;
    virtual void reset() = 0;
};

} // namespace gr::linklab
