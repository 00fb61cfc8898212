#include "maps/page/ChangePicture.h"

namespace bfast::maps
{
namespace
{
constexpr auto ChangedKind = static_cast<std::size_t>(Finding::Changed);
constexpr int TimeSteps = 48;
/** A cell is painted with the first of these strengths whose share of change it has. */
constexpr std::array<std::pair<double, double>, 4> Strengths{{{0.5, 1}, {0.2, 0.7}, {0.05, 0.4}, {0, 0.15}}};

/** These are in the order of the findings. */
constexpr std::array<std::pair<Colour, const char*>, ChangedKind> OtherFindings{
    {{{255, 255, 255}, "hidden by the mask"},
     {{190, 192, 196}, "not tested"},
     {CalmColour, "no change"},
     {{205, 190, 165}, "changed earlier"},
     {{240, 222, 120}, "blind"}}};
} // namespace

ChangePicture::ChangePicture(const Area& area, int mostCells) : m_Area(area)
{
  const int step = (std::max(area.width, area.height) - 1) / mostCells + 1;
  m_Width = (area.width - 1) / step + 1;
  m_Height = (area.height - 1) / step + 1;
  // The cells differ in size by a pixel, so that they end with the area and each lies where it is shown.
  for (std::int64_t column = 0; column <= m_Width; ++column)
    m_Starts.push_back(static_cast<int>(column * area.width / m_Width));
  m_OpenRow.resize(m_Width);
}

void ChangePicture::Add(const ChangeBlock& block)
{
  for (int y = block.area.y; y < block.area.y + block.area.height; ++y)
  {
    const std::ptrdiff_t first = block.area.IndexOf(m_Area.x, y);
    const Finding* findings = &block.findings[first];
    for (int column = 0; column < m_Width; ++column)
    {
      OpenCell& cell = m_OpenRow[column];
      for (int x = m_Starts[column]; x < m_Starts[column + 1]; ++x)
      {
        ++cell.counts[static_cast<std::size_t>(findings[x])];
        if (findings[x] != Finding::Changed)
          continue;
        const int day = block.days[first + x];
        cell.day = std::min(cell.day, day);
        m_Days.Include({day, day});
      }
    }
    const auto closedRows = static_cast<std::int64_t>(m_Kinds.size()) / m_Width;
    if (y + 1 - m_Area.y == (closedRows + 1) * m_Area.height / m_Height)
      CloseRow();
  }
}

void ChangePicture::CloseRow()
{
  for (OpenCell& cell : m_OpenRow)
  {
    const auto& counts = cell.counts;
    std::size_t kind = std::max_element(counts.begin(), counts.end()) - counts.begin();
    if (const double changed = counts[ChangedKind]; changed > 0)
      for (kind = ChangedKind;
           changed < Strengths.at(kind - ChangedKind).first * std::accumulate(counts.begin(), counts.end(), 0);)
        ++kind;
    m_Kinds.push_back(static_cast<std::uint8_t>(kind));
    m_CellDays.push_back(cell.day);
    cell = {};
  }
}

html::View ChangePicture::Paint(const Viewport& viewport, const DaySpan& days) const
{
  std::vector<Colour> palette;
  palette.reserve(OtherFindings.size() + Strengths.size() * TimeSteps);
  for (const auto& [colour, meaning] : OtherFindings)
    palette.push_back(colour);
  for (const auto& [share, strength] : Strengths)
    for (int step = 0; step < TimeSteps; ++step)
      palette.push_back(Blend(CalmColour, ColourOfTime(step / (TimeSteps - 1.0)), strength));

  std::vector<std::uint8_t> cells = m_Kinds;
  const double stepsADay = (TimeSteps - 1.0) / std::max(1, days.last - days.first);
  for (std::size_t i = 0; i < cells.size(); ++i)
    if (cells[i] >= ChangedKind)
      cells[i] = static_cast<std::uint8_t>(
          ChangedKind + (cells[i] - ChangedKind) * TimeSteps +
          std::clamp<long>(std::lround((m_CellDays[i] - days.first) * stepsADay), 0, TimeSteps - 1));
  return viewport.Paint(std::move(cells), m_Width, palette);
}

std::vector<std::pair<Colour, std::string>> ChangePicture::Legend() const
{
  std::vector<std::pair<Colour, std::string>> legend;
  for (const Finding finding : {Finding::Calm, Finding::Earlier, Finding::Blind, Finding::Untested, Finding::Masked})
    if (std::count(m_Kinds.begin(), m_Kinds.end(), static_cast<std::uint8_t>(finding)) > 0)
      legend.emplace_back(OtherFindings.at(static_cast<std::size_t>(finding)));
  return legend;
}
} // namespace bfast::maps
