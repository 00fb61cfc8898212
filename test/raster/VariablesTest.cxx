#include "raster/Variables.h"

#include "bfast/Dates.h"
#include "support/Labels.h"
#include "support/Message.h"

namespace bfast::test
{
TEST(Variables, AreNamedAndPicked)
{
  // Two forms, and the name that picks each.
  const std::vector<std::array<std::string, 4>> pairs{
      {"%Y_%m_%d_NDVI", "%Y_%m_%d_SummaryQA", "NDVI", "SummaryQA"},
      {"LC08_190031_%Y%m%d_SR_B4", "LC08_190031_%Y%m%d_SR_B5", "B4", "B5"},
      {"T32ULU_%Y%m%dT103031_B04_10m", "T32ULU_%Y%m%dT103031_SCL_20m", "B04", "SCL"},
      {"MOD13Q1.061__250m_16_days_NDVI_doy%Y%j", "MOD13Q1.061__250m_16_days_pixel_reliability_doy%Y%j", "NDVI",
       "reliability"},
      {"ndvi_%Y%m%d", "ndvi_%Y%m%d_qa", "ndvi", "qa"},
      {"clouds_ndvi_%Y%m%d", "clouds_ndvi_%Y%m%d_flags", "ndvi", "flags"},
      {"swir1_%Y%m%d", "swir2_%Y%m%d", "swir1", "swir2"},
      {"evi%Y%m%d", "ndvi%Y%m%d", "evi", "ndvi"},
      {"%Y%m%d_vigour", "%Y%m%d_dryness", "vigour", "dryness"}};
  for (const auto& pair : pairs)
  {
    const StackDescription both = Labelled(FiveYears(), {pair[0], pair[1]});
    ExpectRefusal([&] { FindDates(both); }, {pair[2], pair[3], "-variable"});
    for (const int which : {0, 1})
    {
      StackDescription one = both;
      SelectVariable(one, pair.at(2 + which));
      ASSERT_EQ(FindDates(one).axis.moments.size(), FiveYears().size()) << pair.at(2 + which);
      EXPECT_EQ(one.bands[0].description, both.bands[which].description);
    }
  }
  StackDescription stack = Labelled(FiveYears(), {"%Y%m%d_NDVI", "%Y%m%d_EVI"});
  ExpectRefusal([&] { SelectVariable(stack, "nbr"); }, {"'nbr'", "EVI, NDVI"});
}

TEST(Variables, AreNotSeenInScenesOfOneDay)
{
  const std::vector<std::vector<std::string>> scenes{
      {"%Y-%m-%d", "%Y-%m-%d"},
      {"X%Y.%m.%d", "X%Y.%m.%d.1"},
      {"1_LC08_190031_%Y%m%d_NDVI", "2_LE07_190032_%Y%m%d_NDVI"},
      {"%Y%m%d_SEN2A", "%Y%m%d_LND08"},
      {"%Y%m%dT103031_|%Y%m%dT134500|_T32ULU_nd", "%Y%m%dT103031_|%Y%m%dT140000|_T32UMU_nd"},
      {"MOD13Q1.A%Y%j.h12v10_NDVI", "MYD13Q1.A%Y%j.h12v10_NDVI"},
      {"HLS.S30.T21LYH.%Y%jT140051.B8A", "HLS.L30.T21LYH.%Y%jT133000.B05"},
      {"LC08_%Y%m%d_SR_NDVI", "S2A_%Y%m%d"},
      {"ndvi_%Y%m%d_landsat", "ndvi_%Y%m%d_sentinel"},
      {"ndvi_%Y%m%d_west", "ndvi_%Y%m%d_east"},
      {"ndvi_tileA_%Y%m%d", "ndvi_tileB_%Y%m%d"}};
  for (const std::vector<std::string>& forms : scenes)
    EXPECT_NO_THROW(EXPECT_TRUE(FindDates(Labelled(FiveYears(), forms)).warnings.empty())) << forms[0];
}
} // namespace bfast::test
