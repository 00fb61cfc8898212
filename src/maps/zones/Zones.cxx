#include "maps/zones/Zones.h"

#include "bfast/Error.h"
#include "geo/Ground.h"
#include "geo/ValidShape.h"
#include "maps/zones/ZoneFields.h"
#include "text/NumberList.h"

#include <cmath>
#include <deque>

namespace bfast::maps
{
namespace
{
constexpr const char* SwapHint = "longitude and latitude seem swapped";

/** This gathers zones one by one, and keeps the places of those that cannot be measured. */
class ZoneReader
{
public:
  ZoneReader(const ZoneRequest& request, const Grid& grid)
    : m_Request(request), m_Extent(grid.Extent()), m_File("zones", request.file),
      m_Layers(m_File.ChooseLayers(request.layer, VectorFile::Shapes::Any, "Pick one with -layer.")),
      m_Fields(m_File, m_Layers), m_Zones{m_File.CrsOf(*m_Layers[0]), m_Fields.List(), {}, m_File.Files(), {}},
      m_Placement(m_Zones.crs, grid), m_Names(m_Fields.FindNames(request.nameField))
  {
  }

  Zones Read()
  {
    for (OGRLayer* layer : m_Layers)
      m_File.VisitFeatures(*layer, [&](OGRFeature& feature, const std::string& place) { Add(feature, *layer, place); });
    AddCircles();
    Warn();
    return std::move(m_Zones);
  }

private:
  /** The points of a zone wait until the whole column of hectares shows how its numbers are written. */
  struct WaitingPoints
  {
    std::size_t zone;
    OGRMultiPoint points;
  };

  void Add(const OGRFeature& feature, OGRLayer& layer, const std::string& place)
  {
    Zone& zone = m_Zones.list.emplace_back();
    zone.place = place;
    zone.values = m_Fields.ValuesOf(feature, layer);
    zone.name = m_Names ? VectorOutput::ToText(zone.values[*m_Names]) : "";

    OGRMultiPolygon polygons;
    OGRMultiPoint points;
    bool hasLine = false;
    const OGRGeometry* geometry = feature.GetGeometryRef();
    const auto sort = [&](const OGRGeometry& part)
    {
      hasLine = hasLine || part.getDimension() == 1;
      if (part.getDimension() == 2)
        polygons.addGeometry(&part);
      else if (part.getDimension() == 0)
        points.addGeometry(&part);
    };
    if (geometry != nullptr)
      VisitParts(*geometry, sort);

    if (geometry != nullptr && m_Placement.ExceedsDegrees(*geometry))
      Reject(zone, SeemsSwapped(*geometry) ? Concatenate("a latitude beyond 90 degrees; ", SwapHint)
                                           : "coordinates that are not degrees, as the file says they are");
    // Beside a polygon, a point only says where its label goes.
    else if (polygons.IsEmpty() == 0)
      Place(zone, polygons);
    else if (hasLine)
      Reject(zone, "a line, which has no area");
    else if (points.IsEmpty() == 0)
      m_Waiting.push_back({m_Zones.list.size() - 1, points});
    else
      Reject(zone, "no geometry");
  }

  std::vector<double> ReadHectaresOfPoints() const
  {
    const std::optional<std::size_t> column = m_Fields.FindHectares();
    std::vector<PlacedText> texts;
    for (const WaitingPoints& waiting : m_Waiting)
    {
      const Zone& zone = m_Zones.list[waiting.zone];
      texts.push_back({column ? VectorOutput::ToText(zone.values[*column]) : "", zone.place});
    }
    const std::string source = m_File.Shown() + (column ? ", field " + Quote(m_Zones.fields[*column].name) : "");
    std::vector<double> hectares = ReadNumbers(texts, source);
    for (std::size_t i = 0; i < hectares.size(); ++i)
    {
      if (hectares[i] <= 0)
        Fail(source, ", ", texts[i].place, ": a point cannot stand for ", hectares[i],
             " hectares. Leave the field empty to give it those of pointarea.");
      hectares[i] = std::isnan(hectares[i]) ? m_Request.pointHectares : hectares[i];
    }
    return hectares;
  }

  void AddCircles()
  {
    const std::vector<double> hectares = ReadHectaresOfPoints();
    const GdalErrors quiet;
    for (std::size_t i = 0; i < m_Waiting.size(); ++i)
    {
      OGRMultiPolygon circles;
      for (const OGRPoint* point : m_Waiting[i].points)
        circles.addGeometryDirectly(m_Placement.Circle(*point, hectares[i]).clone());
      Place(m_Zones.list[m_Waiting[i].zone], circles);
    }
  }

  void Place(Zone& zone, const OGRMultiPolygon& drawn)
  {
    std::unique_ptr<OGRMultiPolygon> shape = MakeValidShape(drawn);
    zone.isWithinGrid = true;
    for (const OGRPolygon* polygon : *shape)
    {
      zone.hectares += m_Placement.Hectares(*polygon);
      std::vector<Points> rings = m_Placement.InPixels(*polygon);
      zone.isWithinGrid = zone.isWithinGrid && !rings.empty();
      if (rings.empty())
        continue;
      Outline part(std::move(rings), m_Extent);
      zone.isWithinGrid = zone.isWithinGrid && part.IsWithinGrid();
      if (!IsEmpty(part.Bounds()))
        zone.parts.push_back(std::move(part));
    }
    if (!(zone.hectares > 0))
      return Reject(zone, std::isnan(zone.hectares) ? "coordinates off the Earth" : "a shape without area");
    if (zone.parts.empty())
    {
      const bool seemsSwapped = SeemsSwapped(*shape);
      zone.remark = Concatenate("outside the result", seemsSwapped ? Concatenate("; ", SwapHint) : "");
      m_Outside.push_back(Describe(zone));
      if (seemsSwapped)
        m_Swapped.push_back(Describe(zone));
    }
    if (m_Request.keepsShapes)
      zone.shape.reset(shape.release());
  }

  bool SeemsSwapped(const OGRGeometry& shape)
  {
    OGREnvelope box;
    shape.getEnvelope(&box);
    return m_Placement.IsOnGrid((box.MinY + box.MaxY) / 2, (box.MinX + box.MaxX) / 2);
  }

  static std::string Describe(const Zone& zone)
  {
    return zone.place + (zone.name.empty() ? "" : " (" + Quote(zone.name) + ')');
  }

  void Reject(Zone& zone, const std::string& fault)
  {
    zone.parts.clear();
    zone.hectares = 0;
    zone.remark = fault;
    m_Rejected[fault].push_back(Describe(zone));
  }

  void Warn()
  {
    std::vector<std::string>& warnings = m_Zones.warnings;
    std::size_t measured = m_Zones.list.size();
    for (const auto& [fault, places] : m_Rejected)
    {
      measured -= places.size();
      warnings.push_back(Concatenate(CountOf(places.size(), "zone"), places.size() == 1 ? " has " : " have ", fault,
                                     ": ", ListSome(places), '.'));
    }
    if (measured == 0)
      Fail(m_File.Shown(), " holds no zone that can be measured.", warnings.empty() ? "" : " ", Join(warnings, " "));
    if (m_Outside.size() == measured)
      warnings.push_back(Concatenate("All zones lie outside the result",
                                     m_Swapped.empty() ? ", also with longitude and latitude swapped. Check that they "
                                                         "are of this place, and in the coordinate system that their "
                                                         "file names."
                                                       : "."));
    else if (!m_Outside.empty())
      warnings.push_back(Concatenate(CountOf(m_Outside.size(), "zone"), m_Outside.size() == 1 ? " lies" : " lie",
                                     " outside the result: ", ListSome(m_Outside), '.'));
    if (!m_Swapped.empty())
      warnings.push_back(Concatenate("The ", SwapHint, " in ", CountOf(m_Swapped.size(), "zone"),
                                     ", which would then lie on the result: ", ListSome(m_Swapped), '.'));
  }

  const ZoneRequest& m_Request;
  Area m_Extent;
  VectorFile m_File;
  std::vector<OGRLayer*> m_Layers;
  ZoneFields m_Fields;
  Zones m_Zones;
  Placement m_Placement;
  std::optional<std::size_t> m_Names;
  std::deque<WaitingPoints> m_Waiting;
  std::map<std::string, std::vector<std::string>> m_Rejected;
  std::vector<std::string> m_Outside, m_Swapped;
};
} // namespace

Zones ReadZones(const ZoneRequest& request, const Grid& grid)
{
  return ZoneReader(request, grid).Read();
}

Zones WholeGridAsZone(const Grid& grid)
{
  Zones zones{grid.crs, {{"name", OFTString}}, std::vector<Zone>(1), {}, {}};
  Zone& zone = zones.list[0];
  zone.name = "Whole result";
  zone.values = {zone.name};
  zone.isWithinGrid = true;
  const double width = grid.width;
  const double height = grid.height;
  Points corners{{0, 0, width, width, 0}, {0, height, height, 0, 0}};
  zone.parts.emplace_back(std::vector{corners}, grid.Extent());
  corners.Apply(grid.transform);
  zone.shape.reset(OGRGeometryFactory::forceToMultiPolygon(PolygonOf(corners).clone()));
  return zones;
}
} // namespace bfast::maps
