#pragma once

#include "bfast/Stack.h"

#include "itkImageBase.h"
#include "itkProcessObject.h"
#include "otbImageCommons.h"

namespace otb
{
/** This image stands for a raster file in a pipeline. It has geometry and a description, but no buffer.
 * BFASTMonitorImageFilter draws blocks from the file on its own threads, in their stored type, as it needs them. */
class BFASTStackImage : public itk::ImageBase<2>, public ImageCommons
{
public:
  using Self = BFASTStackImage;
  using Superclass = itk::ImageBase<2>;
  using Pointer = itk::SmartPointer<Self>;
  using ConstPointer = itk::SmartPointer<const Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTStackImage, ImageBase);

  /** Also sets the geometry, by the conventions of OTB's reader. */
  void SetDescription(bfast::StackDescription description);
  const bfast::StackDescription& GetDescription() const { return m_Description; }

  unsigned int GetNumberOfComponentsPerPixel() const override;

private:
  BFASTStackImage() = default;

  bfast::StackDescription m_Description;
};

/** This source is the fast way into BFASTMonitorImageFilter, for any raster that GDAL opens. */
class BFASTStackSource : public itk::ProcessObject
{
public:
  using Self = BFASTStackSource;
  using Superclass = itk::ProcessObject;
  using Pointer = itk::SmartPointer<Self>;
  using ConstPointer = itk::SmartPointer<const Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTStackSource, ProcessObject);

  /** Takes a name as bfast::DescribeStack takes it, not one of OTB's extended file names. */
  itkSetStringMacro(FileName);
  itkGetStringMacro(FileName);
  /** Picks one variable of several, as bfast::DescribeVariable does. */
  itkSetStringMacro(Variable);
  itkGetStringMacro(Variable);

  BFASTStackImage* GetOutput();

protected:
  void GenerateOutputInformation() override;
  void GenerateData() override;

private:
  BFASTStackSource();

  std::string m_FileName;
  std::string m_Variable;
};
} // namespace otb
