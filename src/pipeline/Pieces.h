#pragma once

#include "pipeline/EarlierResult.h"

namespace bfast
{
/** Some steps must not depend on the regions that are asked for, and so go over the whole image. They take it in
 * pieces, for which the images that come through a pipeline are brought up to date one after the other. */
class Pieces
{
public:
  /** `earlier` may be null. A piece is made of whole units, by default those of the stack, and may take `memory` bytes,
   * with `ownBands` floats that the caller keeps for a pixel. */
  Pieces(const MaskedInput& input, const EarlierResult* earlier, const std::optional<Tiling>& unit,
         std::ptrdiff_t ownBands, std::ptrdiff_t memory);

  /** An image that no pipeline makes may get its pixels only after the plan is made. */
  bool LackPixels() const;
  const std::vector<Area>& Areas() const { return m_Areas; }
  /** Makes the images hold a piece, or a part of one. */
  void Fetch(const Area& area) const;

private:
  /** These are the images that are not read from files. */
  std::vector<itk::ImageBase<2>*> m_Buffered;
  std::vector<Area> m_Areas;
};
} // namespace bfast
