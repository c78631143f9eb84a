// Storage for factors: aligned to a cache line, and not touched until it is used.
#pragma once

#include <cstddef>
#include <memory>

namespace decstep {

class Buffer {
 public:
  // Makes room for `size` doubles. The contents are unspecified afterwards, and it is empty after a failure.
  void make_room(std::size_t size) {
    if (size <= size_) return;
    // Freed first, so that two sets of factors are never held at once.
    block_.reset();
    data_ = nullptr;
    size_ = 0;
    // Aligning by hand is several times quicker than the aligned operator new.
    std::size_t space = size * sizeof(double) + kCacheLine;
    block_.reset(::operator new(space));
    void* start = block_.get();
    data_ = static_cast<double*>(std::align(kCacheLine, size * sizeof(double), start, space));
    size_ = size;
  }

  [[nodiscard]] double* data() const { return data_; }
  [[nodiscard]] std::size_t bytes() const { return size_ * sizeof(double); }

 private:
  static constexpr std::size_t kCacheLine = 64;

  struct Release {
    void operator()(void* block) const { ::operator delete(block); }
  };

  std::unique_ptr<void, Release> block_;
  double* data_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace decstep
