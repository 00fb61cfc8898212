#pragma once

#include <gdal.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>

namespace bfast::test
{
/** For tests that write rasters: GDAL's drivers, and an empty folder of their own. */
class RasterFolder : public testing::Test
{
protected:
  void SetUp() override
  {
    GDALAllRegister();
    std::string pattern = testing::TempDir() + "bfast-rasters-XXXXXX";
    folder = mkdtemp(pattern.data());
  }

  void TearDown() override { std::filesystem::remove_all(folder); }

  std::filesystem::path folder;
};
} // namespace bfast::test
