#pragma once

#include "bfast/Stack.h"

#include <cstddef>
#include <memory>
#include <vector>

namespace bfast
{
struct Area
{
  int x = 0;
  int y = 0;
  int width = 0;
  int height = 0;

  std::ptrdiff_t PixelCount() const { return static_cast<std::ptrdiff_t>(width) * height; }
  /** Counts the area's pixels before that one of the image, row after row. */
  std::ptrdiff_t IndexOf(int column, int row) const { return std::ptrdiff_t{row - y} * width + column - x; }
  Area Intersect(const Area& other) const;
};

/** Returns the parts of an area in the cells of a grid that starts at pixel (0, 0), row after row. */
std::vector<Area> CutByGrid(const Area& area, int cellWidth, int cellHeight);

/** A request tells a reader which bands are needed, and what it may use. */
struct ReadRequest
{
  /** These are the description's bands, from 0 and ascending. A reader may leave the others unread. */
  std::vector<int> bands;
  int threads = 1;
  /** Bytes for all buffers together. */
  std::ptrdiff_t memory = 0;
  std::ptrdiff_t preferredPixels = 1;
  /** This is its share of the files that may be kept open. */
  double fileShare = 1;
  /** The most that a thread is given at once, where even a row would take it long. */
  std::ptrdiff_t mostPixels = PTRDIFF_MAX;
};

/** The least that a thread is given at once, unless a request says otherwise. */
constexpr std::ptrdiff_t ConsumedPixels = 1024;

/** A tiling is the grid of units, the rectangles that a reader is best asked for. */
struct Tiling
{
  int width = 1;
  int height = 1;
  /** How many threads can fill one unit at once. */
  int parts = 1;
  std::ptrdiff_t bufferBytes = 0;
  /** The reader needs so much besides while it fills a unit. */
  std::ptrdiff_t extraBytes = 0;
  /** Unless 0, the buffer holds only so many rows, and a unit is read through it from the top down. */
  int rowsAtOnce = 0;
  /** Whether a part of a unit costs only its share, as in an uncompressed file. */
  bool readsAnyArea = false;

  int RowsInBuffer() const { return rowsAtOnce > 0 ? rowsAtOnce : height; }
};

/** Groups whole blocks up to the wanted size; cuts a block only where it exceeds the memory. */
Tiling ChooseTiling(int imageWidth, int imageHeight, int blockWidth, int blockHeight, std::ptrdiff_t wantedPixels,
                    std::ptrdiff_t mostPixels);

/** Samples from one plane to the next: an odd number of cache lines, so that planes do not evict each other. */
std::ptrdiff_t PlaneStride(const Tiling& tiling, SampleType type);

/** A reader delivers pixels in their stored type. Any number of threads may read at once. */
class BlockReader
{
public:
  BlockReader() = default;
  BlockReader(const BlockReader&) = delete;
  BlockReader& operator=(const BlockReader&) = delete;
  virtual ~BlockReader() = default;

  virtual Tiling GetTiling() const = 0;
  virtual SampleType Type() const = 0;

  /** Fills one part of the buffer for an area inside one unit. Throws Error, naming the file. */
  virtual void Read(const Area& area, int part, std::byte* buffer) const = 0;

  /** Follows the last rows that are read of a unit with rowsAtOnce. Throws Error if they turn out to be damaged. */
  virtual void EndUnit(const Area& /*rows*/) const {}

  /** Returns the area's pixels, row after row, once every part is read. */
  virtual BlockView View(const Area& area, const std::byte* buffer) const = 0;
};
} // namespace bfast
