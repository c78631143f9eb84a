// PNG allows uncompressed data, and at a byte a pixel that is small enough to do without a library.
#include "picture.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <stdexcept>

namespace decstep::allen_cahn {
namespace {

using Bytes = std::string;

char byte(std::size_t value, unsigned shift = 0) { return static_cast<char>((value >> shift) & 0xffU); }
Bytes big_endian(std::size_t value) {
  return {byte(value, 24), byte(value, 16), byte(value, 8), byte(value)};
}

std::uint32_t crc32(const Bytes& bytes) {
  std::uint32_t crc = ~0U;
  for (const char value : bytes) {
    crc ^= static_cast<unsigned char>(value);
    for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1U) ^ ((crc & 1U) != 0 ? 0xedb88320U : 0U);
  }
  return ~crc;
}

std::uint32_t adler32(const Bytes& bytes) {
  constexpr std::uint32_t kModulus = 65521;
  std::uint32_t low = 1;
  std::uint32_t high = 0;
  for (const char value : bytes) {
    low = (low + static_cast<unsigned char>(value)) % kModulus;
    high = (high + low) % kModulus;
  }
  return (high << 16U) | low;
}

Bytes chunk(const char* type, const Bytes& data) {
  const Bytes body = type + data;
  return big_endian(data.size()) + body + big_endian(crc32(body));
}

Bytes stored_zlib_stream(const Bytes& data) {
  constexpr std::size_t kBlock = 0xffff;
  Bytes stream{'\x78', '\x01'};
  for (std::size_t start = 0; start < data.size(); start += kBlock) {
    const std::size_t length = std::min(kBlock, data.size() - start);
    const bool last = start + length == data.size();
    stream += {byte(last ? 1 : 0), byte(length), byte(length, 8), byte(~length), byte(~length, 8)};
    stream.append(data, start, length);
  }
  return stream + big_endian(adler32(data));
}

Bytes palette() {
  constexpr std::array<double, 3> kBlue{30, 80, 160};
  constexpr std::array<double, 3> kRed{180, 30, 40};
  Bytes colours;
  for (int level = 0; level < 256; ++level) {
    const double u = level / 127.5 - 1;
    for (const double full : u < 0 ? kBlue : kRed) {
      colours += byte(static_cast<std::size_t>(255 + std::abs(u) * (full - 255)));
    }
  }
  return colours;
}

}  // namespace

void write_png(const std::string& path, const std::vector<double>& field, std::size_t nx) {
  constexpr std::size_t kLongSide = 800;
  const std::size_t ny = field.size() / nx;
  const std::size_t zoom = std::max<std::size_t>(1, kLongSide / std::max(nx, ny));
  Bytes pixels;
  for (std::size_t line = ny * zoom; line-- > 0;) {
    pixels += '\0';  // The line is unfiltered.
    for (std::size_t i = 0; i < nx; ++i) {
      const double u = std::fmin(std::fmax(field[line / zoom * nx + i], -1), 1);
      pixels.append(zoom, byte(static_cast<std::size_t>(std::lround(127.5 * (u + 1)))));
    }
  }
  const Bytes eight_bit_palette{8, 3, 0, 0, 0};
  std::ofstream file(path, std::ios::binary);
  file << "\x89PNG\r\n\x1a\n"
       << chunk("IHDR", big_endian(nx * zoom) + big_endian(ny * zoom) + eight_bit_palette)
       << chunk("PLTE", palette()) << chunk("IDAT", stored_zlib_stream(pixels)) << chunk("IEND", {});
  if (!file.flush()) throw std::runtime_error("cannot write " + path);
}

}  // namespace decstep::allen_cahn
