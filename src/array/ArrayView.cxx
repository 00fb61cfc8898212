#include "array/ArrayView.h"

#include "bfast/Error.h"
#include "text/Text.h"

#include <numeric>

namespace bfast::array
{
Element Element::Parse(const std::string& name)
{
  const std::string type = name.size() == 3 ? name.substr(1) : "?";
  if (std::string_view(" b1 u1 i1 u2 i2 u4 i4 u8 i8 f4 f8 ").find(' ' + type + ' ') == std::string_view::npos)
    Fail("An array of the type ", Quote(name), " cannot be read.");
  constexpr char Foreign = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '>' : '<';
  return {type[0] == 'b' ? 'u' : type[0], type[1] - '0', name[0] == Foreign};
}

SampleType Element::Declared() const
{
  const bool isSigned = kind == 'i';
  switch (size)
  {
  case 1:
    return isSigned ? SampleType::Int8 : SampleType::UInt8;
  case 2:
    return isSigned ? SampleType::Int16 : SampleType::UInt16;
  case 4:
    return kind == 'f' ? SampleType::Float32 : isSigned ? SampleType::Int32 : SampleType::UInt32;
  default:
    return SampleType::Float64;
  }
}

std::ptrdiff_t ArrayView::PixelCount() const
{
  return std::accumulate(shape.begin(), shape.end() - 1, std::ptrdiff_t{1}, std::multiplies<>());
}

ArrayView ArrayView::Merged() const
{
  ArrayView merged{data, element, {1}, {element.size}};
  for (std::size_t axis = 0; axis + 1 < shape.size(); ++axis)
  {
    if (shape[axis] == 1)
      continue;
    if (merged.shape.back() != 1 && merged.strides.back() != shape[axis] * strides[axis])
    {
      merged.shape.push_back(1);
      merged.strides.push_back(0);
    }
    merged.shape.back() *= shape[axis];
    merged.strides.back() = strides[axis];
  }
  merged.shape.push_back(DateCount());
  // NumPy gives an axis of one entry any stride.
  merged.strides.push_back(DateCount() > 1 ? DateStride() : element.size);
  return merged;
}

const std::byte* ArrayView::AddressOf(std::ptrdiff_t pixel) const
{
  std::ptrdiff_t offset = 0;
  for (std::size_t axis = shape.size() - 1; axis-- > 0; pixel /= shape[axis])
    offset += pixel % shape[axis] * strides[axis];
  return data + offset;
}
} // namespace bfast::array
