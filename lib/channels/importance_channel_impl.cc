// SPDX-License-Identifier: GPL-3.0-or-later
#include "antennas/alamouti.h"
#include "channels/biased_fades.h"
#include "support/arguments.h"
#include "support/geometry.h"
#include "support/stream_block.h"
#include <gnuradio/linklab/importance_channel.h>
#include <optional>

namespace gr::linklab {

class importance_channel_impl : public importance_channel, public stream_block
{
public:
    enum class receiver { maximal_ratio, equal_gain, selection, alamouti };

    importance_channel_impl(const point_list& points,
                            double ebn0_db,
                            bool fading,
                            receiver scheme,
                            const std::vector<float>& gains,
                            int coherence,
                            const seed_keys& seed)
        : block("importance_channel",
                ports(senders(scheme)),
                outputs_for(senders(scheme), gains.size())),
          stream_block(1, 1),
          d_scheme(scheme),
          d_tx(senders(scheme)),
          d_rx(gains.size()),
          d_steps_per_fade(d_tx == 2 ? checked_alamouti_pairs(coherence)
                                     : checked_count("coherence", coherence, 1)),
          d_noise_rms(std::sqrt(mean_energy(points) *
                                noise_variance_at(ebn0_db, bits_per_label(points)))),
          d_decay(std::pow(least_distance(points) / 2 / d_noise_rms, 2) / d_tx),
          d_normals(seed.key(drawn_for::noise)),
          d_white(tile_steps * d_rx * d_tx)
    {
        std::vector<float> entry_gains;
        for (const float gain : gains)
            entry_gains.insert(entry_gains.end(), d_tx, gain);
        std::copy(entry_gains.begin(), entry_gains.end(), d_matrix.begin());
        if (fading)
            d_fades.emplace(entry_gains, d_decay, seed);
        aim();
        set_output_multiple(d_tx);
        reserve_vector_buffer(d_rx);
        route_tags_to_state(d_rx, d_steps_per_fade * d_tx);
        route_tags(d_rx + 1, { { 1 }, { 1 } });
    }

    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), d_tx);
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        // A step is one channel use, or Alamouti's two.
        const size_t steps =
            std::min(noutput_items,
                     *std::min_element(ninput_items.begin(), ninput_items.end())) /
            d_tx;
        const size_t entries = d_rx * d_tx;
        const auto x = planes_at(input_items.data(), d_tx);
        const auto y = planes_at(output_items.data(), d_rx);
        auto* state = static_cast<gr_complex*>(output_items[d_rx]);
        auto* weights = static_cast<double*>(output_items[d_rx + 1]);
        size_t begun = 0;
        for (size_t step = 0; step < steps; step++) {
            if (step % tile_steps == 0)
                d_normals.add(nullptr,
                              1,
                              std::min(tile_steps, steps - step) * entries,
                              d_white.data());
            if (d_steps_left == 0) {
                begin_fade();
                std::copy_n(d_matrix.begin(), entries, state + begun++ * entries);
            }
            d_steps_left--;

            gr_complex* noise = &d_white[step % tile_steps * entries];
            std::fill_n(weights + step * d_tx, d_tx, d_fade_weight * stretch(noise));
            for (size_t use = 0, at = step * d_tx; use < d_tx; use++, at++)
                for (size_t r = 0; r < d_rx; r++) {
                    const gr_complex value = noise[r * d_tx + use];
                    gr_complex sum = d_noise_rms * (use ? std::conj(value) : value);
                    for (size_t t = 0; t < d_tx; t++)
                        sum += d_matrix[r * d_tx + t] * x[t][at];
                    y[r][at] = sum;
                }
        }
        consume_samples(d_tx, steps * d_tx);
        for (size_t port = 0; port < output_items.size(); port++)
            produce(port, port == d_rx ? begun : steps * d_tx);
        return WORK_CALLED_PRODUCE;
    }

private:
    static constexpr size_t tile_steps = 256;
    using entry_list = std::array<gr_complex, 2 * kernels::max_antennas>;

    static size_t senders(receiver scheme)
    {
        return scheme == receiver::alamouti ? 2 : 1;
    }

    static io_signature::sptr outputs_for(size_t tx, size_t rx)
    {
        std::vector<int> sizes(rx, sizeof(gr_complex));
        sizes.push_back(rx * tx * sizeof(gr_complex));
        sizes.push_back(sizeof(double));
        return io_signature::makev(rx + 2, rx + 2, sizes);
    }

    void start_again() override { d_steps_left = 0; }

    void begin_fade()
    {
        d_steps_left = d_steps_per_fade;
        if (d_fades) {
            d_fade_weight = d_fades->draw(d_matrix.data());
            aim();
        }
    }

    //! Finds the unit vectors along which the receiver picks up noise, and the stretch
    //! that takes that noise as far as the nearest decision boundary.
    void aim()
    {
        const size_t entries = d_rx * d_tx;
        const auto weaker = [](gr_complex a, gr_complex b) {
            return std::norm(a) < std::norm(b);
        };
        const auto strongest =
            std::max_element(d_matrix.begin(), d_matrix.begin() + entries, weaker);
        auto& [first, second] = d_directions;
        for (size_t r = 0; r < d_rx; r++) {
            const gr_complex* h = &d_matrix[r * d_tx];
            if (d_scheme == receiver::alamouti) {
                // The noise of the second use is held conjugated, as the decoder sees it.
                first[2 * r] = h[0];
                first[2 * r + 1] = std::conj(h[1]);
                second[2 * r] = h[1];
                second[2 * r + 1] = -std::conj(h[0]);
            } else if (d_scheme == receiver::equal_gain) {
                first[r] = std::norm(*h) > 0 ? *h / std::sqrt(std::norm(*h)) : 0;
            } else {
                first[r] =
                    d_scheme == receiver::maximal_ratio || h == &*strongest ? *h : 0;
            }
        }
        const float length = std::sqrt(project(first, first.data()).real());
        for (size_t k = 0; k < d_tx; k++)
            for (size_t i = 0; i < entries; i++)
                d_directions[k][i] *= length > 1e-15f ? 1 / length : 0;
        const float gain =
            d_tx == 2 ? length * length : std::norm(project(first, d_matrix.data()));
        d_stretch = length > 1e-15f ? std::sqrt(1 + d_decay * gain) : 1;
    }

    gr_complex project(const entry_list& direction, const gr_complex* vector) const
    {
        gr_complex sum = 0;
        for (size_t i = 0; i < d_rx * d_tx; i++)
            sum += std::conj(direction[i]) * vector[i];
        return sum;
    }

    //! Stretches white noise along those directions, and returns its likelihood weight.
    double stretch(gr_complex* noise) const
    {
        const double variance = double(d_stretch) * d_stretch;
        double power = 0;
        for (size_t k = 0; k < d_tx; k++) {
            const gr_complex along = project(d_directions[k], noise);
            for (size_t i = 0; i < d_rx * d_tx; i++)
                noise[i] += (d_stretch - 1) * along * d_directions[k][i];
            power += std::norm(along);
        }
        const double exponent = (variance - 1) * power;
        return exponent < 700
                   ? (d_tx == 2 ? variance * variance : variance) * std::exp(-exponent)
                   : 0;
    }

    const receiver d_scheme;
    const size_t d_tx, d_rx, d_steps_per_fade;
    const float d_noise_rms;
    const double d_decay; // the error rate falls about as exp(-decay |H|^2)
    kernels::normal_stream d_normals;
    std::vector<gr_complex> d_white;
    std::optional<biased_fades> d_fades;

    size_t d_steps_left = 0;
    entry_list d_matrix{};
    std::array<entry_list, 2> d_directions{};
    float d_stretch = 1;
    double d_fade_weight = 1;
};

importance_channel::sptr
importance_channel::make(digital::constellation_sptr constellation,
                         double ebn0_db,
                         bool fading,
                         const std::string& scheme,
                         int rx,
                         int coherence,
                         const std::vector<float>& branch_gains,
                         int64_t seed)
{
    return gnuradio::make_block_sptr<importance_channel_impl>(
        checked_points(constellation),
        checked_number("ebn0_db", ebn0_db, -200, 200),
        fading,
        static_cast<importance_channel_impl::receiver>(
            checked_choice("scheme", scheme, { "mrc", "egc", "sc", "alamouti" })),
        checked_gains(branch_gains, checked_antennas("rx", rx)),
        coherence,
        seed_keys(seed));
}

} // namespace gr::linklab
