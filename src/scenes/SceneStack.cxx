#include "scenes/SceneStack.h"

#include "bfast/Error.h"
#include "core/engine/Parallel.h"
#include "raster/Gdal.h"
#include "raster/files/Archives.h"
#include "scenes/CommonGrid.h"
#include "text/Text.h"

#include <set>

namespace bfast::scenes
{
namespace
{
struct Candidate
{
  Product product;
  std::optional<Scene> scene{};
  std::vector<std::string> warnings{};
  std::string fault{};
};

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
    DropDistantItems();
    Survey(m_Request.reference ? m_Stack.grid.PixelMetres() : m_Request.resolution);
    if (m_Area)
      KeepInArea([&](Candidate& candidate) { return m_Area->Meets(candidate.scene->grid); });
    if (!m_Request.reference)
    {
      std::vector<const Scene*> scenes(m_Candidates.size());
      std::transform(m_Candidates.begin(), m_Candidates.end(), scenes.begin(), [](auto& some) { return &*some.scene; });
      m_Stack.grid = ChooseGrid(scenes, m_Area ? &*m_Area : nullptr, m_Request.resolution, m_Projections);
    }
    // Which bands a product gives depends on the grid.
    if (!m_Request.reference && !m_Request.resolution)
      Survey(m_Stack.grid.PixelMetres());
    if (m_Area && m_Stack.mask.emplace(m_Area->Rasterise(m_Stack.grid)).Count(m_Stack.grid.Extent()) == 0)
      Fail("aoi ", *m_Request.area, " holds the centre of none of the grid's pixels.");
    KeepInArea([&](Candidate& candidate) { return Place(*candidate.scene); });
    LookAtEach(CompareChecksums);
    SortIntoDays();
    return std::move(m_Stack);
  }

private:
  void OpenBounds()
  {
    if (m_Request.area)
      m_Stack.files = m_Area.emplace(*m_Request.area, m_Projections).Files();
    if (!m_Request.reference)
      return;
    const GdalReading reading;
    m_Stack.grid = Grid::WithCrsOf(*OpenRaster(ToGdalName(*m_Request.reference)), "ref " + *m_Request.reference);
    m_Stack.files.push_back(*m_Request.reference);
  }

  void FindCandidates()
  {
    std::vector<std::string> ownFiles = m_Stack.files;
    if (m_Request.output)
      ownFiles.push_back(*m_Request.output);
    const auto isInPeriod = [&](const Date& date)
    {
      const std::string day = date.ToString();
      return (!m_Request.from || day >= m_Request.from->ToString()) &&
             (!m_Request.to || day <= m_Request.to->ToString());
    };
    Discovery found = FindProducts(m_Request.inputs, ownFiles, isInPeriod, m_Findings);
    m_Stack.files.insert(m_Stack.files.end(), found.files.begin(), found.files.end());
    std::vector<Product> inPeriod;
    std::multiset<std::string> otherDays;
    for (const Date& day : found.unopenedDays)
      otherDays.insert(day.ToString());
    for (Product& product : found.products)
      if (isInPeriod(product.identity.day))
        inPeriod.push_back(std::move(product));
      else
        otherDays.insert(product.identity.day.ToString());
    if (inPeriod.empty())
    {
      m_Findings.RequireNoFaults();
      if (otherDays.empty())
        Fail("il holds no products.");
      Fail("No scene lies between from and to: the ", otherDays.size(), " products are of ", *otherDays.begin(), " to ",
           *otherDays.rbegin(), '.');
    }
    if (!otherDays.empty())
      m_Findings.remarks.push_back(Concatenate("Products outside the period: ", otherDays.size()));
    DropDuplicates(inPeriod, m_Findings);
    for (Product& product : inPeriod)
      m_Candidates.push_back({std::move(product)});
  }

  /** Spares a server the requests for scenes that lie elsewhere by their items' own word. */
  void DropDistantItems()
  {
    const auto isFar = [&](const Product& item, const Grid& degrees)
    {
      const auto [west, south, east, north] = *item.bounds;
      constexpr double Margin = 0.1;
      const double width = east - west + 2 * Margin;
      const Grid box{1, 1, {west - Margin, width, 0, north + Margin, 0, south - north - 2 * Margin}, degrees.crs};
      // Across the antimeridian, west lies east of east.
      return west <= east && south <= north &&
             (m_Area ? !m_Area->Meets(box)
                     : IsEmpty(m_Projections.Carry(Points::Over(m_Stack.grid.Extent()), m_Stack.grid, box)
                                   .Bounds()
                                   .Intersect(box.Extent())));
    };
    if (m_Area || m_Request.reference)
      KeepInArea(
          [&](const Candidate& candidate)
          {
            const Product& product = candidate.product;
            return !product.bounds || !product.IsRemote() || !isFar(product, {0, 0, {}, SRS_WKT_WGS84_LAT_LONG});
          });
  }

  void Survey(std::optional<double> pixelSize)
  {
    const Needs needs{m_Request.index.Roles(), pixelSize};
    m_Stack.isRemote =
        std::any_of(m_Candidates.begin(), m_Candidates.end(), [](auto& some) { return some.product.IsRemote(); });
    LookAtEach(
        [&](Candidate& candidate)
        {
          const Recipe recipe = candidate.product.family->choose(candidate.product, needs);
          // Those of a first look stay if they have cost the grid its finer pixels.
          if (!recipe.warnings.empty())
            candidate.warnings = recipe.warnings;
          if (!candidate.scene || !candidate.scene->Suits(recipe, *pixelSize))
            candidate.scene = Scene::Survey(candidate.product.name, recipe, pixelSize);
        });
  }

  /** This comes last, as it reads the files whole. */
  static void CompareChecksums(const Candidate& candidate)
  {
    std::set<std::string> files;
    for (const std::vector<StoredPlane>* planes : {&candidate.scene->reflectances, &candidate.scene->masks})
      for (const StoredPlane& plane : *planes)
        files.insert(plane.file);
    RequireSoundMembers({files.begin(), files.end()});
  }

  /** Works on all threads, and throws one Error for the faults of all candidates. */
  void LookAtEach(const std::function<void(Candidate&)>& look)
  {
    const auto run = [&](std::size_t task, int /*worker*/)
    {
      Candidate& candidate = m_Candidates[task];
      try
      {
        look(candidate);
      }
      catch (const Error& fault)
      {
        candidate.fault = Blame(candidate.product, fault.what());
      }
    };
    RunInParallel(m_Candidates.size(), m_Stack.isRemote ? LeastRemoteThreads : std::min(m_Request.threads, 16), run);
    for (const Candidate& candidate : m_Candidates)
      if (!candidate.fault.empty())
        m_Findings.faults.push_back(candidate.fault);
    m_Findings.RequireNoFaults();
  }

  bool Place(Scene& scene)
  {
    scene.PlaceOn(m_Stack.grid, m_Projections);
    return !IsEmpty(scene.placement.footprint) && m_Stack.CountPixels(scene.placement.footprint) > 0;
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
    if (!m_Candidates.empty())
      return;
    m_Findings.RequireNoFaults();
    Fail("No scene meets the area of ", m_Request.area.value_or(""),
         m_Request.area && m_Request.reference ? " in " : "", m_Request.reference.value_or(""),
         ". Check its place and its coordinate system. The scenes are ", ListSome(m_Elsewhere), '.');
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
      m_Findings.remarks.push_back("Left out, as outside the area: " + ListSome(m_Elsewhere));
  }

  const StackRequest& m_Request;
  Findings& m_Findings;
  SceneStack m_Stack;
  Projections m_Projections;
  std::optional<AreaOfInterest> m_Area;
  std::vector<Candidate> m_Candidates;
  std::vector<std::string> m_Elsewhere;
};
} // namespace

SceneStack GatherScenes(const StackRequest& request, Findings& findings)
{
  if (request.reference && request.resolution)
    Fail("ref and resolution both give the size of the pixels: give one of them.");
  if (request.resolution && !(*request.resolution > 0))
    Fail("resolution must be above 0, not ", *request.resolution, '.');
  if (request.from && request.to && request.from->ToString() > request.to->ToString())
    Fail("from ", request.from->ToString(), " lies after to ", request.to->ToString(), '.');
  return Gathering(request, findings).Run();
}
} // namespace bfast::scenes
