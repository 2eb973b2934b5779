// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/sample_history.h"

#include "kernels/elementwise.h"
#include <algorithm>
#include <cmath>

namespace gr::linklab::radio {

void sample_history::append(const std::vector<const void*>& inputs, size_t count)
{
    constexpr float max_power = 1e30f; // sums of such powers still fit a float
    for (size_t antenna = 0; antenna < d_samples.size(); antenna++) {
        const auto* in = static_cast<const cf32*>(inputs[antenna]);
        auto& samples = d_samples[antenna];
        const auto added = samples.insert(samples.end(), in, in + count);
        if (!(kernels::energy(reinterpret_cast<const float*>(in), 2 * count) < max_power))
            std::replace_if(
                added,
                samples.end(),
                [](cf32 x) { return !(std::norm(x) < max_power); },
                0);
    }
}

void sample_history::forget_before(int64_t index)
{
    const int64_t count = std::clamp(index, d_first, end()) - d_first;
    if (2 * count < end() - d_first)
        return; // not yet worth moving the rest
    for (auto& samples : d_samples)
        samples.erase(samples.begin(), samples.begin() + count);
    d_first += count;
}

sample_history::level sample_history::cut(
    int antenna, int64_t first, size_t count, bool swapped, cf32* out) const
{
    std::fill_n(out, count, 0);
    const int64_t from = std::max(first, d_first);
    const int64_t n = std::min(first + int64_t(count), end()) - from;
    if (n <= 0)
        return {};
    const cf32* in = &d_samples[antenna][from - d_first];
    out += from - first;

    std::complex<double> sum = 0;
    for (int64_t i = 0; i < n; i++)
        sum += in[i];
    const cf32 mean(sum / double(n));
    std::transform(in, in + n, out, [mean](cf32 x) { return x - mean; });
    if (swapped)
        std::transform(
            out, out + n, out, [](cf32 x) { return cf32(x.imag(), x.real()); });

    const double power = kernels::energy(reinterpret_cast<const float*>(out), 2 * n) / n;
    kernels::multiply_constant(out, power > 0 ? float(1 / std::sqrt(power)) : 0, n, out);
    return { power, swapped ? cf32(mean.imag(), mean.real()) : mean };
}

} // namespace gr::linklab::radio
