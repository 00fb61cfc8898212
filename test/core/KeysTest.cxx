#include "bfast/Error.h"
#include "core/methods/StateFormat.h"
#include "support/Message.h"

namespace bfast::test
{
namespace
{
Metadata Settled(const std::string& methodName, const KeyValues& given, const Metadata& recorded = {})
{
  const std::shared_ptr<Method> method = MakeMethod(methodName);
  method->Settle(given, recorded);
  return Record(method->GetKeys());
}

/** Returns a valid value other than the default, for any key of any method. */
std::string OtherValue(const Key& key)
{
  const KeyValues special{{"layers", "break_count"}, {"history", "bp"}, {"nhist", "30"},
                          {"horizon", "4"},          {"months", "5,6"}, {"process.watch.confirm", "2"}};
  if (special.count(key.name) != 0)
    return special.at(key.name);
  switch (key.binding.kind)
  {
  case Binding::Kind::Integer:
    return "7";
  case Binding::Kind::Real:
    return "0.03";
  case Binding::Kind::Flag:
    return key.defaultText == "true" ? "false" : "true";
  case Binding::Kind::Choice:
    return key.binding.options.back().name;
  default:
    return "2015.5";
  }
}
} // namespace

TEST(Keys, RecordTheDefaultsThatStoredStatesHave)
{
  // A further item here would make every stored state contradict the defaults.
  const Metadata released{{"BFAST_START", "2019-01-01"}, {"BFAST_HISTORY", "roc"}, {"BFAST_HISTORY_ROC_LEVEL", "0.05"},
                          {"BFAST_PROCESS", "mosum"},    {"BFAST_ORDER", "3"},     {"BFAST_TREND", "true"},
                          {"BFAST_DIRECTION", "both"},   {"BFAST_MINMAG", "0"},    {"BFAST_H", "0.25"},
                          {"BFAST_LEVEL", "0.05"},       {"BFAST_HORIZON", "10"},  {"BFAST_FILL", "false"},
                          {"BFAST_LAYERS", "none"}};
  EXPECT_EQ(Settled("monitor", {{"start", "2019-01-01"}}), released);
}

TEST(Keys, ANewOneIsRecordedOnlyWhereItDeparts)
{
  int days = 60;
  const Keys keys{{"late", Bind(&days), "Days", "A key that stored states lack."}};
  Settle(keys, {{"late", "60"}});
  EXPECT_EQ(Record(keys), Metadata());
  Settle(keys, {{"late", "9"}});
  EXPECT_EQ(days, 9);
  EXPECT_EQ(Record(keys), (Metadata{{"BFAST_LATE", "9"}}));
}

TEST(Keys, EachComesBackFromItsRecord)
{
  for (const std::shared_ptr<Method>& method : MakeAllMethods())
    for (const Key& key : method->GetKeys())
    {
      // OTB's parameters start at the first option.
      EXPECT_TRUE(key.binding.options.empty() || key.binding.options[0].name == key.defaultText) << key.name;
      KeyValues given{{key.name, OtherValue(key)}};
      if (const std::size_t first = key.name.find('.'), last = key.name.rfind('.'); first != last)
        given[key.name.substr(0, first)] = key.name.substr(first + 1, last - first - 1);
      if (FindKey(method->GetKeys(), "start") != nullptr && key.name != "nhist")
        given.emplace("start", "2019-01-01");
      if (given.count("process") != 0)
        given.emplace("direction", "down");
      const Metadata items = Settled(method->Name(), given);
      EXPECT_EQ(items.at(ItemOfKey(key.name)), OtherValue(key));
      EXPECT_EQ(Settled(method->Name(), {}, items), items) << key.name;
    }
}

TEST(Keys, AGivenValueBeatsAPresetWhichBeatsARecord)
{
  const Metadata earlier = Settled("monitor", {{"nhist", "40"}, {"order", "5"}, {"level", "0.01"}});
  const Metadata items = Settled("monitor", {{"preset", "alerts"}, {"trend", "true"}, {"start", "2019"}}, earlier);
  EXPECT_EQ(items.at("BFAST_TREND"), "true");
  EXPECT_EQ(items.at("BFAST_ORDER"), "1");
  EXPECT_EQ(items.at("BFAST_LEVEL"), "0.01");
  EXPECT_EQ(items.at("BFAST_PROCESS_ANOMALY_SHARE"), "0.4");
  EXPECT_EQ(items.count("BFAST_NHIST") + items.count("BFAST_HISTORY_ROC_LEVEL"), 0);

  EXPECT_EQ(Settled("monitor", {{"preset", "alerts"}}, items), items) << "the same preset keeps what overrode it";
  EXPECT_EQ(Settled("monitor", {{"preset", "r"}}, items), Settled("monitor", {{"start", "2019"}, {"level", "0.01"}}));
  EXPECT_EQ(Settled("monitor", {{"preset", "alerts"}, {"minmag", "5"}}, earlier).at("BFAST_PROCESS_ANOMALY_SHARE"),
            "0");
}

TEST(Keys, NameWhatIsWrong)
{
  const std::vector<std::array<std::string, 3>> faults{
      {"oder", "2", "'oder' is unknown"},
      {"order", "2.5", "order must be a whole number"},
      {"order", "1e30", "order must be a whole number"},
      {"order", "11", "order must be from 0 to 10, not 11"},
      {"h", "0", "h must be above 0 and at most 1, not 0"},
      {"horizon", "inf", "horizon must be above 1, not inf"},
      {"level", "nan", "level must be from 0.001 to 0.2"},
      {"level", "0,05", "level must be a number"},
      {"trend", "maybe", "trend must be true or false"},
      {"history", "ROC", "history must be one of roc, all, from, bp"},
      {"nodata", "", "nodata must be a number or 'none'"},
      {"months", "13", "months must be numbers from 1 to 12"},
      {"months", "5.6", "not '5.6'"},
      {"months", "5-", "not '5-'"},
      {"months", "May", "not 'May'"},
      {"months", "", "months must be"},
      {"process", "watch", "give -direction down"},
      {"process.watch.late", "30", "applies only with -process watch or -preset watch."},
      {"history.from.date", "2010", "applies only with -history from."},
      {"process.anomaly.count", "3", "applies only with -process anomaly or -preset alerts."}};
  for (const auto& fault : faults)
    ExpectRefusal([&] { Settled("monitor", {{"start", "2019"}, {fault[0], fault[1]}}); }, {fault[2]});
  ExpectRefusal([] { MakeMethod("classic"); }, {"'classic' is unknown"});
}

TEST(Keys, MonthsAreRecordedInOneForm)
{
  for (const char* typed : {"11,12,1,2", "11-2", " 2 1 , 12,11,11 ", "[01, 02, 11-12]"})
    EXPECT_EQ(Settled("lite", {{"months", typed}}).at("BFAST_MONTHS"), "1,2,11,12");
  for (const char* typed : {"All", "1-12"})
    EXPECT_EQ(Settled("lite", {{"months", typed}}), Settled("lite", {}));
  LiteSettings settings;
  settings.months = {0};
  ExpectRefusal([&] { settings.Check(); }, {"months must be"});
}

TEST(Keys, OfAnUpdateAreTheStatesButForItsEnd)
{
  const Metadata state = Settled("monitor", {{"start", "2019"}, {"end", "2020"}, {"layers", "sigma,state"}});
  const auto update = [&](const KeyValues& given)
  {
    const std::shared_ptr<Method> method = MakeMethod("monitor");
    SettleForUpdate(*method, given, state);
    RequireSameSettings(*method, {}, state, "a.tif");
    return method->PlanSettings();
  };
  EXPECT_FALSE(update({}).end);
  EXPECT_EQ(update({{"layers", "state"}, {"nodata", "0"}}).layers, (std::vector{Layer::Sigma, Layer::State}));
  ExpectRefusal([&] { update({{"screen", "2"}}); }, {"screen is 2 here and none there"});
}
} // namespace bfast::test
