// Dates in the labels of a whole stack, and on its time axis.

#include "support/Labels.h"
#include "bfast/Dates.h"
#include "support/Message.h"

namespace bfast::test
{
namespace
{
void ExpectDates(const StackDescription& stack, const std::vector<Date>& dates)
{
  SCOPED_TRACE(stack.bands.back().description);
  FoundDates found;
  ASSERT_NO_THROW(found = FindDates(stack));
  EXPECT_TRUE(found.warnings.empty());
  ASSERT_EQ(found.axis.moments.size(), dates.size());
  for (std::size_t i = 0; i < dates.size(); ++i)
    ASSERT_EQ(found.axis.moments[i].Day().ToString(), dates[i].ToString());
}

StackDescription WithNames(StackDescription stack, const char* form)
{
  const std::vector<Date> dates = FiveYears();
  for (std::size_t i = 0; i < dates.size(); ++i)
    stack.bands.at(i).sourceFiles = {Spell(form, dates[i])};
  return stack;
}

StackDescription OnAxis(const char* units, const char* calendar, const char* value)
{
  StackDescription stack;
  stack.metadata = {{"/group/time#units", units}, {"/group/time#calendar", calendar}};
  stack.bands.emplace_back().metadata["NETCDF_DIM_time"] = value;
  return stack;
}
} // namespace

TEST(Labels, GiveTheAcquisitionAmongOtherNumbers)
{
  for (const char* form : {"S2A_OPER_PRD_MSIL1C_PDMC_|%Y%m%dT101010|_R108_V%Y%m%dT103031_%Y%m%dT103031",
                           "LC08_L2SP_190031_%Y%m%d_|%Y%m%d|_02_T1",
                           "v20210101_ndvi_%Y%m%d",
                           "ndvi_%Y%m%d_baseline_20000101",
                           "2001123_%Y%m%d",
                           "tile1900512_%Y-%m-%d",
                           "%Y0101_ndvi_%Y%m%d",
                           "%Y_190_031_%Y-%m-%d",
                           "%Y-%m/ndvi_%Y%m%d",
                           "ndvi_%Y_%j_v20210101",
                           "NDVI_%Y-%j",
                           "ndvi.%Y.%j.tif",
                           "ndvi_%Y_%j_250m.tif",
                           "ndvi_%Y_%-j",
                           "ndvi_%Y_DOY%-j",
                           "doy%j_%Y",
                           "Y%YM%mD%d",
                           "%Y-%m-%d/|%Y-%m-%d",
                           "%Y_%m_%d_|%Y_%m_%d",
                           "%d.%m.%Y-|%d.%m.%Y",
                           "%Y%m%d|%Y%m%d",
                           "%Y%j-|%Y%j",
                           "A%Y%j|%Y%j.L3m_8D"})
    ExpectDates(Labelled(FiveYears(), {form}), FiveYears());
}

TEST(Labels, GiveMonths)
{
  for (const char* form :
       {"chirps-v2.0.%Y.%m.tif", "chirps-v2.1.%Y.%m.nc", "ndvi_%Y%m.tif", "%Y%m", "ndvi_%Y_%-m", "ndvi_%m_%Y",
        "evi_%YM%m", "ndvi_%Y_%m_250m", "ndvi_%Y_%m_v2", "%Y-%m_h12v10", "ndvi_%Y-%m_2021-01", "ndvi_%b%Y"})
    ExpectDates(Labelled(FiveYears(0), {form}), FiveYears(0));
}

TEST(Labels, ThatCountPeriodsAreRefused)
{
  const std::vector<std::vector<std::string>> monthly{
      {"PKU_V1.2_%Y%m01", "PKU_V1.2_%Y%m02"},
      {"chirps-v2.0.%Y.%m.1", "chirps-v2.0.%Y.%m.2", "chirps-v2.0.%Y.%m.3"},
      {"ndvi_%Y%m_1", "ndvi_%Y%m_2"},
      {"ndvi_%Y_%ma", "ndvi_%Y_%mb"},
      {"ndvi_%Y_%m_D1", "ndvi_%Y_%m_D2", "ndvi_%Y_%m_D3"},
      {"ndvi_%Y_0%m"},
      {"%Y0%m"}};
  for (const std::vector<std::string>& forms : monthly)
    ExpectRefusal([&] { FindDates(Labelled(FiveYears(0), forms)); }, {"-dates"});
  ExpectRefusal([&] { FindDates(Labelled(FiveYears(7), {"ndvi_%Y_%U"})); }, {"-dates"});
  ExpectDates(Labelled(FiveYears(1), {"ndvi_%Y_%j"}), FiveYears(1));
}

TEST(Labels, ThatOnlyLookLikeDatesGiveWay)
{
  for (const char* form : {"ndvi_2015_19", "export_20240105", "ndvi_%Y0101_%Y1231", "ndvi_%Y_%U"})
    ExpectDates(WithNames(Labelled(FiveYears(), {form}), "%Y%m%d.tif"), FiveYears());

  StackDescription counted = WithNames(Labelled(FiveYears(), {""}), "%Y%m%d.tif");
  for (std::size_t i = 0; i < counted.bands.size(); ++i)
    counted.bands[i].description = "ndvi_2015_" + std::to_string(i + 1);
  ExpectDates(counted, FiveYears());
}

TEST(Labels, ThatAreFaultyGiveWayOnlyToDatesThatAgree)
{
  StackDescription stack = Labelled(FiveYears(), {"%Y-%m-%d"});
  stack.bands[6].description = "cloudy";
  ExpectDates(WithNames(stack, "%Y%m%d.tif"), FiveYears());
  stack.bands[9].description = "2001-01-01";
  ExpectRefusal([&] { FindDates(WithNames(stack, "%Y%m%d.tif")); }, {"band 7", "cloudy"});
}

TEST(TimeAxis, IsReadInAnySpelling)
{
  const std::vector<std::array<const char*, 3>> axes{{"d since 2021-3-1", "", "6"},
                                                     {"Days After 2021-03-01T00:00:00Z", "gregorian", "6.99"},
                                                     {"hrs since 2021-03-06 18:00 +01:00", "", "6"},
                                                     {"min from 20210306T2330", "", "30"},
                                                     {"sec since 1970-01-01", "standard", "1615111449"},
                                                     {"ms @ 1970", "", "1615111449000"},
                                                     {"weeks since 2021-02-28", "", "1"},
                                                     {"hours since 1-1-1 00:00:0.0", "standard", "17708568"},
                                                     {"days since 0001-01-01", "proleptic_gregorian", "737855"},
                                                     {"days since 2000-01-01 00:00:00", "julian", "7736"},
                                                     {"days since 2020-01-01", "noleap", "430"},
                                                     {"months since 1960-01-07", "360_day", "734"},
                                                     {"months since 2021-01", "", "2.2"},
                                                     {"years since 2001-03-07", "", "20"},
                                                     {"day as %Y%m%d.%f", "", "20210307.5"},
                                                     {"", "", "2021-03-07"}};
  for (const auto& [units, calendar, value] : axes)
  {
    SCOPED_TRACE(units);
    ExpectDates(OnAxis(units, calendar, value), {{2021, 3, 7}});
  }
  StackDescription packed = OnAxis("days since 2021-01-01", "", "30");
  packed.metadata.insert({{"time#scale_factor", "2"}, {"time#add_offset", "5"}});
  ExpectDates(packed, {{2021, 3, 7}});
}

TEST(TimeAxis, IsRefusedWhereItsDatesAreNotOurs)
{
  ExpectRefusal([] { FindDates(OnAxis("days since 1900-01-01", "julian", "44000")); }, {"julian"});
  ExpectRefusal([] { FindDates(OnAxis("days since 2000-01-01", "360_day", "1")); }, {"360_day"});
  for (const char* units :
       {"days since 01/03/2021", "days since 2021.03.01", "days since launch", "days since 2021-02-30"})
    ExpectRefusal([&] { FindDates(OnAxis(units, "", "1")); }, {units});
}

TEST(DatesFile, DatesAPeriodByItsStart)
{
  for (const char* bytes : {"2021-03-07 to 2021-03-22\n2021-03-23 to 2021-04-07\n",
                            "end,start\n2021-03-22,2021-03-07\n2021-04-07,2021-03-23\n"})
    EXPECT_EQ(ParseDatesFile(bytes, "file", 2).moments.at(1).ToString(), "2021-03-23");
}
} // namespace bfast::test
