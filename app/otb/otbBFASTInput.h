#pragma once

#include "bfast/Stack.h"

#include "otbWrapperApplication.h"

namespace otb::Wrapper
{
/** An input is the image of one parameter. Most files go through our readers, and all else through OTB's pipeline. */
struct BFASTInput
{
  BFASTInput() = default;
  BFASTInput(Application& application, const std::string& key, const std::string& variable = {});

  /** Returns the name that the parameter was given, without opening it. It is empty for an image in memory. */
  static std::string FileNameOf(Application& application, const std::string& key);

  bool IsInMemory() const { return description.name.empty(); }
  /** Returns the name for a message: the given one, or these words for an image in memory. */
  std::string NameOr(const std::string& words) const { return IsInMemory() ? words : givenName; }
  /** Whether the filter draws its blocks from the file, so that no region of it is buffered. */
  bool IsReadInBlocks() const;

  itk::ImageBase<2>::Pointer image;
  /** An image does not keep its source alive, so this does, where the source is the application's own. */
  itk::ProcessObject::Pointer maker;
  bfast::StackDescription description;
  /** The name is as the user gave it, and empty for an image in memory. */
  std::string givenName;
  /** The options are what follows the ? in one of OTB's extended file names. */
  std::string options;
};
} // namespace otb::Wrapper
