#pragma once

#include "raster/Gdal.h"

namespace bfast
{
/** A stored result is a map that an earlier run wrote. */
class StoredResult
{
public:
  /** Throws Error if the raster is no such map. */
  explicit StoredResult(const std::string& name);

  const Metadata& Items() const { return m_Items; }
  std::vector<std::string> Files() const;

  /** Returns the values at a pixel of the stack by band name, or none outside the result. Throws Error if the result
   * has been moved to another grid than a part of the stack's. */
  std::map<std::string, double> ValuesAt(const StackDescription& stack, int column, int row) const;

private:
  std::string m_Name;
  GDALDatasetUniquePtr m_Raster;
  Metadata m_Items;
};
} // namespace bfast
