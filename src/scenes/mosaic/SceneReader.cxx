#include "scenes/mosaic/SceneReader.h"

#include "bfast/Error.h"
#include "raster/files/Archives.h"
#include "raster/readers/Readers.h"
#include "scenes/mosaic/Samples.h"

#include <algorithm>

namespace bfast::scenes
{
CellDecoders::CellDecoders(const Index& index, int count) : m_All(count)
{
  for (CellDecoder& decoder : m_All)
    m_Free.emplace_back(&decoder)->function = index.makeFunction ? index.makeFunction() : nullptr;
}

void CellDecoders::Lend(const std::function<void(CellDecoder&)>& task)
{
  const auto giveBack = [this](CellDecoder* decoder)
  {
    const std::lock_guard lock(m_Mutex);
    m_Free.push_back(decoder);
    m_Returned.notify_one();
  };
  std::unique_lock lock(m_Mutex);
  m_Returned.wait(lock, [this] { return !m_Free.empty(); });
  const std::unique_ptr<CellDecoder, decltype(giveBack)> decoder(m_Free.back(), giveBack);
  m_Free.pop_back();
  lock.unlock();
  task(*decoder);
}

void SceneReader::ApplyMask(const Scene& scene, const StoredPlane& mask, const Area& area, std::vector<Column>& columns)
{
  // A cloud outside the area may reach into it with its buffer.
  const int reach = mask.cloudBits != 0 ? static_cast<int>(scene.bufferPixels) : 0;
  const Area around = scene.grid.Extent().Intersect(WithMargin(area, reach));
  m_Files.Fetch(scene, mask, {around});
  const auto apply = [&](CellDecoder& decoder)
  {
    m_Files.Read(scene, mask, around, decoder.scratch, decoder.mask);
    if (reach > 0)
      MeasureToClouds(mask, decoder.mask.data(), around, decoder.distances);
    for (Column& column : columns)
    {
      const Area& own = column.area;
      if (reach > 0)
        MaskAroundClouds(decoder.distances.data(), around, scene.bufferPixels, own, column.keep.data());
      bool hasAny = false;
      for (int y = own.y; y < own.y + own.height; ++y)
        hasAny |=
            KeepWhere(mask, &decoder.mask[around.IndexOf(own.x, y)], own.width, &column.keep[own.IndexOf(own.x, y)]);
      if (!hasAny)
        column.keep.clear();
    }
  };
  m_Decoders.Lend(apply);
  columns.erase(std::remove_if(columns.begin(), columns.end(), [](auto& some) { return some.keep.empty(); }),
                columns.end());
}

void SceneReader::Compute(const Scene& scene, Column& column, CellDecoder& decoder, std::int16_t* values)
{
  const std::ptrdiff_t count = column.area.PixelCount();
  std::uint8_t* keep = column.keep.data();
  std::vector<TermSamples> terms;
  decoder.samples.resize(scene.bands.size());
  decoder.reals.resize(scene.bands.size());
  for (const StoredPlane& plane : scene.bands)
    if (plane.IsReal())
    {
      std::vector<float>& reals = decoder.reals[terms.size()];
      m_Files.Read(scene, plane, column.area, decoder.scratch, reals);
      if (!ConvertReals(plane, reals.data(), count, keep))
        Fail(ShowPath(plane.file), " is mostly negative, so it seems to hold decibels, and not its maker's power.");
      terms.push_back({&plane, nullptr, reals.data()});
    }
    else
    {
      SceneFiles::Samples& samples = decoder.samples[terms.size()];
      m_Files.Read(scene, plane, column.area, decoder.scratch, samples);
      KeepWhere(plane, samples.data(), count, keep);
      terms.push_back({&plane, samples.data(), nullptr});
    }
  const Index::Function unchanged = [](const double* bands) { return bands[0]; };
  if (const bool isIndex = scene.bands[0].holds == Plane::Holds::Index; isIndex || decoder.function)
    m_Beyond += ComputeFunction(isIndex ? unchanged : decoder.function, m_Index.scale, terms, keep, count, values);
  else
    ComputeRatio(m_Index, terms, keep, count, values);
}

void SceneReader::Read(const Scene& scene, const Area& area, std::vector<std::int16_t>& values)
{
  std::vector<Column> columns;
  for (const Area& part : CutByGrid(area, scene.cellWidth, scene.cellHeight))
    columns.push_back({part, std::vector<std::uint8_t>(part.PixelCount(), 1)});
  for (auto mask = scene.masks.begin(); mask != scene.masks.end() && !columns.empty(); ++mask)
    ApplyMask(scene, *mask, area, columns);
  if (columns.empty())
    return values.clear();

  std::vector<Area> clear(columns.size());
  std::transform(columns.begin(), columns.end(), clear.begin(), [](const Column& column) { return column.area; });
  for (const StoredPlane& band : scene.bands)
    m_Files.Fetch(scene, band, clear);
  const auto compute = [&](CellDecoder& decoder)
  {
    values.resize(area.PixelCount());
    if (clear[0].width == area.width)
      return Compute(scene, columns[0], decoder, values.data());
    std::fill(values.begin(), values.end(), NoIndex);
    for (Column& column : columns)
    {
      decoder.values.resize(column.area.PixelCount());
      Compute(scene, column, decoder, decoder.values.data());
      CopyArea(column.area, column.area, reinterpret_cast<const std::byte*>(decoder.values.data()), area,
               reinterpret_cast<std::byte*>(values.data()), sizeof(std::int16_t));
    }
  };
  m_Decoders.Lend(compute);
  for (const StoredPlane& band : scene.bands)
    m_Files.Fetch(scene, band, {});
}
} // namespace bfast::scenes
