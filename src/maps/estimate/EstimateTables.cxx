#include "maps/estimate/EstimateTables.h"

#include "bfast/Error.h"
#include "maps/Findings.h"
#include "output/VectorOutput.h"
#include "report/Figures.h"
#include "text/Text.h"

#include <algorithm>

namespace bfast::maps
{
namespace
{
VectorOutput::Value ToCell(double number)
{
  return std::isnan(number) ? VectorOutput::Value() : std::round(number * 1e6) / 1e6;
}

/** The first column has the names of classes, and the others have numbers. */
VectorOutput::Layer DescribeTable(const std::string& name, const std::vector<std::string>& headings)
{
  VectorOutput::Layer layer{name, "", {}, false, wkbNone};
  for (const std::string& heading : headings)
    layer.fields.push_back({heading, layer.fields.empty() ? OFTString : OFTReal});
  return layer;
}

void AddClasses(const AreaEstimate& estimate, VectorOutput& table)
{
  for (const ClassEstimate& own : estimate.classes)
  {
    std::vector<VectorOutput::Value> cells{own.name, ToCell(own.mappedHectares)};
    for (const Interval& interval : {own.hectares, own.users, own.producers, estimate.overall})
      cells.insert(cells.end(), {ToCell(interval.value), ToCell(interval.margin)});
    table.Add(cells, nullptr);
  }
}

void AddMatrix(const AreaEstimate& estimate, VectorOutput& matrix)
{
  for (const ClassEstimate& own : estimate.classes)
  {
    std::vector<VectorOutput::Value> cells(1 + estimate.classes.size(), 0.0);
    cells[0] = own.name;
    for (const auto& [reference, hectares] : own.mappedByReference)
      cells[1 + reference] = ToCell(hectares);
    matrix.Add(cells, nullptr);
  }
}

std::string FormatArea(const Interval& hectares)
{
  return FormatHectares(hectares.value) + " +/- " + FormatHectares(hectares.margin);
}

std::string FormatAccuracy(const Interval& share)
{
  return std::isnan(share.value) ? "-" : FormatGrouped(share.value, 3) + " +/- " + FormatGrouped(share.margin, 3);
}

/** Adds the lines for a map whose class 0 is taken for no change. `calm` is the index of that class. */
void DescribeAllChange(const LabelledSample& sample, const AreaEstimate& estimate, std::size_t calm,
                       std::vector<std::string>& lines)
{
  // The intervals of single years cannot be added up. But all change is the whole less class 0, and has its interval.
  const ClassEstimate& own = estimate.classes[calm];
  const Interval change{RoundHectares(estimate.hectares - own.hectares.value), own.hectares.margin};
  lines.push_back(
      Concatenate("All classes but 0: ", FormatHectares(RoundHectares(estimate.hectares - own.mappedHectares)),
                  " ha mapped, ", FormatArea(change), " ha estimated"));
  // A stratum in which no point has changed adds nothing to the variance, however few its points are. That matters
  // where one point stands for more than a twentieth of all change, which is the limit that the guide advises.
  for (const LabelledSample::Stratum& stratum : sample.strata)
    if (const double hectaresAPoint = stratum.hectares / stratum.LabelCount();
        stratum.counts.size() == 1 && stratum.counts.count({calm, calm}) == 1 && 20 * hectaresAPoint > change.value)
      lines.push_back(
          Concatenate("No point of the stratum ", Quote(stratum.name), " has changed, but each stands for ",
                      FormatHectares(hectaresAPoint),
                      " ha. More change may be missed there than the interval shows; more points would tell."));
}
} // namespace

void WriteEstimate(const AreaEstimate& estimate, const std::string& tablePath, const std::string& matrixPath)
{
  std::list<VectorOutput> outputs;
  if (!tablePath.empty())
    AddClasses(estimate, outputs.emplace_back("out", tablePath,
                                              DescribeTable("areas", {"class", "mapped_ha", "estimated_ha",
                                                                      "estimated_ci", "users", "users_ci", "producers",
                                                                      "producers_ci", "overall", "overall_ci"})));
  if (!matrixPath.empty())
  {
    std::vector<std::string> headings{"map"};
    for (const ClassEstimate& own : estimate.classes)
      headings.push_back("reference_" + own.name);
    AddMatrix(estimate, outputs.emplace_back("matrix", matrixPath, DescribeTable("matrix", headings)));
  }
  for (VectorOutput& output : outputs)
    output.Close();
  for (VectorOutput& output : outputs)
    output.Commit();
}

std::vector<std::string> DescribeEstimate(const LabelledSample& sample, const AreaEstimate& estimate)
{
  std::vector<std::vector<std::string>> rows{
      {"Class", "Mapped ha", "Estimated ha", "User's accuracy", "Producer's accuracy"}};
  for (const ClassEstimate& own : estimate.classes)
    rows.push_back({Printable(own.name), FormatHectares(own.mappedHectares), FormatArea(own.hectares),
                    FormatAccuracy(own.users), FormatAccuracy(own.producers)});
  std::vector<std::string> lines = AlignColumns(rows);
  const auto calm = std::find(sample.classes.begin(), sample.classes.end(), "0");
  if (calm != sample.classes.end())
    DescribeAllChange(sample, estimate, calm - sample.classes.begin(), lines);
  lines.push_back("Overall accuracy: " + FormatAccuracy(estimate.overall) + " in " + FormatHectares(estimate.hectares) +
                  " ha. All intervals are of 95%.");
  return lines;
}

std::vector<std::string> WarnOfIntervals(const AreaEstimate& estimate)
{
  std::vector<std::string> narrow;
  for (const ClassEstimate& own : estimate.classes)
    if (own.hectares.margin == 0)
      narrow.push_back(Quote(own.name));
  if (narrow.empty())
    return {};
  return {"The interval has no width for " + ListSome(narrow) +
          ", because all points of each stratum agree on them. That does not make the area exact: the sample is too "
          "small to show the map's errors."};
}
} // namespace bfast::maps
