// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/codec.h"
#include "kernels/ldpc.h"
#include <string>

namespace gr::linklab {

//! What all LDPC codes share. A derived constructor fills d_code in.
class ldpc_codec : public codec
{
public:
    size_t data_bits() const override { return d_code.data_bits; }
    size_t coded_bits() const override { return d_code.coded_bits; }
    void decode(const float* llrs, size_t words, uint8_t* data) const override;

protected:
    ldpc_codec(const std::string& decoder, int iterations);

    kernels::ldpc_code d_code;
    const kernels::check_rule d_rule;

private:
    const size_t d_iterations;
};

} // namespace gr::linklab
