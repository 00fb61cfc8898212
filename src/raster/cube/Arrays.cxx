#include "raster/cube/Arrays.h"

#include "bfast/Error.h"
#include "text/Text.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

namespace bfast
{
namespace
{
void AddArrayNames(GDALGroup& group, const std::string& path, std::vector<std::string>& names, int depth = 0)
{
  for (const std::string& name : group.GetMDArrayNames())
    names.push_back(Concatenate(path, '/', name));
  constexpr int DeepestGroup = 16;
  for (const std::string& name : group.GetGroupNames())
    if (const std::shared_ptr<GDALGroup> inner = group.OpenGroup(name); inner && depth < DeepestGroup)
      AddArrayNames(*inner, Concatenate(path, '/', name), names, depth + 1);
}

std::string TextOf(const GDALAttribute& attribute)
{
  if (attribute.GetDataType().GetClass() != GEDTC_NUMERIC)
  {
    const char* text = attribute.ReadAsString();
    return text != nullptr ? text : "";
  }
  const bool isFloating = GDALDataTypeIsFloating(attribute.GetDataType().GetNumericDataType()) != 0;
  const std::vector<double> numbers = attribute.ReadAsDoubleArray();
  std::string text;
  for (const double number : numbers)
  {
    const std::string digits = FormatNumber(number);
    const bool looksWhole = digits.find_first_not_of("-0123456789") == std::string::npos;
    text += Concatenate(text.empty() ? "" : ",", digits, isFloating && looksWhole ? ".0" : "");
  }
  return numbers.size() == 1 ? text : '{' + text + '}';
}

template <class Value>
std::vector<Value> ReadAll(const GDALMDArray& array, const GDALExtendedDataType& type)
{
  const GUInt64 start = 0;
  const std::size_t count = array.GetTotalElementsCount();
  std::vector<Value> values(count);
  const GdalReading reading;
  reading.Require(count == 0 || array.Read(&start, &count, nullptr, nullptr, type, values.data()),
                  array.GetFullName() + " of " + WithoutRetries(array.GetFilename()));
  return values;
}
} // namespace

ArrayFile::ArrayFile(const std::string& file, const std::string& driver)
{
  const GdalReading reading;
  // Without the prefix, a folder on a server that lists none is not recognised.
  const std::string name = driver == "Zarr" ? "ZARR:\"" + WithRetries(file) + '"' : WithRetries(file);
  // The netCDF library reads a remote file only where the kernel allows a trick. HDF5's needs none.
  for (const char* reader : {driver.c_str(), "HDF5"})
    if (const std::array<const char*, 2> only{reader, nullptr}; !m_Dataset)
      m_Dataset.reset(GDALDataset::Open(name.c_str(), GDAL_OF_MULTIDIM_RASTER | GDAL_OF_VERBOSE_ERROR, only.data()));
  m_Root = m_Dataset ? m_Dataset->GetRootGroup() : nullptr;
  reading.RequireSoundServer(file);
  if (!m_Root)
    Fail("Cannot open ", file, ", which may be truncated or damaged: ", reading.First());
}

ArrayPointer ArrayFile::Open(const std::string& name) const
{
  const GdalReading reading;
  // As GDAL's raster API does, and the netCDF library.
  const std::array<const char*, 2> options{"USE_DEFAULT_FILL_AS_NODATA=YES", nullptr};
  // A Zarr store may be one array without a group.
  ArrayPointer array = name.find_first_not_of('/') == std::string::npos
                           ? m_Root->OpenMDArray("/")
                           : m_Root->OpenMDArrayFromFullname(name, options.data());
  reading.RequireSoundServer(name);
  return array;
}

std::vector<ArrayPointer> ArrayFile::ListRasters() const
{
  std::vector<std::string> names;
  AddArrayNames(*m_Root, "", names);
  std::vector<ArrayPointer> rasters;
  std::set<std::string> coordinates;
  for (const std::string& name : names)
  {
    const ArrayPointer array = Open(name);
    if (!array)
      continue;
    for (const char* attribute : {"coordinates", "bounds", "climatology"})
      for (const ArrayPointer& named : ListNamedBy(*array, attribute))
        coordinates.insert(named->GetFullName());
    if (array->GetDimensionCount() >= 2 && array->GetDataType().GetClass() == GEDTC_NUMERIC)
      rasters.push_back(array);
  }
  const auto isCoordinate = [&](const ArrayPointer& array)
  {
    const std::string ending = array->GetName().substr(array->GetName().rfind('_') + 1);
    return coordinates.count(array->GetFullName()) != 0 || ending == "bnds" || ending == "bounds";
  };
  rasters.erase(std::remove_if(rasters.begin(), rasters.end(), isCoordinate), rasters.end());
  return rasters;
}

std::vector<ArrayPointer> ArrayFile::ListNamedBy(const GDALMDArray& array, const char* attribute) const
{
  const std::shared_ptr<GDALAttribute> list = array.GetAttribute(attribute);
  const CPLStringList names(CSLTokenizeString2(list ? TextOf(*list).c_str() : "", " :", 0));
  const std::string group = array.GetFullName().substr(0, array.GetFullName().rfind('/') + 1);
  std::vector<ArrayPointer> arrays;
  for (int i = 0; i < names.size(); ++i)
    for (const std::string& place : {std::string(*names[i] == '/' ? "" : group), std::string("/")})
      if (ArrayPointer named = Open(place + names[i]))
      {
        arrays.push_back(std::move(named));
        break;
      }
  return arrays;
}

Metadata AttributesOf(const GDALMDArray& array)
{
  Metadata attributes;
  const std::array<const char*, 2> options{"SHOW_ALL=YES", nullptr};
  for (const std::shared_ptr<GDALAttribute>& attribute : array.GetAttributes(options.data()))
    attributes[attribute->GetName()] = TextOf(*attribute);
  // Some drivers take these out of the attributes.
  if (!array.GetUnit().empty())
    attributes["units"] = array.GetUnit();
  if (array.GetScale() != 1)
    attributes["scale_factor"] = FormatNumber(array.GetScale());
  if (array.GetOffset() != 0)
    attributes["add_offset"] = FormatNumber(array.GetOffset());
  return attributes;
}

std::vector<double> ReadNumbers(const GDALMDArray& array)
{
  return ReadAll<double>(array, GDALExtendedDataType::Create(GDT_Float64));
}

std::vector<std::string> ReadTexts(const GDALMDArray& array)
{
  std::vector<std::string> texts;
  if (array.GetDataType().GetClass() == GEDTC_NUMERIC)
    for (const double number : ReadNumbers(array))
      texts.push_back(number == std::floor(number) && std::abs(number) < 1e15
                          ? std::to_string(static_cast<long long>(number))
                          : FormatNumber(number));
  else
    for (char* text : ReadAll<char*>(array, GDALExtendedDataType::CreateString()))
      texts.push_back(TakeString(text));
  return texts;
}
} // namespace bfast
