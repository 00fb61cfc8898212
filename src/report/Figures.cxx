#include "report/Figures.h"

#include "bfast/Error.h"

#include <algorithm>
#include <cmath>
#include <iomanip>

namespace bfast
{
namespace
{
Colour AlongRamp(const std::array<Colour, 5>& steps, double share)
{
  const double position = std::clamp(share, 0.0, 1.0) * static_cast<double>(steps.size() - 1);
  const std::size_t step = std::min(steps.size() - 2, static_cast<std::size_t>(position));
  return Blend(steps.at(step), steps.at(step + 1), position - static_cast<double>(step));
}
} // namespace

Colour Blend(const Colour& from, const Colour& to, double share)
{
  Colour colour{};
  for (std::size_t i = 0; i < colour.size(); ++i)
    colour.at(i) = static_cast<std::uint8_t>(std::lround(from.at(i) + share * (to.at(i) - from.at(i))));
  return colour;
}

Colour ColourOfTime(double share)
{
  // These are steps of the plasma map (van der Walt and Smith, CC0), which reads in grey and with colour blindness.
  // Its last one, yellow, is left out, as it would not show on pale land.
  return AlongRamp({{{13, 8, 135}, {106, 0, 168}, {177, 42, 144}, {225, 100, 98}, {252, 166, 54}}}, share);
}

Colour ColourOfIndex(double share)
{
  // It grows steadily darker, so that it reads in grey too.
  return AlongRamp({{{250, 236, 205}, {222, 190, 128}, {150, 164, 84}, {62, 124, 62}, {10, 68, 44}}}, share);
}

std::string ToCssRamp(Colour (*colourOf)(double))
{
  std::string ramp = "linear-gradient(90deg";
  for (const double share : {0.0, 0.25, 0.5, 0.75, 1.0})
    ramp += ',' + ToCss(colourOf(share));
  return ramp + ')';
}

std::string ToCss(const Colour& colour)
{
  return Concatenate('#', std::hex, std::setfill('0'), std::setw(6), colour[0] << 16 | colour[1] << 8 | colour[2]);
}

std::string FormatGrouped(double value, int decimals)
{
  std::string text = Concatenate(std::fixed, std::setprecision(decimals), value);
  const std::size_t firstDigit = value < 0 ? 1 : 0;
  for (std::size_t end = std::min(text.size(), text.find('.')); end > firstDigit + 3;)
    text.insert(end -= 3, 1, ',');
  return text;
}

std::string FormatHectares(double hectares)
{
  return hectares > 0 && hectares < 0.005 ? "<0.01" : FormatGrouped(hectares, 2);
}

std::vector<std::string> AlignColumns(const std::vector<std::vector<std::string>>& rows)
{
  // The bytes that continue a character of UTF-8 take no room.
  const auto widthOf = [](const std::string& cell)
  { return std::count_if(cell.begin(), cell.end(), [](char c) { return (c & 0xC0) != 0x80; }); };
  std::vector<std::string> lines(rows.size());
  for (std::size_t column = 0; column < rows.at(0).size(); ++column)
  {
    std::ptrdiff_t widest = 0;
    for (const std::vector<std::string>& cells : rows)
      widest = std::max(widest, widthOf(cells.at(column)));
    for (std::size_t row = 0; row < rows.size(); ++row)
    {
      const std::string& cell = rows[row][column];
      const std::string padding(widest - widthOf(cell), ' ');
      lines[row] += column == 0 ? cell + padding : Concatenate("   ", padding, cell);
    }
  }
  return lines;
}
} // namespace bfast
