#include "report/page/IndexChip.h"

#include <iomanip>

namespace bfast
{
std::string WriteIndexKey(const std::string& index, const Stretch& stretch)
{
  const auto format = [&](double value)
  {
    const bool isWide = stretch.highest - stretch.lowest >= 100;
    return isWide ? FormatGrouped(value, 0) : Concatenate(std::setprecision(3), value);
  };
  return Concatenate(index.empty() ? "Index" : html::Escape(index), ' ', format(stretch.lowest),
                     html::Element(R"(i class="ramp" style="background:)" + ToCssRamp(ColourOfIndex) + '"'),
                     format(stretch.highest), "; grey has no clear image. ");
}

std::string OutlineOnChip(const std::string& id)
{
  return Concatenate(R"(<use class="halo" href="#)", id, R"("/><use class="line" href="#)", id, R"("/>)");
}
} // namespace bfast
