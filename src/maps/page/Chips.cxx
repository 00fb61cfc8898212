#include "maps/page/Chips.h"

namespace bfast::maps
{
namespace
{
/** Takes the share of the values that lie below the one that is wanted. It reorders them. */
float Quantile(std::vector<float>& values, double share)
{
  if (values.empty())
    return NAN;
  const auto nth = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), nth, values.end());
  return *nth;
}

/** Takes those of the rows' pixels that lie in the site. Threads may give it different pixels at once. */
void Collect(const Plan& plan, const Area& rows, const BlockView& pixels, const ChipSite& site, SiteValues& found)
{
  const PlanView& view = plan.View();
  const Area shared = site.area.Intersect(rows);
  std::vector<float> values;
  for (int y = shared.y; y < shared.y + shared.height; ++y)
    for (int x = shared.x; x < shared.x + shared.width; ++x)
    {
      const std::ptrdiff_t pixel = rows.IndexOf(x, y);
      for (std::size_t chip = 0; chip < site.ranges.size(); ++chip)
      {
        values.clear();
        for (int i = site.ranges[chip].begin; i < site.ranges[chip].end; ++i)
          if (const auto value = static_cast<float>(LoadObservation(view.sources, view.observations[i], pixels, pixel));
              std::isfinite(value))
            values.push_back(value);
        found.medians[chip][site.area.IndexOf(x, y)] = Quantile(values, 0.5);
      }
      if (x == site.column && y == site.row)
        for (const int band : plan.UsedBands())
          found.bands[band] = pixels.At(pixel, band);
    }
}
} // namespace

std::vector<int> DaysOfObservations(const Plan& plan)
{
  std::vector<int> days;
  for (const Moment& moment : plan.Observations())
    days.push_back(DayOf(moment.Day()));
  return days;
}

int FirstFrom(const std::vector<int>& days, double day)
{
  return static_cast<int>(std::lower_bound(days.begin(), days.end(), day) - days.begin());
}

std::vector<SiteValues> ReadSites(const StackAccess& stack, const std::vector<ChipSite>& sites)
{
  std::vector<SiteValues> found(sites.size());
  std::vector<Area> areas(sites.size());
  for (std::size_t i = 0; i < sites.size(); ++i)
  {
    areas[i] = sites[i].area;
    found[i].medians.assign(sites[i].ranges.size(), std::vector<float>(areas[i].PixelCount(), NAN));
    found[i].bands.assign(stack.plan.InputBandCount(), NAN);
  }
  stack.read(areas,
             [&](const Area& rows, const BlockView& pixels)
             {
               for (std::size_t i = 0; i < sites.size(); ++i)
                 Collect(stack.plan, rows, pixels, sites[i], found[i]);
             });
  return found;
}

Stretch StretchOver(std::vector<float> values)
{
  values.erase(std::remove_if(values.begin(), values.end(), std::not_fn(IsValid)), values.end());
  return {Quantile(values, 0.01), Quantile(values, 0.99)};
}

IndexChip PaintChip(const Viewport& viewport, const std::vector<float>& medians, const Stretch& stretch,
                    const Plan& plan, const ObservationRange& range)
{
  constexpr int Levels = 40;
  constexpr Colour NoImage{190, 192, 196};
  std::vector<Colour> palette(Levels + 1, NoImage);
  for (int level = 0; level < Levels; ++level)
    palette[level] = ColourOfIndex(level / (Levels - 1.0));
  const auto [lowest, highest] = stretch;
  std::vector<std::uint8_t> cells;
  for (const float value : medians)
  {
    const double share = highest > lowest ? std::clamp((value - lowest) / (highest - lowest), 0.0, 1.0) : 0.5;
    cells.push_back(static_cast<std::uint8_t>(std::isnan(value) ? Levels : std::lround(share * (Levels - 1))));
  }
  const std::vector<Moment>& moments = plan.Observations();
  return {viewport.Paint(std::move(cells), viewport.GetArea().width, palette), moments[range.begin].Day(),
          moments[range.end - 1].Day(), static_cast<std::size_t>(range.end - range.begin)};
}
} // namespace bfast::maps
