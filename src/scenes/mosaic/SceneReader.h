#pragma once

#include "raster/readers/PlaneFile.h"
#include "scenes/Scene.h"
#include "scenes/mosaic/DarkPixels.h"

namespace bfast::scenes
{
/** This computes the masked index on a scene's own grid, on one thread. It keeps the last scene's files open. */
class SceneReader
{
public:
  explicit SceneReader(const Index& index) : m_Index(index) {}

  /** Leaves `values` empty where no pixel is clear, and then reads no reflectance. Throws Error, naming the file. */
  void Read(const Scene& scene, const Area& area, DarkPixels& dark, std::vector<std::int16_t>& values);

private:
  using Samples = std::vector<std::uint16_t>;

  /** The area is in the scene's pixels. */
  const std::uint16_t* ReadPlane(const StoredPlane& plane, const Area& area, bool isMask, Samples& samples);
  void ReadStored(const StoredPlane& plane, const Area& area, Samples& samples);
  void ReadThroughGdal(const StoredPlane& plane, const Area& area, Samples& samples);

  const Index& m_Index;
  const Scene* m_Scene = nullptr;
  std::map<std::string, GDALDatasetUniquePtr> m_Files;
  std::map<std::string, std::unique_ptr<PlaneFile>> m_Tiffs;
  std::vector<std::byte> m_Block;
  Samples m_FirstMask, m_Other, m_Stored;
  std::vector<Samples> m_Reflectances;
  std::vector<std::uint8_t> m_Keep;
};
} // namespace bfast::scenes
