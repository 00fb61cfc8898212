#include "scenes/mosaic/SceneReader.h"

#include "raster/Gdal.h"
#include "raster/files/Archives.h"

#include <algorithm>
#include <utility>

namespace bfast::scenes
{
namespace
{
void Replicate(const std::uint16_t* stored, const Area& from, int factor, const Area& to, std::uint16_t* samples)
{
  for (int y = to.y; y < to.y + to.height; ++y, samples += to.width)
  {
    if (y > to.y && y % factor != 0)
    {
      std::copy_n(samples - to.width, to.width, samples);
      continue;
    }
    const std::uint16_t* source = stored + std::ptrdiff_t{y / factor - from.y} * from.width;
    for (int x = 0, phase = to.x % factor; x < to.width; ++x)
    {
      samples[x] = *source;
      source += ++phase == factor ? 1 : 0;
      phase = phase == factor ? 0 : phase;
    }
  }
}

/** A reflectance's mean, as its maker would resample it. One number that is not kept stands for them all. */
void Coarsen(const StoredPlane& plane, bool isMask, const std::uint16_t* stored, const Area& to, std::uint16_t* samples)
{
  const int factor = plane.finer;
  const std::ptrdiff_t width = std::ptrdiff_t{to.width} * factor;
  for (int y = 0; y < to.height; ++y, stored += width * factor)
    for (std::ptrdiff_t x = 0; x < width; x += factor)
    {
      int sum = factor * factor / 2;
      int rejected = -1;
      for (int row = 0; row < factor; ++row)
        for (int column = 0; column < factor; ++column)
        {
          const std::uint16_t value = stored[row * width + x + column];
          sum += value;
          rejected = plane.Keeps(value) ? rejected : value;
        }
      *samples++ = static_cast<std::uint16_t>(rejected >= 0 ? rejected : isMask ? stored[x] : sum / (factor * factor));
    }
}
} // namespace

void SceneReader::Read(const Scene& scene, const Area& area, DarkPixels& dark, std::vector<std::int16_t>& values)
{
  if (std::exchange(m_Scene, &scene) != &scene)
  {
    m_Files.clear();
    m_Tiffs.clear();
  }
  const std::ptrdiff_t count = area.PixelCount();
  m_Keep.assign(count, 1);
  for (const StoredPlane& mask : scene.masks)
    if (!KeepWhere(mask, ReadPlane(mask, area, true, &mask == scene.masks.data() ? m_FirstMask : m_Other), count,
                   m_Keep.data()))
      return values.clear();

  std::vector<TermSamples> terms;
  m_Reflectances.resize(scene.reflectances.size());
  for (const StoredPlane& plane : scene.reflectances)
  {
    terms.push_back({&plane, ReadPlane(plane, area, false, m_Reflectances[terms.size()])});
    KeepWhere(plane, terms.back().samples, count, m_Keep.data());
  }
  values.resize(count);
  ComputeIndex(m_Index, terms, m_Keep.data(), count, values.data());

  const std::vector<Role> roles = m_Index.Roles();
  const bool asksWitness = scene.witness && dark.WantsMore();
  if (asksWitness)
    terms.push_back({&*scene.witness, ReadPlane(*scene.witness, area, false, m_Other)});
  if (scene.hasClasses)
    dark.Add(m_FirstMask.data(), terms, asksWitness || std::count(roles.begin(), roles.end(), Role::Red) > 0, count);
}

const std::uint16_t* SceneReader::ReadPlane(const StoredPlane& plane, const Area& area, bool isMask, Samples& samples)
{
  if (plane.finer == plane.coarser)
  {
    ReadStored(plane, area, samples);
    return samples.data();
  }
  const auto first = [&](int pixel) { return pixel * plane.finer / plane.coarser; };
  const auto end = [&](int pixel) { return (pixel * plane.finer + plane.coarser - 1) / plane.coarser; };
  const Area stored{first(area.x), first(area.y), end(area.x + area.width) - first(area.x),
                    end(area.y + area.height) - first(area.y)};
  ReadStored(plane, stored, m_Stored);
  samples.resize(area.PixelCount());
  if (plane.coarser > 1)
    Replicate(m_Stored.data(), stored, plane.coarser, area, samples.data());
  else
    Coarsen(plane, isMask, m_Stored.data(), area, samples.data());
  return samples.data();
}

void SceneReader::ReadStored(const StoredPlane& plane, const Area& area, Samples& samples)
{
  samples.resize(area.PixelCount());
  // Blocks that several cells share are for GDAL's cache to keep.
  const auto fills = [&](int cell, int block) { return cell * plane.finer % (block * plane.coarser) == 0; };
  if (!plane.isPlainTiff || !fills(m_Scene->cellWidth, plane.blockWidth) ||
      !fills(m_Scene->cellHeight, plane.blockHeight))
    return ReadThroughGdal(plane, area, samples);
  std::unique_ptr<PlaneFile>& file = m_Tiffs[plane.file];
  if (!file)
    file = OpenTiffPlanes(plane.file, 1);
  file->Read({{1, 0}}, area, {reinterpret_cast<std::byte*>(samples.data()), SampleType::UInt16, 0}, m_Block);
}

void SceneReader::ReadThroughGdal(const StoredPlane& plane, const Area& area, Samples& samples)
{
  const GdalReading reading;
  GDALDatasetUniquePtr& file = m_Files[plane.file];
  if (!file)
  {
    // Its place is known, and a new thread would search PROJ's database for it.
    const CPLConfigOptionSetter placeless("GDAL_GEOREF_SOURCES", "NONE", false);
    file = OpenRaster(plane.file, -1, Sidecars::Skip);
  }
  GDALRasterBand* band = file->GetRasterBand(plane.band);
  reading.Require(band != nullptr &&
                      band->RasterIO(GF_Read, area.x, area.y, area.width, area.height, samples.data(), area.width,
                                     area.height, plane.isSigned ? GDT_Int16 : GDT_UInt16, 0, 0, nullptr) == CE_None,
                  ShowPath(plane.file));
}
} // namespace bfast::scenes
