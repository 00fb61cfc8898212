#pragma once

#include "bfast/Stack.h"

#include "otbWrapperApplication.h"

namespace otb::Wrapper
{
/** The image of an input parameter: a plain file through BFASTStackSource, all else through OTB's pipeline. */
struct BFASTInput
{
  BFASTInput(Application& application, const std::string& key, const std::string& variable = {});

  bool IsInMemory() const { return description.name.empty(); }

  itk::ImageBase<2>::Pointer image;
  bfast::StackDescription description;
  /** As the user gave it; empty in memory. */
  std::string givenName;
  /** What follows the ? of one of OTB's extended file names. */
  std::string options;
  /** Null unless the file is read by BFASTStackSource. */
  itk::ProcessObject::Pointer fastSource;
};
} // namespace otb::Wrapper
