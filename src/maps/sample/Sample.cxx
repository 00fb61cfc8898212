#include "maps/sample/Sample.h"

#include "core/Random.h"
#include "maps/Findings.h"
#include "maps/sample/Lottery.h"
#include "report/Figures.h"
#include "text/Text.h"

namespace bfast::maps
{
namespace
{
/** Gives one more point to the stratum that lags furthest behind its share, among those with a pixel left. Only the
 * points above the minimum count towards a share. */
void AddPointByArea(int minimum, std::vector<Sample::Stratum>& strata)
{
  double hectares = 0;
  int shared = 1;
  for (const Sample::Stratum& stratum : strata)
    if (stratum.pointCount < stratum.pixelCount)
    {
      hectares += stratum.hectares;
      shared += stratum.pointCount - minimum;
    }
  Sample::Stratum* neediest = nullptr;
  double most = -HUGE_VAL;
  for (Sample::Stratum& stratum : strata)
    if (const double lag = shared * stratum.hectares / hectares - (stratum.pointCount - minimum);
        stratum.pointCount < stratum.pixelCount && lag > most)
    {
      most = lag;
      neediest = &stratum;
    }
  if (neediest != nullptr)
    ++neediest->pointCount;
}

void PlacePoints(const ClassMap& map, std::vector<Sample::Point>& points)
{
  Points centres;
  for (const Sample::Point& point : points)
  {
    centres.x.push_back(point.column + 0.5);
    centres.y.push_back(point.row + 0.5);
  }
  centres.Apply(map.GetGrid().transform);
  Points degrees = centres;
  const GdalErrors quiet;
  degrees.Apply(Projections().Between(map.GetGrid().crs, SRS_WKT_WGS84_LAT_LONG));
  // Eight decimals are a millimetre.
  const auto round = [](double angle) { return std::round(angle * 1e8) / 1e8; };
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    Sample::Point& point = points[i];
    if (!(std::abs(degrees.y[i]) <= 90))
      Fail(map.Name(), " has a class at column ", point.column, ", row ", point.row,
           ", which lies nowhere on Earth. Check its coordinate system and its no-data value.");
    point.x = centres.x[i];
    point.y = centres.y[i];
    point.longitude = round(std::remainder(degrees.x[i], 360));
    point.latitude = round(degrees.y[i]);
  }
}

std::vector<std::string> WarnOfDesign(const SampleDesign& design, const Sample& sample)
{
  std::vector<std::string> warnings;
  std::vector<std::string> lone;
  for (const Sample::Stratum& stratum : sample.strata)
    if (stratum.pixelCount == 1)
      lone.push_back(stratum.Name());
  if (!lone.empty())
    warnings.push_back("These strata have only one pixel: " + ListSome(lone) +
                       ". BFASTEstimate needs two labels in each, so drop such specks before you label, as with "
                       "-minarea of BFASTPatches.");
  if (static_cast<int>(sample.points.size()) < design.count)
    warnings.push_back(Concatenate("count is ", design.count, ", but the map has only ",
                                   CountOf(sample.points.size(), "pixel"), " with a class. All are in the sample."));
  if (design.buffer > 0 && sample.strata.back().id != BufferStratum)
    warnings.emplace_back("There is no buffer stratum, as no pixel of class 0 lies near one of another class.");
  return warnings;
}
} // namespace

void AllocatePoints(const SampleDesign& design, std::vector<Sample::Stratum>& strata)
{
  int needed = 0;
  for (Sample::Stratum& stratum : strata)
  {
    stratum.pointCount = static_cast<int>(std::min<std::int64_t>(design.minimum, stratum.pixelCount));
    needed += stratum.pointCount;
  }
  if (needed > design.count)
    Fail("count is ", design.count, ", but with a minimum of ", design.minimum, " in each, the ", strata.size(),
         " strata need ", needed, " points. Raise count, or lower minimum.");
  for (int given = needed; given < design.count; ++given)
    AddPointByArea(design.minimum, strata);
  // A stratum with one point has no variance, and without any point its hectares would be missing from the estimate.
  for (const Sample::Stratum& stratum : strata)
    if (stratum.pointCount < std::min<std::int64_t>(2, stratum.pixelCount))
      Fail("The stratum ", stratum.Name(), " would get ", CountOf(stratum.pointCount, "point"),
           ", but an estimate needs two in each. Raise minimum.");
}

Sample DrawSample(ClassMap& map, const SampleDesign& design, const Progress& progress)
{
  Lottery lottery(map, RandomBits(design.seed, 0), design.count);
  map.VisitStrata(
      design.buffer, [&](const Area& rows, const std::int32_t* strata) { lottery.Enter(rows, strata); }, progress);
  std::vector<Lottery::Result> results = lottery.Finish();
  if (results.empty())
    Fail(map.Name(), " has no pixel to draw: all of it is no-data, or hidden by the mask.");
  std::stable_partition(results.begin(), results.end(), [](auto& result) { return result.stratum != BufferStratum; });

  Sample sample;
  sample.seed = design.seed;
  for (const Lottery::Result& result : results)
    sample.strata.push_back({result.stratum, result.pixelCount, result.hectares});
  AllocatePoints(design, sample.strata);
  const Area extent = map.GetGrid().Extent();
  for (std::size_t stratum = 0; stratum < results.size(); ++stratum)
    for (int i = 0; i < sample.strata[stratum].pointCount; ++i)
    {
      const std::int64_t pixel = results[stratum].winners[i];
      sample.points.push_back(
          {stratum, static_cast<int>(pixel % extent.width), static_cast<int>(pixel / extent.width)});
    }
  // The points are shuffled with new random numbers. Sorted by their lots, those of large strata would come first.
  const auto turnOf = [&, stream = RandomBits(design.seed, 1)](const Sample::Point& point)
  { return RandomBits(stream, extent.IndexOf(point.column, point.row)); };
  std::sort(sample.points.begin(), sample.points.end(),
            [&](auto& one, auto& other) { return turnOf(one) < turnOf(other); });
  PlacePoints(map, sample.points);
  sample.warnings = WarnOfDesign(design, sample);
  return sample;
}

VectorOutput::Layer DescribeSampleLayer(const std::string& crs)
{
  const std::vector<VectorOutput::Field> fields{
      {"id", OFTInteger},     {"stratum", OFTString}, {"stratum_ha", OFTReal}, {"map", OFTInteger},
      {"longitude", OFTReal}, {"latitude", OFTReal},  {"reference", OFTString}};
  return {"sample", crs, fields, false, wkbPoint};
}

std::vector<VectorOutput::Value> FieldsOfPoint(const Sample& sample, std::size_t index)
{
  const Sample::Point& point = sample.points[index];
  const Sample::Stratum& stratum = sample.strata[point.stratum];
  return {static_cast<std::int64_t>(index + 1),
          stratum.Name(),
          RoundHectares(stratum.hectares),
          std::int64_t{stratum.Class()},
          point.longitude,
          point.latitude,
          {}};
}

void WritePoints(const Sample& sample, VectorOutput& file)
{
  for (std::size_t i = 0; i < sample.points.size(); ++i)
    file.Add(FieldsOfPoint(sample, i), OGRGeometryUniquePtr(new OGRPoint(sample.points[i].x, sample.points[i].y)));
  file.Close();
}

std::vector<std::string> DescribeStrata(const Sample& sample)
{
  std::vector<std::vector<std::string>> rows{{"Stratum", "Pixels", "Hectares", "Points", "Hectares a point"}};
  for (const Sample::Stratum& stratum : sample.strata)
    rows.push_back({stratum.Name(), FormatGrouped(static_cast<double>(stratum.pixelCount), 0),
                    FormatHectares(stratum.hectares), FormatGrouped(stratum.pointCount, 0),
                    FormatHectares(stratum.hectares / stratum.pointCount)});
  return AlignColumns(rows);
}
} // namespace bfast::maps
