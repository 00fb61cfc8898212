#include "raster/Place.h"

#include "bfast/Error.h"
#include "text/Text.h"

#include <ogr_spatialref.h>

#include <algorithm>
#include <cmath>

namespace bfast
{
namespace
{
std::array<double, 2> PointAt(const std::array<double, 6>& transform, double x, double y)
{
  return {transform[0] + x * transform[1] + y * transform[2], transform[3] + x * transform[4] + y * transform[5]};
}
} // namespace

Place Place::Of(const StackDescription& stack)
{
  return {stack.geoTransform, stack.controlPoints, stack.rpc, stack.crs};
}

Place Place::Of(GDALDataset& dataset)
{
  Place place;
  if (std::array<double, 6> transform{}; dataset.GetGeoTransform(transform.data()) == CE_None)
    place.geoTransform = transform;
  // Some formats give the identity where they have no transform.
  if (place.geoTransform == std::array<double, 6>{0, 1, 0, 0, 0, 1} && dataset.GetGCPCount() > 0)
    place.geoTransform.reset();
  for (int i = 0; !place.geoTransform && i < dataset.GetGCPCount(); ++i)
  {
    const GDAL_GCP& point = dataset.GetGCPs()[i];
    place.controlPoints.push_back({point.dfGCPPixel, point.dfGCPLine, point.dfGCPX, point.dfGCPY, point.dfGCPZ});
  }
  const char* crs = place.controlPoints.empty() ? dataset.GetProjectionRef() : dataset.GetGCPProjection();
  place.crs = crs != nullptr ? crs : "";
  AddItems(dataset.GetMetadata("RPC"), place.rpc);
  return place;
}

void Place::SetOn(StackDescription& stack) const
{
  stack.geoTransform = geoTransform;
  stack.controlPoints = controlPoints;
  stack.rpc = rpc;
  stack.crs = crs;
}

void Place::SetOn(GDALDataset& dataset) const
{
  if (std::optional<std::array<double, 6>> transform = geoTransform)
    dataset.SetGeoTransform(transform->data());
  std::string noText;
  std::vector<GDAL_GCP> points(controlPoints.size());
  std::transform(controlPoints.begin(), controlPoints.end(), points.begin(),
                 [&](const ControlPoint& point) {
                   return GDAL_GCP{noText.data(), noText.data(), point.column, point.row, point.x, point.y, point.z};
                 });
  if (!points.empty())
    dataset.SetGCPs(static_cast<int>(points.size()), points.data(), crs.c_str());
  else if (!crs.empty())
    dataset.SetProjection(crs.c_str());
  if (!rpc.empty())
    dataset.SetMetadata(ToItems(rpc).List(), "RPC");
}

Place Place::Cut(int x, int y, double factor) const
{
  Place part = *this;
  if (geoTransform)
  {
    const std::array<double, 6>& whole = *geoTransform;
    const auto [left, top] = PointAt(whole, x, y);
    part.geoTransform = {left, whole[1] * factor, whole[2] * factor, top, whole[4] * factor, whole[5] * factor};
  }
  for (ControlPoint& point : part.controlPoints)
  {
    point.column = (point.column - x) / factor;
    point.row = (point.row - y) / factor;
  }
  for (auto& [key, text] : part.rpc)
  {
    // These count from the centre of the first pixel.
    if (key == "SAMP_OFF" || key == "LINE_OFF")
      text = FormatNumber((CPLAtof(text.c_str()) + 0.5 - (key == "SAMP_OFF" ? x : y)) / factor - 0.5);
    if (key == "SAMP_SCALE" || key == "LINE_SCALE")
      text = FormatNumber(CPLAtof(text.c_str()) / factor);
  }
  return part;
}

bool Place::IsUpright() const
{
  return controlPoints.empty() && rpc.empty() &&
         (!geoTransform || ((*geoTransform)[2] == 0 && (*geoTransform)[4] == 0));
}

std::string Place::Compare(const Place& other, int width, int height) const
{
  if (geoTransform && !other.geoTransform)
    return "no origin and pixel size";
  for (const auto& [x, y] : {std::pair(0, 0), std::pair(width, 0), std::pair(0, height)})
  {
    if (!geoTransform)
      break;
    const std::array<double, 2> ours = PointAt(*geoTransform, x, y);
    const std::array<double, 2> theirs = PointAt(*other.geoTransform, x, y);
    if (!(std::hypot(ours[0] - theirs[0], ours[1] - theirs[1]) <=
          0.01 * std::hypot((*geoTransform)[1], (*geoTransform)[4])))
      return Concatenate("a corner at (", theirs[0], ", ", theirs[1], "), not at (", ours[0], ", ", ours[1], ')');
  }
  const auto isNear = [](const ControlPoint& a, const ControlPoint& b)
  {
    return std::hypot(a.column - b.column, a.row - b.row) <= 0.01 &&
           std::hypot(a.x - b.x, a.y - b.y) <= 1e-8 * std::hypot(a.x, a.y);
  };
  if (!std::equal(controlPoints.begin(), controlPoints.end(), other.controlPoints.begin(), other.controlPoints.end(),
                  isNear))
    return "other control points, or none";
  for (const char* key : {"SAMP_OFF", "LINE_OFF", "LAT_OFF", "LONG_OFF"})
    if (rpc.count(key) != 0 && (other.rpc.count(key) == 0 ||
                                std::abs(CPLAtof(rpc.at(key).c_str()) - CPLAtof(other.rpc.at(key).c_str())) > 1e-6))
      return "other RPCs, or none";
  return {};
}

bool IsSameCrs(const std::string& first, const std::string& second)
{
  if (first.empty() || second.empty() || first == second)
    return true;
  const OGRSpatialReference other(second.c_str());
  return OGRSpatialReference(first.c_str()).IsSame(&other) != 0;
}

std::string CompareGrids(const StackDescription& first, const StackDescription& second)
{
  if (first.width != second.width || first.height != second.height)
    return Concatenate(second.width, " x ", second.height, " pixels, not ", first.width, " x ", first.height);
  if (!IsSameCrs(first.crs, second.crs))
  {
    const OGRSpatialReference ours(first.crs.c_str());
    const OGRSpatialReference theirs(second.crs.c_str());
    return Concatenate("the CRS ", Quote(theirs.GetName() != nullptr ? theirs.GetName() : ""), ", not ",
                       Quote(ours.GetName() != nullptr ? ours.GetName() : ""));
  }
  if (!first.geoTransform && second.geoTransform)
    return "an origin and a pixel size, which the other lacks";
  return Place::Of(first).Compare(Place::Of(second), first.width, first.height);
}
} // namespace bfast
