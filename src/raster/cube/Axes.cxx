#include "raster/cube/Axes.h"

#include "bfast/Error.h"
#include "raster/NetcdfLabels.h"
#include "text/Text.h"

#include <algorithm>

namespace bfast
{
namespace
{
enum class Role
{
  Unknown,
  Time,
  Y,
  X
};

bool IsAmong(const std::string& word, std::initializer_list<std::string_view> words)
{
  return std::find(words.begin(), words.end(), Lowercase(word)) != words.end();
}

bool CountsTime(const GDALMDArray& array)
{
  const std::string units = Lowercase(ItemOrEmpty(AttributesOf(array), "units"));
  const auto holds = [&](std::string_view word) { return units.find(word) != std::string::npos; };
  return std::any_of(EpochWords.begin(), EpochWords.end(), holds) || holds(" as %");
}

Role RoleOfName(const std::string& name)
{
  if (IsAmong(name,
              {"x", "lon", "long", "longitude", "easting", "eastings", "east", "xc", "rlon", "xdim", "col", "cols",
               "column", "columns", "projection_x_coordinate", "grid_longitude", "degrees_east", "degree_east"}))
    return Role::X;
  if (IsAmong(name, {"y", "lat", "latitude", "northing", "northings", "north", "yc", "rlat", "ydim", "row", "rows",
                     "projection_y_coordinate", "grid_latitude", "degrees_north", "degree_north"}))
    return Role::Y;
  return IsAmong(name, {"t", "time", "times", "date", "dates", "datetime"}) ? Role::Time : Role::Unknown;
}

/** The attributes of its coordinates decide, or else its name. */
Role RoleOf(const GDALDimension& dimension, const ArrayPointer& values)
{
  if (values && CountsTime(*values))
    return Role::Time;
  const Metadata attributes = values ? AttributesOf(*values) : Metadata();
  for (const char* key : {"axis", "standard_name", "units"})
    if (const Role role = RoleOfName(ItemOrEmpty(attributes, key)); role != Role::Unknown)
      return role;
  return RoleOfName(dimension.GetName());
}
} // namespace

CubeAxes::CubeAxes(const ArrayFile& file, const GDALMDArray& array)
{
  const auto& dimensions = array.GetDimensions();
  const auto count = static_cast<int>(dimensions.size());
  // xarray keeps the time of a selection, or of scenes along another dimension, as such a further coordinate.
  std::vector<ArrayPointer> clocks = file.ListNamedBy(array, "coordinates");
  clocks.erase(std::remove_if(clocks.begin(), clocks.end(), [](const auto& named) { return !CountsTime(*named); }),
               clocks.end());
  std::stable_partition(clocks.begin(), clocks.end(),
                        [](auto& named) { return RoleOfName(named->GetName()) == Role::Time; });

  for (int i = 0; i < count; ++i)
  {
    ArrayPointer values = dimensions[i]->GetIndexingVariable();
    if (values && (values->GetDimensionCount() != 1 || values->GetTotalElementsCount() != dimensions[i]->GetSize()))
      values = nullptr;
    for (const ArrayPointer& clock : clocks)
      if (clock->GetDimensionCount() == 1 && clock->GetDimensions()[0]->GetName() == dimensions[i]->GetName() &&
          !(values && CountsTime(*values)))
        values = clock;
    coordinates.push_back(values);
    const Role role = RoleOf(*dimensions[i], values);
    if (int& axis = role == Role::Time ? time : role == Role::Y ? y : x; role != Role::Unknown && axis < 0)
      axis = i;
  }

  // What nothing marks follows the convention: time, rows, columns.
  const auto isFree = [&](int i) { return i != time && i != y && i != x; };
  for (int* axis : {&x, &y})
    for (int i = count - 1; i >= 0 && *axis < 0; --i)
      *axis = isFree(i) ? i : -1;
  if (y < 0 || x < 0)
    return;
  for (int i = 0; i < count; ++i)
    if (isFree(i) && dimensions[i]->GetSize() != 1)
    {
      if (time < 0)
        time = i;
      else if (++extraCount == 1)
        extra = i;
    }
  const auto single =
      std::find_if(clocks.begin(), clocks.end(), [](auto& named) { return named->GetDimensionCount() == 0; });
  times = time >= 0 ? coordinates[time] : single != clocks.end() ? *single : nullptr;
}
} // namespace bfast
