// A series of dates and values, as programs and people save it.

#include "dates/SeriesFile.h"
#include "bfast/Error.h"
#include "support/Message.h"

namespace bfast::test
{
namespace
{
std::string ReadSeries(const std::string& table, const std::string& id = "", const std::string& variable = "")
{
  const DatedSeries series = ParseSeriesFile(table, "s.csv", id, variable);
  std::string text;
  for (std::size_t i = 0; i < series.values.size(); ++i)
    text += Concatenate(series.axis.moments.at(i).Day().ToString(), '=', series.values[i], ' ');
  return text;
}

constexpr const char* ThreeDates = "2020-01-15=0.81 2020-02-16=nan 2020-03-19=-0.125 ";

TEST(SeriesFile, ReadsWhatProgramsWrite)
{
  for (const char* table : {
           "date,ndvi\n2020-01-15,0.81\n2020-02-16,\n2020-03-19,-0.125\n",
           "2020-01-15,0.81\n2020-02-16,NaN\n2020-03-19,-0.125",
           // These are of R's write.csv, write.csv2, write.table and write.zoo, and of a ts with decimal years.
           "\"\",\"date\",\"x\"\n\"1\",2020-01-15,0.81\n\"2\",2020-02-16,NA\n\"3\",2020-03-19,-0.125\n",
           "\"\";\"date\";\"x\"\n\"1\";2020-01-15;0,81\n\"2\";2020-02-16;NA\n\"3\";2020-03-19;-0,125\n",
           "\"date\" \"x\"\n2020-01-15 0.81\n2020-02-16 NA\n2020-03-19 -0.125\n",
           "\"Index\",\"V1\"\n2020-01-15,0.81\n2020-02-16,NA\n2020-03-19,-0.125\n",
           "t,ndvi\n2020.0384,0.81\n2020.1261,NA\n2020.211,-0.125\n",
           "time;ndvi\n2020,0384;0,81\n2020,1261;NA\n2020,211;-0,125\n",
           // These are of Earth Engine's chart, of its export of a table, and of getRegion.
           "system:time_start,NDVI\n\"Jan 15, 2020\",0.81\n\"Feb 16, 2020\",\n\"Mar 19, 2020\",-0.125\n",
           ("system:index,NDVI,.geo\nLC08_231062_20200115,0.81,\"{\"\"a\"\":[1,2]}\"\nLC08_231062_20200216,,{}\n"
            "LC08_231062_20200319,-0.125,{}\n"),
           ("id,longitude,latitude,time,NDVI\na,-60.1,-3.2,1579097000000,0.81\nb,-60.1,-3.2,1.581861812345E12,null\n"
            "c,-60.1,-3.2,1584662399000,-0.125\n"),
           "\xEF\xBB\xBFPlot 7\r\n\r\nNDVI\tDatum\r\n0,81\t15.01.2020\r\n\t16.02.2020\r\n-0,125\t19.03.2020\r\n\t\r\n",
       })
  {
    SCOPED_TRACE(table);
    EXPECT_EQ(ReadSeries(table), ThreeDates);
  }
}

TEST(SeriesFile, DoesNotTakeValuesForYears)
{
  EXPECT_EQ(ReadSeries("2015,2020-01-15\n2016,2020-02-16\n"), "2020-01-15=2015 2020-02-16=2016 ");
  ExpectRefusal([] { ReadSeries("red,nir\n2015,3\n1990,4\n2003,5\n"); }, {"no column of dates"});
}

TEST(SeriesFile, PicksOneOfSeveral)
{
  const auto stacked = [](const std::string& heading, const std::string& one, const std::string& other)
  {
    return Concatenate(heading, ",date,ndvi\n", one, ",2020-01-15,0.81\n", other, ",2020-01-15,1\n", one,
                       ",2020-02-16,\n", other, ",2020-02-16,1\n", one, ",2020-03-19,-0.125\n", other,
                       ",2020-03-19,1\n");
  };
  EXPECT_EQ(ReadSeries(stacked("plot_id", "1", "10"), "1"), ThreeDates);
  EXPECT_EQ(ReadSeries(stacked("cell", "1", "10"), "1"), ThreeDates);
  EXPECT_EQ(ReadSeries(stacked("fazenda", "Sul", "Norte"), "Sul"), ThreeDates);
  ExpectRefusal([&] { ReadSeries(stacked("fazenda", "Sul", "Norte")); }, {"2 series", "Sul, Norte", "-id"});
  ExpectRefusal([&] { ReadSeries(stacked("id", "1", "10"), "2"); }, {"no series '2'", "1, 10"});
  EXPECT_EQ(ParseSeriesFile(stacked("cell", "1", "10"), "s.csv", "", "ndvi").warnings.size(), 1);

  const std::string wide = "date,north,south\n2020-01-15,1,0.81\n2020-02-16,1,\n2020-03-19,1,-0.125\n";
  EXPECT_EQ(ReadSeries(wide, "south"), ThreeDates);
  EXPECT_EQ(ReadSeries(wide, "", "South"), ThreeDates);
  ExpectRefusal([&] { ReadSeries(wide); }, {"north, south", "-variable"});
  ExpectRefusal([&] { ReadSeries(wide, "east"); }, {"no series 'east'"});
}

TEST(SeriesFile, NamesTheRowOfAFault)
{
  const auto refuse = [](const std::string& rows, const std::vector<std::string>& parts)
  { ExpectRefusal([&] { ReadSeries("date,ndvi\n" + rows); }, parts); };
  refuse("2020-01-15,0.8\n2020-02-16,cloud\n2020-03-19,0.7\n", {"row 3", "'cloud'"});
  refuse("2020-01-15,0.8\n2020-02-30,0.7\n", {"row 3", "2020-02-30"});
  refuse("01/02/2020,0.8\n03/04/2020,0.7\n", {"row 2", "ambiguous"});
  refuse("18276,0.8\n18308,0.7\n", {"row 2", "count of days"});
  refuse("1.58E+12,0.8\n1.59E+12,0.7\n", {"row 2", "lost its digits"});
  refuse("2020-01-15,\"7,812\"\n2020-02-16,\"6,500\"\n", {"row 2", "ambiguous"});
  refuse("2020-01-15,0,8\n", {"row 2", "3 cells"});
  refuse("", {"no series"});
}
} // namespace
} // namespace bfast::test
