#pragma once

#include "bfast/Dates.h"
#include "bfast/EngineChoice.h"
#include "bfast/Plan.h"

#include "itkImageSource.h"
#include "otbVectorImage.h"

#include <array>
#include <memory>
#include <optional>

namespace otb
{
/** Finds breaks in the time series of a multi-band image, for any requested region.
 *
 * The input is the output of a BFASTStackSource, or any image or vector image of a real type. The output has the bands
 * break, magnitude and status, then the layers of the settings, with NaN as no-data. Faults throw itk::ExceptionObject;
 * those that can be known beforehand do so from UpdateOutputInformation(). */
class BFASTMonitorImageFilter : public itk::ImageSource<VectorImage<float, 2>>
{
public:
  using Self = BFASTMonitorImageFilter;
  using Superclass = itk::ImageSource<VectorImage<float, 2>>;
  using Pointer = itk::SmartPointer<Self>;
  using ConstPointer = itk::SmartPointer<const Self>;
  using InputImageType = itk::ImageBase<2>;
  using StatusCounts = std::array<std::int64_t, bfast::StatusCount>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTMonitorImageFilter, ImageSource);

  void SetInput(const InputImageType* stack);
  /** On the same grid. With one band, pixels where it is 0 or no-data are skipped; with a band a date, those
   * observations are missing. */
  void SetMask(const InputImageType* mask);
  /** A result with the layer state, on the same grid and made with the same settings. The output is then that result
   * after the input's later dates; the input need have no others. */
  void SetEarlierResult(const InputImageType* result);
  void SetSettings(const bfast::Settings& settings);
  /** Without this, dates are looked for in the input. */
  void SetTimeAxis(const bfast::TimeAxis& axis);
  /** For an image from OTB's reader, which drops band descriptions, scales, offsets and mask bands. */
  void SetStackDescription(const bfast::StackDescription& description);
  void SetMaskDescription(const bfast::StackDescription& description);
  void SetEngineChoice(const bfast::EngineChoice& choice);
  /** Megabytes for the buffers that a file is read into. The default is a share of OTB's RAM hint. */
  void SetReadMemory(double megabytes);

  /** These hold after UpdateOutputInformation(). */
  const bfast::Plan& GetPlan() const;
  const bfast::ChosenEngine& GetEngine() const;

  /** Of the pixels computed since the pipeline last changed, by bfast::Status. */
  StatusCounts GetStatusCounts() const;
  /** A warning where those pixels seem to hold a fill value that nothing declares. */
  std::optional<std::string> GetFillWarning() const;

protected:
  BFASTMonitorImageFilter();
  ~BFASTMonitorImageFilter() override;

  void GenerateOutputInformation() override;
  void GenerateInputRequestedRegion() override;
  void GenerateData() override;

private:
  struct Job;

  InputImageType* GetImage(unsigned int index);
  void Prepare();
  void DescribeOutput(const bfast::TimeAxis& axis);
  const Job& PreparedJob() const;

  bfast::Settings m_Settings;
  std::optional<bfast::TimeAxis> m_TimeAxis;
  std::optional<bfast::StackDescription> m_Description;
  bfast::EngineChoice m_EngineChoice;
  double m_ReadMemory;
  std::unique_ptr<Job> m_Job;
  std::optional<bfast::StackDescription> m_MaskDescription;
};
} // namespace otb
