#include "maps/ChangeMap.h"

#include "bfast/Error.h"
#include "core/methods/GuardRecord.h"
#include "raster/Storage.h"
#include "report/Figures.h"
#include "text/Text.h"

#include <cstring>

namespace bfast::maps
{
ChangeMap::ChangeMap(const PlacedRaster& result, ResultFacts facts, AskedPeriod period, std::unique_ptr<GridMask> mask,
                     int threads, std::ptrdiff_t memory)
  : m_Grid(RequirePlace(result.grid, facts.name)), m_Sizes(m_Grid), m_Facts(std::move(facts)),
    m_Period(std::move(period)), m_Mask(std::move(mask)), m_Threads(threads),
    m_BlockRows(result.description.storage ? result.description.storage->blockHeight : 1),
    m_Occupancy(Occupancy::Of(result.description)),
    m_Breaks(m_Facts, m_Period.asked, result.description.bands[m_Facts.status].encoding.noData),
    m_Read(result.open({m_Facts.Bands(), threads, memory / 2, 1 << 15}))
{
  if (m_Mask)
    m_Mask->RequireOneBand();
  // An image that comes through a pipeline holds all of its bands for a strip.
  const std::size_t bytesAPixel = sizeof(Finding) + sizeof(int) + sizeof(float) + sizeof(GridMask::Flag) +
                                  (result.description.storage ? 0 : sizeof(float) * result.description.bands.size());
  m_StripPixels = memory / 2 / static_cast<std::ptrdiff_t>(bytesAPixel);
}

std::vector<Area> ChangeMap::Strips(const Area& area) const
{
  return CutIntoStrips(area, m_Grid, m_BlockRows, m_StripPixels);
}

const ChangeBlock& ChangeMap::Read(const Area& area, const std::function<bool(const Area&)>& skip)
{
  const auto count = static_cast<std::size_t>(area.PixelCount());
  m_Block.area = area;
  m_Block.findings.resize(count);
  std::memset(m_Block.findings.data(), static_cast<int>(Finding::Untested), count);
  m_Block.days.resize(count);
  m_Block.magnitudes.resize(count);
  BlockTasks tasks;
  tasks.skip = [&](const Area& unit) { return (m_Occupancy && !m_Occupancy->Meets(unit)) || (skip && skip(unit)); };
  tasks.consume = [&](const Area& rows, const BlockView& pixels, int /*worker*/)
  { m_Breaks.Read(rows, pixels, m_Block); };
  m_Read(area, tasks);
  if (!m_Mask)
    return m_Block;

  m_Flags.resize(count);
  m_Mask->Read(area, m_Flags.data());
  // Land that the mask says nothing of may well be forest, so it counts as unseen and not as hidden.
  for (std::size_t i = 0; i < count; ++i)
    if (m_Flags[i] != GridMask::Kept)
      m_Block.findings[i] = m_Flags[i] == GridMask::Hidden ? Finding::Masked : Finding::Untested;
  return m_Block;
}

std::vector<std::string> ChangeMap::Warnings(const HectaresByFinding& hectares) const
{
  std::vector<std::string> warnings = m_Period.warnings;
  std::vector<std::string> suspects;
  for (const GuardFindings::Shift& shift :
       ReadGuardRecord(m_Facts.items, m_Facts.name).value_or(GuardFindings()).shifts)
    if (shift.isSuspect)
      suspects.push_back(shift.moment.ToString());
  if (!suspects.empty())
    warnings.push_back(Concatenate("On ", CountOf(suspects.size(), "date"),
                                   ", most of the scene was hazy or widely changed: ", Join(suspects, ", "),
                                   ". What it shared then was discounted, so look at those scenes."));
  if (hectares[Finding::Blind] > 0)
    warnings.push_back(
        Concatenate(FormatHectares(hectares[Finding::Blind]), " ha are blind: ", m_Breaks.ExplainBlindness()));
  if (m_Facts.shown == ResultFacts::Shown::Latest && hectares[Finding::Earlier] > 0)
    warnings.push_back(
        Concatenate(FormatHectares(hectares[Finding::Earlier]),
                    " ha changed before the period, and do not "
                    "count as changed in it. A further loss there is seen only after they have recovered."));
  if (m_Mask && hectares.Tested() == 0)
    warnings.emplace_back("The mask leaves no tested pixel. Check that it covers the place, and check maskvalues.");
  return warnings;
}
} // namespace bfast::maps
