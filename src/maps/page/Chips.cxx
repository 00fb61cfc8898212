#include "maps/page/Chips.h"

#include "raster/Place.h"

namespace bfast::maps
{
namespace
{
/** Returns the result's area in the stack, of which it may be a cut. */
Area FindInStack(const Grid& result, const Grid& stack)
{
  const double width = result.width;
  const double height = result.height;
  Points corners{{0, width, 0}, {0, 0, height}};
  const Points own = corners;
  corners.Apply(result.transform);
  bool fits = stack.IsPlaced() && IsSameCrs(result.crs, stack.crs);
  if (fits)
    corners.Apply(stack.Inverse());
  const double x = std::round(corners.x[0]);
  const double y = std::round(corners.y[0]);
  for (std::size_t i = 0; i < own.x.size(); ++i)
    fits = fits && std::hypot(corners.x[i] - x - own.x[i], corners.y[i] - y - own.y[i]) < 0.01;
  if (!fits || x < 0 || y < 0 || x + width > stack.width || y + height > stack.height)
    Fail("The stack is on another grid than the result.");
  return {static_cast<int>(x), static_cast<int>(y), result.width, result.height};
}

/** Takes the share of the values that lie below the one that is wanted. It reorders them. */
float Quantile(std::vector<float>& values, double share)
{
  if (values.empty())
    return NAN;
  const auto nth = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), nth, values.end());
  return *nth;
}

/** This gathers what the stack holds at one site. Threads may give it different pixels at once. */
class ChipCollector
{
public:
  ChipCollector(const ChipSite& site, const Area& result, const Plan& plan, const std::vector<int>& days)
    : m_Site(site), m_Plan(plan), m_Area(site.viewport.GetArea()), m_Column(site.column + result.x),
      m_Row(site.row + result.y), m_Pixel(plan.InputBandCount(), NAN)
  {
    m_Area.x += result.x;
    m_Area.y += result.y;
    std::tie(m_Ranges[0], m_Ranges[1]) = ChooseBeforeAndAfter(days, site.days);
    m_Medians.fill(std::vector<float>(m_Area.PixelCount(), NAN));
  }

  const Area& AreaInStack() const { return m_Area; }

  void Take(const Area& rows, const BlockView& pixels)
  {
    const PlanView& plan = m_Plan.View();
    const Area shared = m_Area.Intersect(rows);
    std::vector<float> values;
    for (int y = shared.y; y < shared.y + shared.height; ++y)
      for (int x = shared.x; x < shared.x + shared.width; ++x)
      {
        const std::ptrdiff_t pixel = rows.IndexOf(x, y);
        for (std::size_t chip = 0; chip < m_Ranges.size(); ++chip)
        {
          values.clear();
          for (int i = m_Ranges[chip].begin; i < m_Ranges[chip].end; ++i)
            if (const auto value =
                    static_cast<float>(LoadObservation(plan.sources, plan.observations[i], pixels, pixel));
                std::isfinite(value))
              values.push_back(value);
          m_Medians[chip][m_Area.IndexOf(x, y)] = Quantile(values, 0.5);
        }
        if (x == m_Column && y == m_Row)
          for (const int band : m_Plan.UsedBands())
            m_Pixel[band] = pixels.At(pixel, band);
      }
  }

  SiteChips Finish(const StackAccess& stack) const
  {
    // Both chips have one stretch, which a few stray values do not widen. It always holds the typical pixel.
    std::vector<float> values;
    for (const std::vector<float>& medians : m_Medians)
      std::copy_if(medians.begin(), medians.end(), std::back_inserter(values), IsValid);
    float lowest = Quantile(values, 0.01);
    float highest = Quantile(values, 0.99);
    for (const std::vector<float>& medians : m_Medians)
    {
      lowest = std::fmin(lowest, medians[m_Area.IndexOf(m_Column, m_Row)]);
      highest = std::fmax(highest, medians[m_Area.IndexOf(m_Column, m_Row)]);
    }
    PixelFiles pixel = stack.explain({m_Pixel.data(), SampleType::Float64, 1, 1, 1}, m_Column, m_Row);
    return {Paint(0, lowest, highest), Paint(1, lowest, highest), lowest, highest,
            std::move(pixel.sketch),   pixel.contradictsStored};
  }

private:
  std::optional<IndexChip> Paint(std::size_t chip, double lowest, double highest) const
  {
    constexpr int Levels = 40;
    constexpr Colour NoImage{190, 192, 196};
    const auto [begin, end] = m_Ranges[chip];
    if (begin == end || std::isnan(lowest))
      return std::nullopt;
    std::vector<Colour> palette(Levels + 1, NoImage);
    for (int level = 0; level < Levels; ++level)
      palette[level] = ColourOfIndex(level / (Levels - 1.0));
    std::vector<std::uint8_t> cells;
    for (const float value : m_Medians[chip])
    {
      const double share = highest > lowest ? std::clamp((value - lowest) / (highest - lowest), 0.0, 1.0) : 0.5;
      cells.push_back(static_cast<std::uint8_t>(std::isnan(value) ? Levels : std::lround(share * (Levels - 1))));
    }
    const std::vector<Moment>& moments = m_Plan.Observations();
    return IndexChip{m_Site.viewport.Paint(std::move(cells), m_Area.width, palette), moments[begin].Day(),
                     moments[end - 1].Day(), static_cast<std::size_t>(end - begin)};
  }

  const ChipSite& m_Site;
  const Plan& m_Plan;
  Area m_Area;
  int m_Column, m_Row;
  /** These are for the chip before the change, and for the one after it. */
  std::array<ObservationRange, 2> m_Ranges;
  std::array<std::vector<float>, 2> m_Medians;
  std::vector<double> m_Pixel;
};
} // namespace

std::pair<ObservationRange, ObservationRange> ChooseBeforeAndAfter(const std::vector<int>& days, const DaySpan& change)
{
  // A break is confirmed only some scenes after the change, so the months before its date may show it already.
  constexpr int HalfYear = 183, Delay = 90, FewestDates = 3;
  const auto firstFrom = [&](double day)
  { return static_cast<int>(std::lower_bound(days.begin(), days.end(), day) - days.begin()); };
  ObservationRange after{firstFrom(change.last), firstFrom(change.last + HalfYear)};
  after.end = std::min(static_cast<int>(days.size()), std::max(after.end, after.begin + FewestDates));

  const int reach = after.end > after.begin ? days[after.end - 1] - change.last : HalfYear;
  const int season = std::clamp(reach, HalfYear / 2, HalfYear);
  const double years = std::ceil((change.last + season - (change.first - Delay)) / 365.25);
  const double start = change.last - 365.25 * years;
  ObservationRange before{firstFrom(start), firstFrom(start + season)};
  before.begin = std::max(0, std::min(before.begin, before.end - FewestDates));
  // A stack that begins later than that gives its first dates.
  if (before.end == 0)
    before.end = std::min(FewestDates, firstFrom(change.first));
  return {before, after};
}

std::vector<SiteChips> ReadChips(const StackAccess& stack, const Grid& grid, const std::vector<ChipSite>& sites)
{
  const Area result = FindInStack(grid, stack.grid);
  std::vector<int> days;
  for (const Moment& moment : stack.plan.Observations())
    days.push_back(DayOf(moment.Day()));
  std::vector<ChipCollector> collectors;
  collectors.reserve(sites.size());
  std::vector<Area> areas;
  areas.reserve(sites.size());
  for (const ChipSite& site : sites)
    areas.push_back(collectors.emplace_back(site, result, stack.plan, days).AreaInStack());

  stack.read(areas,
             [&](const Area& rows, const BlockView& pixels)
             {
               for (ChipCollector& collector : collectors)
                 collector.Take(rows, pixels);
             });
  std::vector<SiteChips> chips(sites.size());
  std::transform(collectors.begin(), collectors.end(), chips.begin(),
                 [&](const ChipCollector& collector) { return collector.Finish(stack); });
  return chips;
}
} // namespace bfast::maps
