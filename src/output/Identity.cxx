#include "output/Identity.h"

#include "bfast/Error.h"
#include "raster/Gdal.h"

#include <boost/crc.hpp>

#include <filesystem>
#include <set>

namespace bfast
{
namespace
{
std::string ListFile(const std::filesystem::path& file)
{
  VSIStatBufL status{};
  if (IsViewerExtension(file.extension()) || VSIStatL(WithRetries(file).c_str(), &status) != 0)
    return {};
  if (!VSI_ISDIR(status.st_mode) || IsRemote(file))
    return Concatenate(file.filename().string(), ' ', status.st_size, ' ', status.st_mtim.tv_sec, '.',
                       status.st_mtim.tv_nsec, '\n');
  // The chunks of a Zarr cube.
  const CPLStringList entries(VSIReadDir(file.c_str()));
  std::set<std::string> names;
  for (int i = 0; i < entries.size(); ++i)
    names.emplace(entries[i]);
  std::string listing;
  for (const std::string& name : names)
    listing += name == "." || name == ".." ? "" : ListFile(file / name);
  return DigestText(listing);
}
} // namespace

std::string DigestText(const std::string& text)
{
  // CRC-64/XZ: the same on every machine, which std::hash is not.
  boost::crc_optimal<64, 0x42F0E1EBA9EA3693, ~0ULL, ~0ULL, true, true> digest;
  digest.process_bytes(text.data(), text.size());
  return Concatenate(std::hex, digest.checksum());
}

std::string IdentifyStack(const StackDescription& stack)
{
  const GdalReading reading;
  std::string listing;
  for (const std::string& file : stack.files)
    listing += ListFile(file);
  reading.RequireSoundServer(stack.name);
  // The name of a raster in a container goes on after that of its file.
  const std::string file = stack.files.empty() ? "" : std::filesystem::path(stack.files[0]).filename().string();
  const std::size_t start = file.empty() ? std::string::npos : stack.name.rfind(file);
  const std::string name =
      start != std::string::npos ? stack.name.substr(start) : std::filesystem::path(stack.name).filename().string();
  return name + ' ' + DigestText(listing);
}

std::string DigestValues(const StackDescription& stack, const TimeAxis& axis)
{
  std::string values;
  for (std::size_t i = 0; i < stack.bands.size(); ++i)
  {
    const BandEncoding& encoding = stack.bands[i].encoding;
    values += Concatenate(stack.bands[i].number, ' ', axis.moments[i].ToString(), ' ', encoding.noData.value_or(NAN),
                          ' ', encoding.scale, ' ', encoding.offset);
    for (const double value : encoding.furtherNoData)
      values += Concatenate(' ', value);
    values += '\n';
  }
  return DigestText(values);
}
} // namespace bfast
