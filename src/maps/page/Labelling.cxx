#include "maps/page/Labelling.h"

#include "maps/page/Chips.h"
#include "maps/page/Names.h"
#include "output/Identity.h"
#include "text/Text.h"

namespace bfast::maps
{
namespace
{
constexpr int PixelsAcrossChip = 21;

/** The line runs just outside the pixel, whose colour it would otherwise hide. */
svg::Path TraceAround(const Points& corners, const Viewport& viewport)
{
  constexpr double Clearance = 24;
  const svg::Point middle = viewport.At((corners.x[0] + corners.x[2]) / 2, (corners.y[0] + corners.y[2]) / 2);
  svg::Path path;
  for (std::size_t i = 0; i < corners.x.size(); ++i)
  {
    const auto [x, y] = viewport.At(corners.x[i], corners.y[i]);
    const double growth = Clearance / std::hypot(x - middle.x, y - middle.y);
    const svg::Point outside{x + growth * (x - middle.x), y + growth * (y - middle.y)};
    if (i == 0)
      path.MoveTo(outside);
    else
      path.LineTo(outside);
  }
  return path;
}

/** This reads and draws what the stack shows of each point. */
class PointEvidence
{
public:
  PointEvidence(const Sample& sample, const Grid& map, const DaySpan& period, const StackAccess& stack)
    : m_Stack(stack), m_Sizes(RequirePlace(stack.grid, "The stack")), m_Period(period), m_Placed(sample.points.size())
  {
    const std::vector<ObservationRange> ranges = ChooseDates();
    Placement placement(map.crs, stack.grid);
    const GdalErrors quiet;
    for (std::size_t i = 0; i < sample.points.size(); ++i)
    {
      const Sample::Point& point = sample.points[i];
      const auto [x, y] = placement.InPixels(point.x, point.y);
      if (!(x >= 0 && x < stack.grid.width && y >= 0 && y < stack.grid.height))
        continue;
      const Area pixel{static_cast<int>(x), static_cast<int>(y), 1, 1};
      m_Placed[i] = {m_Sites.size(), CornersInStack(point, map, placement)};
      m_Sites.push_back({Surround(pixel, stack.grid, m_Sizes, 0, PixelsAcrossChip), pixel.x, pixel.y, ranges});
    }
    m_Values = ReadSites(stack, m_Sites);
    FindStretches();
  }

  const Stretch& ColourStretch() const { return m_Colours; }

  /** Gives the point with that index its plot and its chips. */
  void Show(std::size_t index, LabelPoint& point) const
  {
    const std::optional<Placed>& placed = m_Placed[index];
    if (!placed)
      return;
    const ChipSite& site = m_Sites[placed->site];
    const SiteValues& values = m_Values[placed->site];
    const Curve series = SeriesOf(values);
    const std::pair period(Moment(m_Period.FirstDate()).Time(), Moment(DateOfDayNumber(m_Period.last + 1)).Time());
    if (std::any_of(series.begin(), series.end(), [](const CurvePoint& seen) { return std::isfinite(seen.value); }))
      point.plot = DrawSeriesSvg({series, {}}, {m_Stack.index, {}, period, m_Axis});
    const Viewport viewport(m_Stack.grid, m_Sizes, site.area, ChipUnits);
    for (std::size_t chip = 0; chip < m_ChipNames.size(); ++chip)
      point.namedChips.emplace_back(
          m_ChipNames[chip], PaintChip(viewport, values.medians[chip], m_Colours, m_Stack.plan, site.ranges[chip]));
    point.outline = TraceAround(placed->corners, viewport);
  }

private:
  struct Placed
  {
    std::size_t site;
    Points corners;
  };

  static Points CornersInStack(const Sample::Point& point, const Grid& map, Placement& placement)
  {
    const double x = point.column;
    const double y = point.row;
    Points corners{{x, x + 1, x + 1, x}, {y, y, y + 1, y + 1}};
    corners.Apply(map.transform);
    for (std::size_t i = 0; i < corners.x.size(); ++i)
    {
      const auto [column, row] = placement.InPixels(corners.x[i], corners.y[i]);
      corners.x[i] = column;
      corners.y[i] = row;
    }
    return corners;
  }

  /** Chooses the dates of the plot, and returns those of each chip. */
  std::vector<ObservationRange> ChooseDates()
  {
    const std::vector<int> days = DaysOfObservations(m_Stack.plan);
    // Decades of history would squeeze the period into a corner of the plot.
    constexpr int FiveYears = 1826;
    m_Plotted = {FirstFrom(days, m_Period.first - FiveYears), FirstFrom(days, m_Period.last + FiveYears)};
    std::vector<ObservationRange> ranges;
    for (const ChipTime& time : ChooseChipTimes(m_Period, {days.front(), days.back()}))
      if (const ObservationRange range{FirstFrom(days, time.days.first), FirstFrom(days, time.days.last + 1)};
          range.begin < range.end)
      {
        ranges.push_back(range);
        m_ChipNames.push_back(time.name);
      }
    return ranges;
  }

  Curve SeriesOf(const SiteValues& values) const
  {
    const PlanView& plan = m_Stack.plan.View();
    Curve series;
    for (int i = m_Plotted.begin; i < m_Plotted.end; ++i)
      series.push_back({m_Stack.plan.Observations()[i].Time(),
                        LoadObservation(plan.sources, plan.observations[i], values.Pixel(), 0)});
    return series;
  }

  /** All points share their colours and their axis. On a scale of its own, the noise of a calm place would look like
   * change. */
  void FindStretches()
  {
    // The points are in random order, so the first ones stand for all.
    constexpr std::size_t MostSites = 300;
    std::vector<float> medians;
    std::vector<float> observations;
    for (std::size_t site = 0; site < std::min(MostSites, m_Values.size()); ++site)
    {
      for (const std::vector<float>& chip : m_Values[site].medians)
        medians.insert(medians.end(), chip.begin(), chip.end());
      for (const CurvePoint& seen : SeriesOf(m_Values[site]))
        observations.push_back(static_cast<float>(seen.value));
    }
    m_Axis = StretchOver(std::move(observations));
    // Changed land may be so rare in the chips that it counts as stray values, so the colours span the points' series
    // too.
    m_Colours = StretchOver(std::move(medians));
    m_Colours.Include(m_Axis.lowest);
    m_Colours.Include(m_Axis.highest);
  }

  const StackAccess& m_Stack;
  PixelSizes m_Sizes;
  DaySpan m_Period;
  ObservationRange m_Plotted;
  std::vector<std::string> m_ChipNames;
  /** Only the points that lie in the stack have a site. */
  std::vector<std::optional<Placed>> m_Placed;
  std::vector<ChipSite> m_Sites;
  std::vector<SiteValues> m_Values;
  Stretch m_Colours, m_Axis;
};

/** Returns the name under which the browser stores the labels. It stays the same when only the numbers of points
 * change. */
std::string NameStore(const Sample& sample, const LabelTask& task)
{
  std::string identity = Concatenate(sample.seed, ' ', task.period.ToString());
  for (const Sample::Stratum& stratum : sample.strata)
    identity += Concatenate(' ', stratum.id, ' ', stratum.pixelCount);
  return "BFASTSample " + DigestText(identity);
}

LabelPoint DescribePoint(const Sample& sample, std::size_t index)
{
  std::vector<std::string> cells;
  for (const VectorOutput::Value& value : FieldsOfPoint(sample, index))
    cells.push_back(VectorOutput::ToText(value));
  const Sample::Point& point = sample.points[index];
  return {Join(cells, ","), VectorOutput::ToText(point.longitude), VectorOutput::ToText(point.latitude)};
}
} // namespace

LabellingPage MakeLabellingPage(const Sample& sample, const ClassMap& map, const LabelTask& task,
                                const StackAccess& stack)
{
  const PointEvidence evidence(sample, map.GetGrid(), task.period, stack);
  std::vector<std::string> headings;
  for (const VectorOutput::Field& field : DescribeSampleLayer("").fields)
    headings.push_back(field.name);
  LabelPage page{"Labelling a sample of " + ShortNameOf(map.Name()),
                 task.question,
                 task.period.ToString(),
                 stack.index,
                 evidence.ColourStretch(),
                 task.choices,
                 Join(headings, ","),
                 NameStore(sample, task),
                 {}};
  std::vector<std::string> unseen;
  for (std::size_t i = 0; i < sample.points.size(); ++i)
  {
    LabelPoint point = DescribePoint(sample, i);
    evidence.Show(i, point);
    if (point.plot.empty())
      unseen.push_back(std::to_string(i + 1));
    page.cards.push_back(WritePointCard(point));
  }
  if (unseen.size() == sample.points.size())
    Fail("The stack that the result in -like was made from has no clear image of any point. Check that it is of the "
         "same place and time as ",
         map.Name(), '.');

  LabellingPage made{WriteLabelPage(page), {}};
  if (!unseen.empty())
    made.warnings.push_back(Concatenate("The stack has no clear image of ", CountOf(unseen.size(), "point"),
                                        ", which must be labelled from other images. Their ids are ", ListSome(unseen),
                                        '.'));
  const std::vector<int> days = DaysOfObservations(stack.plan);
  if (days.front() > task.period.first + HalfYear || days.back() < task.period.last - HalfYear)
    made.warnings.push_back("The labels are for " + task.period.ToString() +
                            ", but the page shows only the stack's dates, " +
                            DaySpan{days.front(), days.back()}.ToString() + '.');
  return made;
}
} // namespace bfast::maps
