#include "maps/patches/Patches.h"

#include "maps/patches/PatchShape.h"
#include "maps/patches/YearMap.h"
#include "output/VectorOutput.h"

namespace bfast::maps
{
namespace
{
class PatchWriter
{
public:
  PatchWriter(ChangeMap& map, const PatchRequest& request) : m_Map(map), m_Request(request)
  {
    std::vector<VectorOutput::Field> fields{{"id", OFTInteger64}, {"hectares", OFTReal}, {"pixels", OFTInteger64},
                                            {"first", OFTDate},   {"last", OFTDate},     {"magnitude", OFTReal}};
    if (request.known != nullptr)
      fields.push_back({"new_hectares", OFTReal});
    if (!request.patches.empty())
      m_Patches.emplace("out", request.patches, VectorOutput::Layer{"patches", map.GetGrid().crs, fields, true});
    if (!request.classes.empty())
      m_Years.emplace(request.classes, map);
  }

  PatchSummary Write()
  {
    const Grid& grid = m_Map.GetGrid();
    PatchFinder finder(grid.width, m_Request.gap, [this](Patch& patch) { Take(patch); });
    std::vector<double> hectares(grid.width);
    std::vector<std::uint8_t> wasKnown(grid.width);
    for (const Area& strip : m_Map.Strips(grid.Extent()))
    {
      const ChangeBlock& block = m_Map.Read(strip);
      for (int y = strip.y; y < strip.y + strip.height; ++y)
      {
        m_Map.Sizes().Hectares(0, y, grid.width, hectares.data());
        const Finding* findings = &block.findings[strip.IndexOf(0, y)];
        for (int x = 0; x < grid.width; ++x)
          m_Summary.hectares[findings[x]] += hectares[x];
        if (m_Request.known != nullptr)
          m_Request.known->Read({0, y, grid.width, 1}, wasKnown.data());
        if (m_Years)
          m_Years->AddRow(block, y);
        finder.AddRow(block, y, hectares.data(), wasKnown.data());
        if (!m_Patches)
          finder.DropRunsFrom(m_Request.leastHectares);
        if (m_Years)
          m_Years->WriteRowsBefore(finder.FirstRowOfSmaller(m_Request.leastHectares));
      }
    }
    finder.Finish();
    Commit();
    return m_Summary;
  }

private:
  void Take(Patch& patch)
  {
    if (RoundHectares(patch.hectares) < m_Request.leastHectares)
    {
      ++m_Summary.droppedCount;
      m_Summary.droppedHectares += patch.hectares;
      if (m_Years)
        m_Years->Erase(patch);
      return;
    }
    m_Summary.keptHectares += patch.hectares;
    m_Summary.newHectares += patch.newHectares;
    const auto id = static_cast<std::int64_t>(++m_Summary.keptCount);
    if (!m_Patches)
      return;
    std::vector<VectorOutput::Value> values{
        id, RoundHectares(patch.hectares), patch.pixels, patch.days.FirstDate(), patch.days.LastDate(), {}};
    if (patch.magnitudeCount > 0)
      values.back() = patch.magnitudeSum / static_cast<double>(patch.magnitudeCount);
    if (m_Request.known != nullptr)
      values.emplace_back(RoundHectares(patch.newHectares));
    m_Patches->Add(values, OGRGeometryUniquePtr(TraceRuns(std::move(patch.runs), m_Map.GetGrid().transform).release()));
  }

  void Commit()
  {
    if (m_Patches)
      m_Patches->Close();
    if (m_Years)
    {
      m_Years->Close();
      m_Years->Commit();
    }
    if (m_Patches)
      m_Patches->Commit();
  }

  ChangeMap& m_Map;
  const PatchRequest& m_Request;
  std::optional<VectorOutput> m_Patches;
  std::optional<YearMap> m_Years;
  PatchSummary m_Summary;
};
} // namespace

PatchSummary WritePatches(ChangeMap& map, const PatchRequest& request)
{
  return PatchWriter(map, request).Write();
}
} // namespace bfast::maps
