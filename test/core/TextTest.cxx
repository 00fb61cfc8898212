#include "text/Text.h"

#include "bfast/Dates.h"
#include "support/Message.h"
#include "text/Decoding.h"

#include <gtest/gtest.h>

#include <array>
#include <cfloat>
#include <charconv>
#include <cmath>
#include <cstring>
#include <random>

namespace bfast::test
{
TEST(Text, NumbersAreWrittenShortAndReadBack)
{
  for (const char* text : {"0", "-0", "0.05", "100", "-9999.9", "2016.1", "1e+05", "123456", "1e-04", "0.001", "5e-324",
                           "0.30000000000000004", "1.7976931348623157e+308", "nan", "-inf"})
    EXPECT_EQ(FormatNumber(ParseNumber(text).value_or(1)), text);
  EXPECT_EQ(ParseNumber("+.5"), 0.5);
  EXPECT_EQ(DecimalValueOf(-9999.9F), -9999.9);
  EXPECT_EQ(DecimalValueOf(-FLT_MAX), -3.4028235e38);
}

TEST(Text, OnlyAWholeDecimalNumberIsRead)
{
  for (const char* text : {"", " 1", "1 ", "1,5", "0x10", "+-1", "1e", "1e999", "1e-999", "-", "."})
    EXPECT_EQ(ParseNumber(text), std::nullopt) << text;
  EXPECT_EQ(ParseNumber(std::string_view("1\0", 2)), std::nullopt);
}

TEST(Text, IsDecodedFromWhatEditorsSave)
{
  EXPECT_EQ(DecodeText("f\xE9vr. \x80 \x9F\x81\xFF"), "févr. € Ÿÿ");
  EXPECT_EQ(DecodeText("1\x96"
                       "2\xA0\x93"),
            "1-2 \"");
  EXPECT_EQ(DecodeText(std::string("\xFF\xFE\xE9\0\xAC\x20", 6)), "é€");
  EXPECT_EQ(DecodeText("févr."), "févr.");
}

TEST(Text, ADateIsReadOrRefused)
{
  for (const char* text : {"2019-03-04", "4 March 2019", "20190304", "2019-03-04T10:20:30Z"})
    EXPECT_EQ(ParseMoment(text, "start").ToString(), "2019-03-04") << text;
  for (const char* text : {"2019-02-30", "03/04/2019", "soon"})
    test::ExpectRefusal([&] { ParseMoment(text, "start"); }, {"start"});
}

#ifdef __cpp_lib_to_chars
TEST(Text, NumbersAreWrittenAsTheStandardLibraryDoes)
{
  std::mt19937_64 random(1);
  for (int i = 0; i < 20000; ++i)
  {
    const std::uint64_t bits = random();
    double value = static_cast<double>(bits % 1000000) * std::pow(10, i % 40 - 20);
    if (i % 3 == 0)
      std::memcpy(&value, &bits, sizeof(value));
    std::array<char, 32> text{};
    ASSERT_EQ(FormatNumber(value), std::string(text.data(), std::to_chars(text.begin(), text.end(), value).ptr));
  }
}
#endif
} // namespace bfast::test
