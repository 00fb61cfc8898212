#include "bfast/Dates.h"
#include "bfast/Error.h"
#include "support/Message.h"

#include <random>

// NOLINTNEXTLINE(readability-redundant-declaration): it is so only in a unity build.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);

namespace bfast::test
{
namespace
{
std::string Days(const TimeAxis& axis)
{
  std::string days;
  for (const Moment& moment : axis.moments)
    days += (days.empty() ? "" : " ") + moment.Day().ToString();
  return days;
}

std::string Widen(const std::string& ascii, const std::string& mark, std::size_t before, std::size_t after)
{
  std::string wide = mark;
  for (const char c : ascii)
    wide += std::string(before, '\0') + c + std::string(after, '\0');
  return wide;
}

/** Each holds 7 March 2021, 25 December 2020 and 2 January 2021. */
std::vector<std::string> GoodFiles()
{
  const std::string clean = "2021-03-07\r\n2020-12-25\r\n2021-01-02\r\n";
  return {clean,
          "2021-03-07\r2020-12-25\r2021-01-02",
          "\xEF\xBB\xBF" + clean,
          Widen(clean, "\xFF\xFE", 0, 1),
          Widen(clean, "\xFE\xFF", 1, 0),
          Widen(clean, "", 0, 1),
          Widen(clean, std::string("\xFF\xFE\0\0", 4), 0, 3),
          "Donn\xE9\x65s Landsat\n\ndate\n" + clean + "\x1A",
          "# made on 2024-01-05\n\n  2021-03-07 # cloudy\n\n2020-12-25\t\n2021-01-02\n\n",
          "Exported on 2024-01-05\n" + clean + "Total: 3\n",
          "Landsat 2020 to 2021,,\n,,\nid,date,cloud\n1,2021-03-07,12.5\n2,2020-12-25,2000\n3,2021-01-02,0\n,,\n",
          "\"\",\"x\"\n\"1\",2021-03-07\n\"2\",2020-12-25\n\"3\",2021-01-02\n",
          "\"x\"\n\"1\" 2021-03-07\n\"2\" 2020-12-25\n\"3\" 2021-01-02\n",
          ",0\n0,2021-03-07 00:00:00+00:00\n1,2020-12-25 23:59:00-05:00\n2,2021-01-02 00:00:00+00:00\n",
          "sep=;\nBand;Datum;Wolken\n1;07.03.2021;1,5\n2;25.12.2020;2,5\n3;02.01.2021;0\n",
          "id\tdate\na\t3/7/2021 10:04\nb\t12/25/2020 9:00\nc\t1/2/2021 0:00\n",
          "3/7/21\n12/25/20\n1/2/21\n",
          "March 7, 2021\nDec 25th, 2020\n\"Saturday, January 2, 2021\"\n",
          "7. M\xE4rz 2021\n25 d\xE9\x63. 2020\n2 de enero de 2021\n",
          "07-Mar-21\n25DEC2020\nSat Jan  2 10:04:09 UTC 2021\n",
          "2021\u201303\u201307\u00A0\n\u201C2020-12-25\u201D\n2021\u5E741\u67082\u65E5\n",
          "2021-03-07,2020-12-25,2021-01-02",
          "20210307 20201225 20210102\n",
          "['2021-03-07', '2020-12-25', '2021-01-02']",
          "[\n  \"2021-03-07\",\n  \"2020-12-25\",\n  \"2021-01-02\"\n]\n",
          "[1] \"2021-03-07\" \"2020-12-25\"\n[3] \"2021-01-02\"\n",
          "a,b,c\n2021-03-07,2020-12-25,2021-01-02\n",
          R"(system:index,scene_id,.geo
0,LC08_190031_20210307,"{""type"":""MultiPoint"",""coordinates"":[]}"
1,LE07_190031_20201225,
2,LC08_190031_20210102,
)",
          "system:time_start\n1615111449000\n1.6088544E12\n1609545600000\n",
          "processed,date\n2024-01-01,2021-03-07\n2024-01-01,2020-12-25\n2024-01-02,2021-01-02\n",
          "band,date\n2,2020-12-25\n3,2021-01-02\n1,2021-03-07\n",
          "day,month,year\n7,3,2021\n25,12,2020\n2,1,2021\n",
          "year;doy\n2021;66\n2020;360\n2021;2\n",
          "date,note\n2021-03-07,\"two\nlines\"\n2020-12-25,5\" of snow\n2021-01-02,\n",
          "2021.178082\n2020.980822\n2021.00274\n",
          "2021,178082\n2020,980822\n2021,00274\n"};
}
} // namespace

TEST(Dates, AreFoundInNames)
{
  const std::vector<std::pair<const char*, std::vector<const char*>>> forms{
      {"2021-03-07",
       {"2021-3-7", "2021-03-07T10:04:09Z", "2021/03/07", "20210307", "20210307.0", "X2021.03.07", "X2021.03.07_ndvi",
        "X2021.03.07.1", "ndvi_2021_03_07.tif", "1_2_2021_03_07_NDVI", "2021:03:07 10:04:09", "2021066", "2021-066",
        "20210307100409"}},
      {"2001-02-05", {"LE71700552001036SGS00", "LT51210592001036", "ndvi_LC81700552001036LGN00.tif"}},
      {"2020-06-14", {"LC08_L2SP_190031_20200614_20200823_02_T1", "LC08_L2SP_201012_20200614_20200823_02_T1"}},
      {"2012-03-18", {"1_2_LE07_170055_20120318_NDVI"}},
      {"2019-07-04",
       {"S2A_MSIL2A_20190704T103031_N0212_R108_T32ULU_20190704T134500", "20190704_SEN2A",
        "SENTINEL2B_20190704-104512-101_L2A_T31UFQ_D_V2-2", "T32ULU_20190704T103031_B04_10m.jp2"}},
      {"2015-02-18",
       {"MOD13Q1.A2015049.h12v10.061.2021322101010", "HLS.S30.T21LYH.2015049T140051.v2.0",
        "MOD13Q1.061__250m_16_days_NDVI_doy2015049_aid0001.tif"}},
      {"2016-05-01", {"2016-05", "X2016.05", "ndvi_2016_05.tif", "May 2016", "05/2016"}}};
  for (const auto& [day, texts] : forms)
    for (const char* text : texts)
      EXPECT_EQ(ParseMoment(text, "start").ToString(), day) << text;
  EXPECT_EQ(ParseMoment("2016.5", "start").Time(), 2016.5);
  EXPECT_EQ(ParseMoment("5.25", "start").Time(), 5.25);
}

TEST(Dates, AreNeverGuessed)
{
  for (const char* text :
       {"", "soon", "2021-02-29", "2021-13-01", "2021-03-", "2021-03-xx", "2021-03-0a", "2021-03-007", "2021-03/07",
        "20211301", "2021366", "07032021", "07-03-2021-10-04", "Band 2001", "Mar-21", "nan", "inf"})
    ExpectRefusal([&] { ParseMoment(text, "start"); }, {"start", "cannot read", text});
  ExpectRefusal([] { ParseMoment("07/03/2021", "end"); }, {"end", "ambiguous", "2021-03-07", "2021-07-03"});
}

TEST(DatesFile, IsReadAsPeopleSaveIt)
{
  for (const std::string& bytes : GoodFiles())
  {
    SCOPED_TRACE(bytes);
    EXPECT_NO_THROW(EXPECT_EQ(Days(ParseDatesFile(bytes, "file", 3)), "2021-03-07 2020-12-25 2021-01-02"));
  }
}

TEST(DatesFile, NamesWhatIsWrong)
{
  const std::vector<std::pair<std::string, std::vector<std::string>>> faults{
      {"", {"no dates"}},
      {"2021-03-07\n2021-03-08\n", {"2 dates", "3 bands"}},
      {"2021-03-07\n2021-03-08\n2021-03-09\n2021-03-10\n", {"4 dates", "3 bands"}},
      {"NA\n2021-03-08\n2021-03-09\n", {"2 dates", "'NA'"}},
      {"date\n2021-03-07\n\nn/a\n2021-03-09\n", {"line 4", "'n/a'"}},
      {"2021-03-07\n#N/A\n2021-03-09\n2021-03-10\n", {"line 2", "#N/A"}},
      {"2021-03-07\n2021-03-08\nsoon\n", {"line 3", "'soon'"}},
      {"2021-02-30\n2021-03-07\n2021-03-08\n2021-03-09\n", {"line 1", "2021-02-30"}},
      {"07/03/2021\n08/03/2021\n09/03/2021\n", {"ambiguous", "line 1"}},
      {"band,date\n1,44262\n2,44263\n3,44264\n", {"ambiguous", "count of days"}},
      {"25/03/21\n26/03/21\n27/03/21\n", {"ambiguous"}},
      {"25/03/2021\n03/26/2021\n27/03/2021\n", {"line 2", "order"}},
      {"2021-03-07,2022-01-01\n2021-03-08,2022-01-02\n2021-03-09,2022-01-03\n", {"ambiguous", "columns"}},
      {"2021,3,7\n2021,3,8\n2021,3,9\n", {"ambiguous", "year, month and day"}},
      {"2016.01\n2016.02\n2016.03\n", {"ambiguous", "month"}},
      {"44262\n44263\n44264\n", {"spreadsheets"}},
      {std::string("PK\3\4\0\0\0 2021-03-07", 18), {"not a text file"}},
      {std::string(17 << 20, '\n'), {"16 MB"}},
      {std::string(4 << 20, ',') + "1", {"20000"}}};
  for (const auto& fault : faults)
  {
    SCOPED_TRACE(fault.first.substr(0, 80));
    ExpectRefusal([&] { ParseDatesFile(fault.first, "file", 3); }, fault.second);
  }
}

TEST(DatesFile, RoundTripsRandomDatesInRandomForms)
{
  std::mt19937 random(10);
  for (int trial = 0; trial < 500; ++trial)
  {
    const std::string delimiter(1, ",;\t|"[random() % 4]);
    const std::string quote = random() % 2 == 0 ? "\"" : "";
    const char* lineEnd = std::array{"\n", "\r\n", "\r", "\n\n"}.at(random() % 4);
    const char separator = "-/."[random() % 3];
    const auto order = random() % 3;
    std::string bytes = random() % 2 == 0 ? Concatenate("n", delimiter, "when", lineEnd) : "";
    TimeAxis axis;
    for (int row = 0; row < 6; ++row)
    {
      // The last date settles which part is the day.
      const Date date = *Date::FromDayOfYear(1984 + static_cast<int>(random() % 60),
                                             row == 5 ? 31 : 1 + static_cast<int>(random() % 365));
      const auto parts = order == 0   ? std::array{date.year, date.month, date.day}
                         : order == 1 ? std::array{date.day, date.month, date.year}
                                      : std::array{date.month, date.day, date.year};
      bytes += Concatenate(row, delimiter, quote, parts[0], separator, parts[1], separator, parts[2], quote, lineEnd);
      axis.moments.emplace_back(date);
    }
    ASSERT_EQ(Days(ParseDatesFile(bytes, "file", 6)), Days(axis)) << bytes;
  }
}

TEST(DatesFile, SurvivesRandomDamage)
{
  std::mt19937 random(11);
  for (std::string bytes : GoodFiles())
    for (int step = 0; step < 60; ++step)
    {
      bytes[random() % bytes.size()] = step % 2 == 0 ? static_cast<char>(random()) : bytes[random() % bytes.size()];
      ASSERT_NO_THROW(LLVMFuzzerTestOneInput(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()))
          << bytes;
    }
}
} // namespace bfast::test
