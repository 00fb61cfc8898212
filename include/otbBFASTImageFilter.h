#pragma once

#include "bfast/Dates.h"
#include "bfast/EngineChoice.h"
#include "bfast/Plan.h"

#include "itkImageSource.h"
#include "otbVectorImage.h"

#include <array>
#include <memory>
#include <optional>

namespace bfast
{
struct DescribedImage;
}

namespace otb
{
/** This is the base of BFASTMonitorImageFilter and BFASTLiteImageFilter. They find breaks in the time series of a
 * multi-band image, for any requested region.
 *
 * The input is the output of a BFASTStackSource, or any image or vector image of a real type. The output has the bands
 * break, magnitude and status, then the layers of the settings, with NaN as no-data. Faults throw itk::ExceptionObject;
 * those that can be known beforehand do so from UpdateOutputInformation(). */
class BFASTImageFilter : public itk::ImageSource<VectorImage<float, 2>>
{
public:
  using Self = BFASTImageFilter;
  using Superclass = itk::ImageSource<VectorImage<float, 2>>;
  using Pointer = itk::SmartPointer<Self>;
  using ConstPointer = itk::SmartPointer<const Self>;
  using InputImageType = itk::ImageBase<2>;
  using StatusCounts = std::array<std::int64_t, bfast::StatusCount>;
  itkTypeMacro(BFASTImageFilter, ImageSource);

  void SetInput(const InputImageType* stack);
  /** The mask is on the same grid. With one band, pixels where it is 0 or no-data are skipped; with a band a date,
   * those observations are missing. */
  void SetMask(const InputImageType* mask);
  /** Without this, dates are looked for in the input. */
  void SetTimeAxis(const bfast::TimeAxis& axis);
  /** An image from OTB's reader needs these, as it has lost its band descriptions, scales, offsets and mask bands. */
  void SetStackDescription(const bfast::StackDescription& description);
  void SetMaskDescription(const bfast::StackDescription& description);
  /** Sets the megabytes for the buffers that a file is read into. The default is a share of OTB's RAM hint. */
  void SetReadMemory(double megabytes);

  /** These hold after UpdateOutputInformation(). */
  const bfast::Plan& GetPlan() const;
  const bfast::ChosenEngine& GetEngine() const;

  /** Counts the pixels computed since the pipeline last changed, by bfast::Status. */
  StatusCounts GetStatusCounts() const;
  /** Returns a warning where those pixels seem to hold a fill value that nothing declares. */
  std::optional<std::string> GetFillWarning() const;
  /** Returns warnings where their dates seem to be in different units, or minmag in other units than they are. */
  std::vector<std::string> GetUnitWarnings() const;

  /** Throws if an input's file has changed since it was opened, so that the pixels may mix two versions. The filter
   * asks by itself once it has computed the whole image. Call this after the last region of a part. */
  void RequireUnchangedInputs();

protected:
  /** The job is private to the module. */
  struct Job;

  BFASTImageFilter();
  ~BFASTImageFilter() override;

  void GenerateOutputInformation() override;
  void GenerateInputRequestedRegion() override;
  void UpdateOutputData(itk::DataObject* output) override;
  void GenerateData() override;

  /** Returns null for an input that is not set. */
  InputImageType* GetImage(unsigned int index);

private:
  /** Gives a job that has its dates all that depends on the method. */
  virtual void MakePlan(Job& job, const bfast::DescribedImage& stack,
                        const std::optional<bfast::DescribedImage>& mask) = 0;

  void Prepare();
  void DescribeOutput();
  const Job& PreparedJob() const;

  std::optional<bfast::TimeAxis> m_TimeAxis;
  std::optional<bfast::StackDescription> m_Description;
  std::optional<bfast::StackDescription> m_MaskDescription;
  double m_ReadMemory;
  std::unique_ptr<Job> m_Job;
};
} // namespace otb
