#include "otbBFASTStackSource.h"

#include "pipeline/ItkCompatibility.h"
#include "raster/Gdal.h"

#include "otbGeometryMetadata.h"

#include <cmath>

namespace otb
{
namespace
{
void AddSensorModel(const bfast::StackDescription& stack, ImageMetadata& metadata)
{
  GDALRPCInfoV2 rpc{};
  if (stack.rpc.empty() || GDALExtractRPCInfoV2(bfast::ToItems(stack.rpc).List(), &rpc) == 0)
    return;
  Projection::RPCParam model;
  model.LineOffset = rpc.dfLINE_OFF;
  model.SampleOffset = rpc.dfSAMP_OFF;
  model.LatOffset = rpc.dfLAT_OFF;
  model.LonOffset = rpc.dfLONG_OFF;
  model.HeightOffset = rpc.dfHEIGHT_OFF;
  model.LineScale = rpc.dfLINE_SCALE;
  model.SampleScale = rpc.dfSAMP_SCALE;
  model.LatScale = rpc.dfLAT_SCALE;
  model.LonScale = rpc.dfLONG_SCALE;
  model.HeightScale = rpc.dfHEIGHT_SCALE;
  for (const auto& [from, to] : {std::pair(rpc.adfLINE_NUM_COEFF, model.LineNum),
                                 {rpc.adfLINE_DEN_COEFF, model.LineDen},
                                 {rpc.adfSAMP_NUM_COEFF, model.SampleNum},
                                 {rpc.adfSAMP_DEN_COEFF, model.SampleDen}})
    std::copy_n(from, std::size(model.LineNum), to);
  metadata.Add(MDGeom::RPC, model);
}
} // namespace

void BFASTStackImage::SetDescription(bfast::StackDescription description)
{
  m_Description = std::move(description);
  const bfast::StackDescription& stack = m_Description;
  SetLargestPossibleRegion(bfast::ToRegion({0, 0, stack.width, stack.height}));

  // ITK counts from the centre of the first pixel, with positive spacings along directions.
  const std::array<double, 6> transform = stack.geoTransform.value_or(std::array<double, 6>{0, 1, 0, 0, 0, 1});
  PointType origin;
  SpacingType spacing;
  DirectionType direction;
  for (unsigned axis = 0; axis < 2; ++axis)
  {
    origin[axis] = transform[3 * axis] + (transform[3 * axis + 1] + transform[3 * axis + 2]) / 2;
    spacing[axis] = std::hypot(transform[1 + axis], transform[4 + axis]);
    direction[0][axis] = transform[1 + axis] / spacing[axis];
    direction[1][axis] = transform[4 + axis] / spacing[axis];
  }
  SetOrigin(origin);
  SetSpacing(spacing);
  SetDirection(direction);

  ImageMetadata metadata;
  if (!stack.controlPoints.empty())
  {
    Projection::GCPParam points;
    points.GCPProjection = stack.crs;
    for (const bfast::ControlPoint& point : stack.controlPoints)
      points.GCPs.emplace_back(std::to_string(points.GCPs.size() + 1), "", point.column, point.row, point.x, point.y,
                               point.z);
    metadata.Add(MDGeom::GCP, points);
  }
  else if (!stack.crs.empty())
    metadata.Add(MDGeom::ProjectionWKT, stack.crs);
  AddSensorModel(stack, metadata);
  SetImageMetadata(metadata);
  Modified();
}

unsigned int BFASTStackImage::GetNumberOfComponentsPerPixel() const
{
  return static_cast<unsigned int>(m_Description.bands.size());
}

BFASTStackSource::BFASTStackSource()
{
  SetNumberOfRequiredOutputs(1);
  SetNthOutput(0, BFASTStackImage::New());
}

BFASTStackImage* BFASTStackSource::GetOutput()
{
  return static_cast<BFASTStackImage*>(GetPrimaryOutput());
}

void BFASTStackSource::GenerateOutputInformation()
{
  bfast::ThrowingForItk([&] { GetOutput()->SetDescription(bfast::DescribeVariable(m_FileName, m_Variable)); });
}

void BFASTStackSource::GenerateData()
{
  GetOutput()->SetBufferedRegion(GetOutput()->GetRequestedRegion());
}
} // namespace otb
