#pragma once

#include "geo/GridMask.h"
#include "otb/otbBFASTApplication.h"
#include "otb/otbBFASTInput.h"

namespace otb::Wrapper
{
/** This is the mask that an application's keys give: a raster on any grid, with the classes that count, or polygons. */
class BFASTMask
{
public:
  /** `use` says for the help what the mask does in this application. */
  static void Declare(BFASTApplication& application, const std::string& use);
  /** Throws Error if keys of a mask are given without one. */
  static bool IsGiven(BFASTApplication& application);
  /** Returns the name of the mask's file. It is empty without one. */
  static std::string GivenName(BFASTApplication& application);
  /** Returns the mask on the input's grid, or null if none is given. Adds its files to the list. */
  static std::unique_ptr<bfast::GridMask> OnGridIfGiven(BFASTApplication& application, const BFASTInput& input,
                                                        std::vector<std::string>& files);

  /** The input must outlive it. Throws Error if the mask cannot be opened. */
  BFASTMask(BFASTApplication& application, const BFASTInput& input);

  /** These lay the mask on the input's grid, for plain code and for a filter. They throw Error where it cannot be. */
  std::unique_ptr<bfast::GridMask> OnGrid() const;
  BFASTInput AsImage() const;

private:
  /** Says how the mask's grid differs from the input's, if it does. */
  std::string CompareGrids() const;

  BFASTApplication& m_App;
  const BFASTInput& m_Input;
  /** Polygons have no image, and only their name and files as a description. */
  BFASTInput m_Source;
  std::shared_ptr<bfast::VectorFile> m_Polygons;
  bfast::MaskValues m_Values;
};
} // namespace otb::Wrapper
