#include "scenes/SceneStack.h"

#include "bfast/Error.h"
#include "core/engine/Parallel.h"
#include "raster/Gdal.h"
#include "raster/files/Archives.h"
#include "scenes/CommonGrid.h"
#include "scenes/Passes.h"
#include "scenes/Selection.h"
#include "scenes/catalogue/Gate.h"
#include "scenes/mosaic/Crew.h"
#include "scenes/mosaic/DarkPixels.h"
#include "scenes/mosaic/SceneFiles.h"
#include "text/Text.h"

#include <set>

namespace bfast::scenes
{
namespace
{
/** A gathering takes a request through its steps, from finding the products to settling the grid. */
class Gathering
{
public:
  Gathering(const StackRequest& request, Findings& findings)
    : m_Request(request), m_Findings(findings), m_Stack{request.index}
  {
  }

  SceneStack Run()
  {
    OpenBounds();
    FindCandidates();
    if (m_Request.track)
      m_Stack.track = KeepTrack(m_Candidates, *m_Request.track);
    Survey(m_Request.reference ? m_Stack.grid.PixelMetres() : m_Request.resolution);
    if (m_Request.index.IsOfRadar() && !m_Request.track)
      KeepBestTrack();
    if (m_Area)
      MatchPlotsAndScenes();
    if (!m_Request.reference)
      m_Stack.grid = ChooseGrid(Scenes(), m_Area ? &*m_Area : nullptr, m_Request.resolution, m_Projections);
    // Which bands a product gives depends on the grid.
    if (!m_Request.reference && !m_Request.resolution)
      Survey(m_Stack.grid.PixelMetres());
    if (m_Area)
      LayMask();
    KeepInArea([&](Candidate& candidate) { return Place(*candidate.scene); });
    SettleDays();
    LookAtEach("Checked", std::min(m_Request.threads, 16), CompareChecksums);
    CheckOffsets();
    PreferOneCorrection(m_Candidates, m_Findings);
    SortIntoDays();
    return std::move(m_Stack);
  }

private:
  void OpenBounds()
  {
    if (m_Request.area)
    {
      m_Stack.files = m_Area.emplace(*m_Request.area, m_Request.areaLayer, m_Projections).Files();
      m_Findings.warnings = m_Area->Warnings();
      m_Boxes = m_Area->Boxes();
    }
    if (!m_Request.reference)
      return;
    const GdalReading reading;
    m_Stack.grid = Grid::WithCrsOf(*OpenRaster(ToGdalName(*m_Request.reference)), "ref " + *m_Request.reference);
    m_Stack.files.push_back(*m_Request.reference);
    if (!m_Area)
      m_Boxes = {DegreeBox::Around(m_Stack.grid, m_Projections)};
  }

  void FindCandidates()
  {
    std::vector<std::string> ownFiles = m_Stack.files;
    if (m_Request.output)
      ownFiles.push_back(*m_Request.output);
    Selection found = SelectProducts(m_Request, m_Boxes, ownFiles, m_Findings);
    m_Stack.files.insert(m_Stack.files.end(), found.files.begin(), found.files.end());
    m_Elsewhere = std::move(found.elsewhere);
    for (Product& product : found.products)
      m_Candidates.push_back({std::move(product)});
    RequireSomeInArea();
  }

  std::vector<const Scene*> Scenes() const
  {
    std::vector<const Scene*> scenes(m_Candidates.size());
    std::transform(m_Candidates.begin(), m_Candidates.end(), scenes.begin(), [](auto& some) { return &*some.scene; });
    return scenes;
  }

  void Survey(std::optional<double> pixelSize)
  {
    const auto look = [&](Candidate& candidate)
    {
      Needs needs = NeedsOf(m_Request, pixelSize);
      needs.offset = m_Request.offsets.For(candidate.product);
      Recipe recipe = candidate.product.family->choose(candidate.product, needs);
      recipe.statedCrs = candidate.product.Property("proj:epsg") + candidate.product.Property("proj:code");
      // Those of a first look stay if they have cost the grid its finer pixels.
      if (!recipe.warnings.empty())
        candidate.warnings = recipe.warnings;
      if (candidate.scene && candidate.scene->Suits(recipe, *pixelSize))
        return;
      candidate.scene = Scene::Survey(candidate.product.name, recipe, pixelSize, m_Request.buffer, m_Systems);
      candidate.isVouchedFor = OverviewVouchesForOffset(*candidate.scene);
    };
    // Requests to a server mostly wait, so more run at once than there are cores.
    int threads = std::min(m_Request.threads, 16);
    const auto remote = std::find_if(m_Candidates.begin(), m_Candidates.end(),
                                     [](auto& some) { return some.product.IsRemote() && !some.product.parts.empty(); });
    if (constexpr double BytesEach = 1e6; remote != m_Candidates.end())
      threads = CountConnections(remote->product.parts.begin()->second.file, BytesEach,
                                 static_cast<double>(m_Request.memory) / 2 + 70e6);
    LookAtEach("Opened", threads, [&](Candidate& candidate) { TryEachPlace(candidate, look); });
  }

  /** An item may name several places for its assets. If all fail, the fault is that of the first. */
  static void TryEachPlace(Candidate& candidate, const std::function<void(Candidate&)>& look)
  {
    std::vector<std::string> faults;
    do
      try
      {
        return look(candidate);
      }
      catch (const Error& fault)
      {
        faults.emplace_back(fault.what());
      }
    while (candidate.product.TakeAlternates());
    const Metadata& closed = candidate.product.closedParts;
    if (!closed.empty() && faults[0] != closed.begin()->second && faults[0].rfind("The server", 0) == 0)
      faults.push_back(closed.begin()->second);
    Fail(Join(faults, " "));
  }

  /** This comes late, as it reads the files whole. */
  static void CompareChecksums(const Candidate& candidate)
  {
    std::set<std::string> files;
    for (const std::vector<StoredPlane>* planes : {&candidate.scene->bands, &candidate.scene->masks})
      for (const StoredPlane& plane : *planes)
        files.insert(plane.file);
    RequireSoundMembers({files.begin(), files.end()});
  }

  /** Works on several threads. Throws one Error for the faults of all candidates, or else drops those that have one. */
  void LookAtEach(const char* verb, int threads, const std::function<void(Candidate&)>& look)
  {
    std::vector<std::string> faults(m_Candidates.size());
    std::atomic<std::size_t> faultCount = 0;
    const auto run = [&](std::size_t task, int /*worker*/)
    {
      try
      {
        // Each fault of a server costs its retries, and no more than these are named.
        if (m_Findings.skipsFaults || faultCount <= MostFaultsNamed || !m_Candidates[task].product.IsRemote())
          look(m_Candidates[task]);
      }
      catch (const Error& fault)
      {
        faults[task] = Blame(m_Candidates[task].product, fault.what());
        ++faultCount;
      }
    };
    const auto report = [&](double share)
    {
      m_Findings.progress(
          Concatenate(verb, ' ', static_cast<int>(100 * share), "% of ", CountOf(faults.size(), "scene")));
    };
    RunInParallel(m_Candidates.size(), threads, run, report);
    for (std::size_t i = 0; i < faults.size(); ++i)
      if (!faults[i].empty())
        m_Findings.faults.push_back({faults[i], m_Candidates[i].product.name});
    DropIf(m_Candidates, [&](const Candidate& candidate) { return !faults[&candidate - m_Candidates.data()].empty(); });
    m_Findings.Settle(!m_Candidates.empty());
  }

  void KeepBestTrack()
  {
    const auto coverOf = [&](const Candidate& candidate)
    {
      const DegreeBox own = DegreeBox::Around(candidate.scene->grid, m_Projections);
      double cover = m_Boxes.empty() ? own.Overlap(own, 0) : 0;
      for (const DegreeBox& box : m_Boxes)
        cover += own.Overlap(box, 1e-4);
      return cover;
    };
    KeepInArea([&](const Candidate& candidate) { return coverOf(candidate) > 0; });
    m_Stack.track = KeepTrack(m_Candidates, ChooseTrack(m_Candidates, coverOf, m_Findings));
  }

  void MatchPlotsAndScenes()
  {
    KeepInArea([&](Candidate& candidate) { return m_Area->Meets(candidate.scene->grid); });
    // The few scenes of an update need not reach every plot, and its grid is given.
    if (m_Request.reference)
      return;
    if (const std::vector<std::string> unmet = m_Area->DropUnmet(); !unmet.empty())
      m_Findings.warnings.push_back(Concatenate("No scene reaches ", CountOf(unmet.size(), "plot"),
                                                " of aoi, which the stack leaves out: ", ListSome(unmet)));
  }

  void LayMask()
  {
    const Area extent = m_Stack.grid.Extent();
    const std::int64_t count = m_Stack.mask.emplace(m_Area->Rasterise(m_Stack.grid)).Count(extent);
    if (count == 0)
      Fail("aoi ", *m_Request.area, " lies outside the grid of ", m_Request.reference.value_or("the scenes"), '.');
    // Only a large grid of which the plots fill less than an eighth is stored as a sparse file.
    if (extent.PixelCount() < 1 << 18 || 8 * count >= extent.PixelCount())
      return;
    Occupancy& occupancy = m_Stack.occupancy.emplace(extent.width, extent.height);
    for (const Area& strip : CutByGrid(extent, extent.width, Occupancy::Side))
      if (const Area needed = m_Stack.Trim(strip); !IsEmpty(needed))
        for (const Area& square : CutByGrid(needed, Occupancy::Side, Occupancy::Side))
          if (m_Stack.CountPixels(square) > 0)
            occupancy.Add(square);
  }

  bool Place(Scene& scene)
  {
    scene.PlaceOn(m_Stack.grid, m_Projections);
    const Area needed = IsEmpty(scene.placement.footprint) ? Area() : m_Stack.Trim(scene.placement.footprint);
    if (!IsEmpty(needed))
      scene.NarrowTo(needed, m_Stack.grid, m_Projections);
    // Scattered plots rarely need neighbouring blocks.
    constexpr int PixelsAbreast = 1 << 20;
    if (!m_Stack.occupancy && SceneFiles::CanFetch(scene, scene.bands[0]))
      scene.cellsAbreast = std::clamp(PixelsAbreast / scene.cellWidth / scene.cellHeight, 1, 8);
    return !IsEmpty(needed);
  }

  void KeepInArea(const std::function<bool(Candidate&)>& meets)
  {
    std::vector<Candidate> kept;
    for (Candidate& candidate : m_Candidates)
      if (meets(candidate))
        kept.push_back(std::move(candidate));
      else
        m_Elsewhere.push_back(candidate.product.name);
    m_Candidates = std::move(kept);
    RequireSomeInArea();
  }

  void RequireSomeInArea()
  {
    if (!m_Candidates.empty())
      return;
    m_Findings.Settle(false);
    Fail("No scene meets the area of ", m_Request.area.value_or(""),
         m_Request.area && m_Request.reference ? " in " : "", m_Request.reference.value_or(""),
         ". Check its place and its coordinate system. The scenes are ", ListSome(m_Elsewhere), '.');
  }

  /** Only the scenes in the area count for the day of a pass, so that an area on one side of midnight keeps its own. */
  void SettleDays()
  {
    JoinPassesAtMidnight(m_Candidates);
    const Date first = m_Candidates[0].product.identity.day;
    DropIf(m_Candidates, [&](const Candidate& some) { return !IsInPeriod(m_Request, some.product.identity.day); });
    if (m_Candidates.empty())
      Fail("No scene lies between from and to. A pass across midnight has its first day, here ", first.ToString(), '.');
  }

  void CheckOffsets()
  {
    std::vector<std::vector<Area>> cells;
    for (const Candidate& candidate : m_Candidates)
      cells.push_back(candidate.isVouchedFor ? std::vector<Area>()
                                             : ChooseDarkCells(*candidate.scene, m_Stack, m_Projections));
    const auto look = [&](Candidate& candidate)
    { candidate.darkness = JudgeDarkPixels(*candidate.scene, cells[&candidate - m_Candidates.data()]); };
    LookAtEach("Checked the offset of", Crew::For(Scenes(), m_Request.threads, m_Request.memory).checkers, look);
    SettleOffsets(m_Candidates, m_Request.offsets, m_Findings);
  }

  void SortIntoDays()
  {
    std::map<std::string, std::vector<std::string>> warned;
    for (Candidate& candidate : m_Candidates)
    {
      if (const Date& date = candidate.product.identity.day;
          m_Stack.days.empty() || !(m_Stack.days.back().date == date))
        m_Stack.days.push_back({date, {}});
      m_Stack.days.back().scenes.push_back(std::move(*candidate.scene));
      for (const std::string& warning : candidate.warnings)
        warned[warning].push_back(candidate.product.name);
    }
    for (const auto& [warning, names] : warned)
      m_Findings.warnings.push_back(warning + ", in " + ListSome(names));
    if (!m_Elsewhere.empty())
      m_Findings.remark("Left out, as outside the area: " + ListSome(m_Elsewhere));
  }

  const StackRequest& m_Request;
  Findings& m_Findings;
  SceneStack m_Stack;
  Projections m_Projections;
  KnownSystems m_Systems;
  std::optional<AreaOfInterest> m_Area;
  std::vector<DegreeBox> m_Boxes;
  std::vector<Candidate> m_Candidates;
  std::vector<std::string> m_Elsewhere;
};

void RequireSound(const StackRequest& request)
{
  if (request.inputs.empty() && !request.catalogue)
    Fail("Give il with the scenes, or catalogue to search for them.");
  if (request.catalogue && !request.area && !request.reference)
    Fail("catalogue needs aoi or ref, which says where to search.");
  if (!request.catalogue && !request.collections.empty())
    Fail("collections needs catalogue, which says where to search for them.");
  if (!request.area && !request.areaLayer.empty())
    Fail("aoilayer needs aoi, whose layer it names.");
  if (request.track && !request.index.IsOfRadar())
    Fail("track is for radar, and index ", request.index.key, " is optical.");
  if (request.reference && request.resolution)
    Fail("ref and resolution both give the size of the pixels: give one of them.");
  if (request.resolution && !(*request.resolution > 0))
    Fail("resolution must be above 0, not ", *request.resolution, '.');
  if (request.from && request.to && request.from->ToString() > request.to->ToString())
    Fail("from ", request.from->ToString(), " lies after to ", request.to->ToString(), '.');
}
} // namespace

SceneStack GatherScenes(const StackRequest& request, Findings& findings)
{
  RequireSound(request);
  return Gathering(request, findings).Run();
}
} // namespace bfast::scenes
