#pragma once

#include "bfast/Block.h"

#include <algorithm>
#include <string>
#include <vector>

namespace bfast::array
{
/** An element is the type of an array's numbers, in NumPy's terms. */
struct Element
{
  /** Reads a name such as <i2. Throws Error for a type that is no real number of at most 64 bits. */
  static Element Parse(const std::string& name);

  /** Returns the type that plans are told of. As for files, integers of 64 bits count as doubles. */
  SampleType Declared() const;

  /** The kind is i, u or f, and the size is in bytes. Booleans count as unsigned bytes. */
  char kind = 'f';
  int size = 8;
  bool isSwapped = false;
};

/** This views an array as NumPy holds it, and owns nothing. Its last axis is time, and the others number its pixels.
 * Strides are in bytes, and may be zero, negative or odd. */
struct ArrayView
{
  std::ptrdiff_t PixelCount() const;
  std::ptrdiff_t DateCount() const { return shape.back(); }
  std::ptrdiff_t DateStride() const { return strides.back(); }

  /** Returns the same pixels on as few axes as possible, and at least one. A row is a line along the last of them. */
  ArrayView Merged() const;
  /** These three need an axis of pixels. */
  std::ptrdiff_t RowLength() const { return shape[shape.size() - 2]; }
  std::ptrdiff_t PixelStride() const { return strides[strides.size() - 2]; }
  const std::byte* AddressOf(std::ptrdiff_t pixel) const;

  /** Calls the visitor with the first pixel and the length of each part of a range that lies in one row. */
  template <class Visitor>
  void ForEachRow(std::ptrdiff_t first, std::ptrdiff_t count, const Visitor& visit) const
  {
    for (const std::ptrdiff_t end = first + count; first < end;)
    {
      const std::ptrdiff_t length = std::min(end - first, RowLength() - first % RowLength());
      visit(first, length);
      first += length;
    }
  }

  const std::byte* data = nullptr;
  Element element;
  std::vector<std::ptrdiff_t> shape, strides;
};
} // namespace bfast::array
