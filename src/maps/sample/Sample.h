#pragma once

#include "maps/sample/ClassMap.h"
#include "output/VectorOutput.h"

namespace bfast::maps
{
struct SampleDesign
{
  /** Of `count` points, each stratum gets `minimum`, or all its pixels. The rest go by area. */
  int count = 300, minimum = 50;
  int buffer = 0, seed = 1;
};

/** This is a stratified random sample of a map's pixels. */
struct Sample
{
  struct Stratum
  {
    std::string Name() const { return id == BufferStratum ? "buffer" : std::to_string(id); }
    std::int32_t Class() const { return id == BufferStratum ? 0 : id; }

    std::int32_t id;
    std::int64_t pixelCount;
    double hectares;
    int pointCount = 0;
  };

  struct Point
  {
    /** This is an index into the sample's strata. */
    std::size_t stratum;
    int column, row;
    /** The centre of the pixel is given in the map's CRS, and in degrees of WGS 84. */
    double x = 0, y = 0, longitude = 0, latitude = 0;
  };

  int seed = 0;
  /** The classes ascend, and the buffer comes last. */
  std::vector<Stratum> strata;
  /** They are in random order, so that a point's number says nothing of its stratum. */
  std::vector<Point> points;
  std::vector<std::string> warnings;
};

/** Sets the strata's numbers of points. With a larger count, none gets fewer. Throws Error if the count is too low. */
void AllocatePoints(const SampleDesign& design, std::vector<Sample::Stratum>& strata);

/** Reads the map once. Throws Error. */
Sample DrawSample(ClassMap& map, const SampleDesign& design, const Progress& progress);

VectorOutput::Layer DescribeSampleLayer(const std::string& crs);
/** Returns the fields of the point with that index. The last, its reference, is empty. */
std::vector<VectorOutput::Value> FieldsOfPoint(const Sample& sample, std::size_t index);

/** Adds the points to a file with that layer, and closes it. */
void WritePoints(const Sample& sample, VectorOutput& file);

/** Returns the lines of a table of the strata, for the log. */
std::vector<std::string> DescribeStrata(const Sample& sample);
} // namespace bfast::maps
