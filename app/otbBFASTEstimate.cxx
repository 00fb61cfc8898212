#include "bfast/Error.h"
#include "maps/estimate/EstimateTables.h"
#include "maps/estimate/LabelFile.h"
#include "otb/otbBFASTApplication.h"

namespace otb::Wrapper
{
/** BFASTEstimate gives the area of each class with its confidence interval, from a labelled sample. */
class BFASTEstimate final : public BFASTApplication
{
public:
  using Self = BFASTEstimate;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTEstimate, otb::Wrapper::Application);

private:
  void DoInit() override
  {
    Introduce("BFASTEstimate", "Estimates areas and accuracies, with confidence intervals, from a labelled sample.");
    SetDocLongDescription(
        "Counting a map's pixels gives a biased area. This corrects it with the labels of a stratified random sample, "
        "as Olofsson et al. (2014) and Stehman (2014) describe.\n\n"
        "The table has a row for each class, with class, mapped_ha, estimated_ha, estimated_ci, users, users_ci, "
        "producers, producers_ci, overall and overall_ci. A column that ends in _ci is the half width of the interval "
        "of 95%. The log shows the table too.");
    SetDocLimitations("The intervals allow for sampling error, but not for wrong labels.");
    SetDocSeeAlso("BFASTSample");

    AddMandatory(ParameterType_InputFilename, "in", "Labelled sample",
                 "A CSV, a workbook or a vector file, with the columns stratum, stratum_ha, map and reference.");
    SetQgisLayer("in", QgisLayer::Table);
    AddOptional(ParameterType_OutputFilename, "out", "Areas and accuracies", "A table, as .csv, .xlsx or .gpkg.");
    SetQgisLayer("out", QgisLayer::Table);
    AddOptional(
        ParameterType_OutputFilename, "matrix", "Error matrix",
        "A table of the estimated hectares, with a row for each class of the map and a column for each true one.");
    SetQgisLayer("matrix", QgisLayer::Table);
    AddText("layer", "Layer or sheet of the sample", "Needed only where several hold a sample.");
    MarkAdvanced({"layer"});
    AddRam();

    SetDocExampleParameterValue("in", "labelled.csv");
    SetDocExampleParameterValue("out", "areas.csv");
  }

  void Run() override
  {
    std::vector<std::string> files;
    const bfast::maps::CountedLabels labels =
        bfast::maps::ReadLabelFile(GetParameterString("in"), OptionalText("layer").value_or(""), files);
    RequireDistinctOutputs({"out", "matrix"}, files);
    LogWarnings(labels.warnings);
    const bfast::maps::AreaEstimate estimate = EstimateAreas(labels.sample);
    WriteEstimate(estimate, OptionalText("out").value_or(""), OptionalText("matrix").value_or(""));
    for (const std::string& line : DescribeEstimate(labels.sample, estimate))
      LogInfo(line);
    LogWarnings(WarnOfIntervals(estimate));
  }
};
} // namespace otb::Wrapper

BFAST_APPLICATION_EXPORT(otb::Wrapper::BFASTEstimate)
