#include "maps/sample/RowWindow.h"

#include "core/AlsoForAvx2.h"

#include <algorithm>

namespace bfast::maps
{
namespace
{
BFAST_ALSO_FOR_AVX2 void FlagOthers(const std::int32_t* classes, int count, std::uint8_t* isOther)
{
  for (int i = 0; i < count; ++i)
    isOther[i] = classes[i] != 0 && classes[i] != NoStratum ? 1 : 0;
}

BFAST_ALSO_FOR_AVX2 void AddFlags(const std::uint8_t* flags, int count, std::uint8_t* sum)
{
  for (int i = 0; i < count; ++i)
    sum[i] |= flags[i];
}

BFAST_ALSO_FOR_AVX2 void MoveToBuffer(const std::uint8_t* isNear, int count, std::int32_t* strata)
{
  for (int i = 0; i < count; ++i)
    strata[i] |= -isNear[i] & (strata[i] == 0 ? BufferStratum : 0);
}
} // namespace

void RowWindow::Advance(int first, const Area& strip)
{
  const std::ptrdiff_t dropped = m_Rows.IndexOf(0, first);
  const std::ptrdiff_t end = m_Rows.PixelCount();
  m_Rows = {0, first, m_Rows.width, strip.y + strip.height - first};
  const auto slide = [&](auto& values)
  {
    if (dropped > 0)
      std::copy(values.begin() + dropped, values.begin() + end, values.begin());
    values.resize(std::max<std::size_t>(values.size(), m_Rows.PixelCount()));
  };
  slide(m_Strata);
  if (m_Buffer > 0)
    slide(m_IsOther);
}

void RowWindow::NoteWritten(int x, int y, int count)
{
  if (m_Buffer > 0)
    FlagOthers(Strata(x, y), count, &m_IsOther[m_Rows.IndexOf(x, y)]);
}

void RowWindow::MarkBuffer(const Area& rows)
{
  if (m_Buffer == 0)
    return;
  // The square around a pixel is searched down its columns, and then along its row.
  const int width = m_Rows.width;
  std::vector<std::uint8_t> inColumn(width + 2 * m_Buffer), isNear(width);
  for (int y = rows.y; y < rows.y + rows.height; ++y)
  {
    std::fill(inColumn.begin(), inColumn.end(), 0);
    std::fill(isNear.begin(), isNear.end(), 0);
    const Area around = m_Rows.Intersect(WithMargin({0, y, width, 1}, m_Buffer));
    for (int row = around.y; row < around.y + around.height; ++row)
      AddFlags(&m_IsOther[m_Rows.IndexOf(0, row)], width, &inColumn[m_Buffer]);
    for (int shift = 0; shift <= 2 * m_Buffer; ++shift)
      AddFlags(&inColumn[shift], width, isNear.data());
    MoveToBuffer(isNear.data(), width, Strata(0, y));
  }
}
} // namespace bfast::maps
