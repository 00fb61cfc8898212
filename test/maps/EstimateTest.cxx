// The estimators against published examples, and the labelled table as spreadsheets save it.

#include "bfast/Error.h"
#include "maps/estimate/LabelFile.h"
#include "support/Message.h"

#include <cmath>
#include <random>
#include <regex>

namespace bfast::test
{
namespace
{
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

const std::string Headings = "stratum,stratum_ha,map,reference\n";

maps::AreaEstimate EstimateOf(const std::string& table)
{
  return EstimateAreas(maps::ParseLabelFile(table, "sample.csv").sample);
}

/** Lists all figures, so that two estimates can be compared. */
std::string FiguresOf(const std::string& table)
{
  std::string figures;
  for (const maps::ClassEstimate& own : EstimateOf(table).classes)
    figures += Concatenate(own.name, ' ', own.mappedHectares, ' ', own.hectares.value, ' ', own.hectares.margin, ' ',
                           own.users.value, ' ', own.producers.margin, '\n');
  return figures;
}

std::vector<std::string> WarningsOf(const std::string& table)
{
  return maps::ParseLabelFile(table, "sample.csv").warnings;
}

std::string Replaced(const std::string& text, const std::string& pattern, const std::string& replacement)
{
  return std::regex_replace(text, std::regex(pattern), replacement);
}

/** The figures are as they were printed, and so are right to half of their last digit. */
void ExpectPrinted(const maps::Interval& interval, double value, double margin, double lastDigit)
{
  EXPECT_NEAR(interval.value, value, lastDigit / 2);
  EXPECT_NEAR(interval.margin, margin, lastDigit / 2);
}

TEST(Estimate, GivesTheExampleOfOlofsson2014)
{
  const std::array names{"deforestation", "gain", "stable forest", "stable other"};
  const std::array hectares{18000, 13500, 288000, 580500};
  const std::array<std::array<int, 4>, 4> counts{{{66, 0, 5, 4}, {0, 55, 8, 12}, {1, 0, 153, 11}, {2, 1, 9, 313}}};
  std::string table = Headings;
  for (std::size_t map = 0; map < 4; ++map)
    for (std::size_t reference = 0; reference < 4; ++reference)
      for (int i = 0; i < counts[map][reference]; ++i)
        table += Concatenate(names[map], ',', hectares[map], ',', names[map], ',', names[reference], '\n');
  const maps::AreaEstimate estimate = EstimateOf(table);
  ExpectPrinted(estimate.classes[0].hectares, 21158, 6158, 1);
  ExpectPrinted(estimate.classes[1].hectares, 11686, 3756, 1);
  ExpectPrinted(estimate.classes[2].hectares, 285770, 15510, 1);
  ExpectPrinted(estimate.classes[3].hectares, 581386, 16282, 1);
  ExpectPrinted(estimate.classes[0].users, 0.88, 0.07, 0.01);
  ExpectPrinted(estimate.classes[0].producers, 0.75, 0.21, 0.01);
  ExpectPrinted(estimate.overall, 0.95, 0.02, 0.01);
  EXPECT_DOUBLE_EQ(estimate.classes[0].mappedHectares, 18000);
}

TEST(Estimate, GivesTheExampleOfStehman2014WhoseStrataAreNotTheClasses)
{
  const std::string map = "AAAAAAABBBABBBBBBBBBBBCCCCCCBBDDDDDDDDDD";
  const std::string reference = "AAAAACBABCABBBBBAABBCCCCCDDBBADDDDDDDCCB";
  std::string table = Headings;
  for (std::size_t i = 0; i < map.size(); ++i)
    table += Concatenate(i / 10, ',', 40000 - i / 10 * 10000, ',', map[i], ',', reference[i], '\n');
  const maps::AreaEstimate estimate = EstimateOf(table);
  // The paper gives standard errors, and areas as shares.
  const auto withError = [](const maps::Interval& interval, double whole = 1) {
    return maps::Interval{interval.value / whole, interval.margin / 1.96 / whole};
  };
  ExpectPrinted(withError(estimate.classes[0].hectares, 1e5), 0.35, 0.082, 0.001);
  ExpectPrinted(withError(estimate.classes[2].hectares, 1e5), 0.2, 0.064, 0.001);
  ExpectPrinted(withError(estimate.overall), 0.63, 0.085, 0.001);
  ExpectPrinted(withError(estimate.classes[1].users), 0.574, 0.125, 0.001);
  // The paper prints 0.114, which is what its formula gives without the term of the fourth stratum.
  ExpectPrinted(withError(estimate.classes[1].producers), 0.794, 0.117, 0.001);
  EXPECT_DOUBLE_EQ(estimate.classes[1].mappedByReference.at(2), 8000);
}

const std::string Clean = "id,stratum,stratum_ha,map,reference\n"
                          "1,2019,1250.5,2019,2019\n2,2019,1250.5,2019,0\n3,2019,1250.5,2019,2019\n"
                          "4,Área seca,90,Área seca,Área seca\n5,Área seca,90,Área seca,2019\n"
                          "6,buffer,700.25,0,2019\n7,buffer,700.25,0,0\n8,0,98000,0,0\n9,0,98000,0,0\n";

TEST(LabelFile, GivesTheCleanResultAfterASpreadsheet)
{
  EXPECT_DOUBLE_EQ(EstimateOf(Clean).classes[0].hectares.value, 1250.5 / 3 + 700.25 / 2 + 98000);
  const std::string german = Replaced(Replaced(Clean, ",", ";"), "[.]", ",");
  for (const std::string& table :
       {german, Replaced(german, ";", "\t"), "\uFEFFsep=;\r\n" + Replaced(german, "\n", ";;\r\n"),
        "Stratum; map; reference of 2019\n,,,,\n" + Clean + ",,,,\nLabelled in May,,,,\n",
        Replaced(Replaced(german, "1250", "1.250"), "98000", "98.000"), Replaced(Clean, "1250.5", "\"1,250.50\""),
        Replaced(Clean, "[^,\n]+", "\"$&\""),
        Replaced(Clean, "stratum_ha,map,reference", "Stratum (ha), MAP ,Reference"),
        Replaced(Clean, ",Área seca\n", ", ÁREA  SECA\u00A0\n"), Replaced(Clean, "6,buffer", "6,Buffer "),
        Replaced(Clean, ",2019\n", ",2019.0\n"), Replaced(german, "2019", "2.019"),
        Replaced(Clean, ",2019\n", ",\"2,019.00\"\n"), Replaced(german, ";0\n", ";0,00\n"),
        Replaced(Clean, ",2019\n", ",'2019\n"), Replaced(Clean, "Á", "\xC1")})
  {
    EXPECT_EQ(FiguresOf(table), FiguresOf(Clean)) << table;
    EXPECT_THAT(WarningsOf(table), IsEmpty()) << table;
  }
}

TEST(LabelFile, NamesTheRowsThatItLeavesOutOrDoubts)
{
  const std::string unlabelled = Clean + "10,0,98000,0,\n11,0,98000,0,NA\n12,0,98000,0,?\n13,0,98000,0\n";
  EXPECT_EQ(FiguresOf(unlabelled), FiguresOf(Clean));
  EXPECT_THAT(WarningsOf(unlabelled),
              ElementsAre(HasSubstr("4 points are unlabelled and left out: rows 11, 12, 13, 14.")));

  const std::string slip = Clean + "10,0,98000,0,2091\n";
  EXPECT_THAT(WarningsOf(slip),
              ElementsAre(HasSubstr("'2091' in row 11 is no class of the map, which has 0, 2019, Área")));
  const maps::ClassEstimate unmapped = EstimateOf(slip).classes[2];
  EXPECT_DOUBLE_EQ(unmapped.hectares.value, 98000.0 / 3);
  EXPECT_TRUE(std::isnan(unmapped.users.value));

  EXPECT_THAT(WarningsOf(Clean + "10,bufer,700.25,0,0\n"),
              ElementsAre(HasSubstr("'bufer' and 'buffer', from rows 11, 7")));

  const std::string twoHalves = Replaced(Clean, "(\n[1-4],.*,).*", "$1") + Replaced(Clean, "(\n[6-9],.*,).*", "$1");
  EXPECT_EQ(FiguresOf(twoHalves), FiguresOf(Clean));
  EXPECT_THAT(WarningsOf(twoHalves), ElementsAre(HasSubstr("come again in rows 12, 13")));
}

TEST(LabelFile, KeepsClassesApartThatOnlyLookAlikeOrMissing)
{
  const std::string table = Headings + "a,1,1.1,1.10\na,1,1.10,none\na,1,None,1.1\n";
  EXPECT_THAT(maps::ParseLabelFile(table, "sample.csv").sample.classes, ElementsAre("1.1", "1.10", "None"));
  EXPECT_THAT(WarningsOf(table), IsEmpty());
}

TEST(LabelFile, RefusesWhatItWouldHaveToGuess)
{
  const auto expect = [](const std::string& table, const std::vector<std::string>& parts)
  { ExpectRefusal([&] { EstimateOf(table); }, parts); };
  expect(Clean + "10,0,98001,0,0\n", {"'0' has two different areas", "98000 ha in row 9", "98001 ha in row 11"});
  expect(Clean + "10,0,,0,0\n", {"row 11 has no stratum_ha"});
  expect(Clean + "10,,98000,0,0\n", {"row 11 has no stratum."});
  expect(Clean + "10,0,98000,,0\n", {"row 11 has no map"});
  expect(Clean + "10,0,98000 ha,0,0\n", {"row 11", "'98000 ha' is not a number"});
  expect(Clean + "10,swamp,-5,0,0\n", {"row 11", "above 0"});
  expect(Clean + "10,buffer,700,25,0,0\n", {"row 11 has 6 cells"});
  expect(Clean + "9,0,98000,0,2019\n", {"id '9'", "rows 10, 11"});
  expect(Clean + "10,swamp,5,0,0\n11,moor,5,0,\n", {"'moor' (from row 12) has none", "'swamp' (from row 11) has one"});
  expect("stratum;stratum_ha;map;reference\na;18.000;a;a\na;18.000;a;a\n", {"row 2", "18 or 18000"});
  expect(Headings + "a,\"18,000\",a,a\n", {"row 2", "ambiguous"});
  expect(Replaced(Clean, "reference", "label"), {"no column reference"});
  expect(Replaced(Clean, "id,", "Reference,"), {"several columns headed reference"});
  expect(Headings, {"no points"});
  expect("", {"no row of headings"});
}

TEST(LabelFile, AnyDamageGivesAnEstimateThatAddsUpOrAnError)
{
  std::mt19937 random(1);
  const std::string bytes = ",;\"\n .-0e#\xC3\xFF";
  int estimated = 0;
  for (int round = 0; round < 2000; ++round)
  {
    std::string table = Clean;
    for (int edit = 0; edit < 1 + round % 3; ++edit)
      table.replace(random() % table.size(), random() % 3, random() % 2, bytes[random() % bytes.size()]);
    try
    {
      const maps::AreaEstimate estimate = EstimateOf(table);
      double sum = 0;
      for (const maps::ClassEstimate& own : estimate.classes)
        sum += own.hectares.value + 0 * own.hectares.margin;
      EXPECT_NEAR(sum / estimate.hectares, 1, 1e-12) << table;
      ++estimated;
    }
    catch (const Error& fault)
    {
      EXPECT_THAT(fault.what(), testing::AnyOf(HasSubstr("sample.csv"), HasSubstr("Each stratum")));
    }
  }
  EXPECT_GT(estimated, 200);
}
} // namespace
} // namespace bfast::test
