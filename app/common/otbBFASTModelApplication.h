#pragma once

#include "bfast/Dates.h"
#include "bfast/Plan.h"
#include "otbBFASTApplication.h"
#include "otbBFASTInput.h"

namespace otb::Wrapper
{
/** The keys for the input, its dates and the model, which every application that runs the method takes. */
class BFASTModelApplication : public BFASTApplication
{
protected:
  /** What those keys come to. */
  struct Job
  {
    bfast::Settings settings;
    BFASTInput input;
    std::optional<BFASTInput> mask;
    bfast::FoundDates dates;

    /** All that no output may replace. */
    std::vector<std::string> Files() const;
  };

  void AddInputParameter();
  void AddModelParameters();

  /** Checks the settings, then opens the input and finds its dates. */
  Job OpenJob();
  void LogJob(const Job& job, const bfast::Plan& plan);

private:
  bfast::Settings ReadSettings();
  bfast::FoundDates ReadDates(const bfast::StackDescription& stack);
};
} // namespace otb::Wrapper
