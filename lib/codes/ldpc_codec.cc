// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc_codec.h"

#include "support/arguments.h"

namespace gr::linklab {

ldpc_codec::ldpc_codec(const std::string& decoder, int iterations)
    : d_rule(checked_choice("decoder", decoder, { "min-sum", "sum-product" }) == 0
                 ? kernels::check_rule::min_sum
                 : kernels::check_rule::sum_product),
      d_iterations(checked_count("iterations", iterations, 1, 1000))
{
}

void ldpc_codec::decode(const float* llrs, size_t words, uint8_t* data) const
{
    kernels::decode_ldpc(d_code, d_rule, d_iterations, llrs, words, data);
}

} // namespace gr::linklab
