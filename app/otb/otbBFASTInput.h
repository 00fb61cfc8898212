#pragma once

#include "bfast/Stack.h"

#include "otbWrapperApplication.h"

namespace otb::Wrapper
{
/** The image of an input parameter: most files through this module's readers, all else through OTB's pipeline. */
struct BFASTInput
{
  BFASTInput(Application& application, const std::string& key, const std::string& variable = {});

  bool IsInMemory() const { return description.name.empty(); }
  /** Whether the filter draws its blocks from the file, so that no region of it is buffered. */
  bool IsReadInBlocks() const;

  itk::ImageBase<2>::Pointer image;
  bfast::StackDescription description;
  /** As the user gave it; empty in memory. */
  std::string givenName;
  /** What follows the ? of one of OTB's extended file names. */
  std::string options;
};
} // namespace otb::Wrapper
