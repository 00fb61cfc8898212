#include "maps/estimate/LabelCounts.h"

#include "bfast/Error.h"
#include "maps/estimate/NameList.h"
#include "text/NumberList.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

namespace bfast::maps
{
namespace
{
class LabelCounter
{
public:
  LabelCounter(Sheet sheet, std::string name)
    : m_Sheet(std::move(sheet)), m_Name(std::move(name)), m_StratumColumn(FindColumn("stratum")),
      m_AreaColumn(FindColumn("stratum_ha")), m_MapColumn(FindColumn("map")), m_LabelColumn(FindColumn("reference"))
  {
  }

  CountedLabels Count()
  {
    DropRemarks();
    for (const Sheet::Row& row : m_Sheet.rows)
    {
      m_Strata.Add(Require(row, m_StratumColumn));
      m_Classes.Add(Require(row, m_MapColumn));
      Require(row, m_AreaColumn);
    }
    AddClassesOfLabels();
    m_Counted.sample.classes = m_Classes.Names();
    for (const std::string& name : m_Strata.Names())
      m_Counted.sample.strata.push_back({name});
    ReadAreas();
    WarnOfTwins();

    std::vector<int> unlabelled;
    for (const Sheet::Row* row : DistinctPoints())
      if (const std::optional<std::size_t> label = LabelOf(*row))
        ++StratumOf(*row).counts[{m_Classes.Find(row->cells[m_MapColumn]).value(), *label}];
      else
        unlabelled.push_back(row->number);
    if (!unlabelled.empty())
      m_Counted.warnings.push_back(Concatenate(CountOf(unlabelled.size(), "point"),
                                               unlabelled.size() == 1 ? " is" : " are",
                                               " unlabelled and left out: ", ListRows(unlabelled),
                                               ". That biases the estimate if such points differ from the others."));
    return m_Counted;
  }

private:
  static std::string ListRows(const std::vector<int>& rows)
  {
    std::vector<std::string> numbers(rows.size());
    std::transform(rows.begin(), rows.end(), numbers.begin(), [](int row) { return std::to_string(row); });
    return (rows.size() == 1 ? "row " : "rows ") + ListSome(numbers);
  }

  std::size_t FindColumn(const std::string& heading) const
  {
    const auto isSame = [&](const std::string& other) { return PlainHeading(other) == PlainHeading(heading); };
    const std::vector<std::string>& headings = m_Sheet.headings;
    if (const auto count = std::count_if(headings.begin(), headings.end(), isSame); count != 1)
      Fail(m_Name, count == 0 ? " has no column " : " has several columns headed ", heading, ". ", ColumnsOfASample);
    return std::find_if(headings.begin(), headings.end(), isSame) - headings.begin();
  }

  const std::string& Require(const Sheet::Row& row, std::size_t column) const
  {
    if (NameList::KeyOf(row.cells[column]).empty())
      Fail(m_Name, ", row ", row.number, " has no ", Printable(m_Sheet.headings[column]),
           ". Fill it in, or delete the row if it is no point.");
    return row.cells[column];
  }

  /** A row with text only in other columns is no point. */
  void DropRemarks()
  {
    const auto isRemark = [&](const Sheet::Row& row)
    {
      return NameList::KeyOf(row.cells[m_StratumColumn] + row.cells[m_AreaColumn] + row.cells[m_MapColumn] +
                             row.cells[m_LabelColumn])
          .empty();
    };
    m_Sheet.rows.erase(std::remove_if(m_Sheet.rows.begin(), m_Sheet.rows.end(), isRemark), m_Sheet.rows.end());
    if (m_Sheet.rows.empty())
      Fail(m_Name, " has no points below its headings.");
  }

  /** Labels that are no class of the map become classes, with a warning. A word such as none or NA stands for a missing
   * label, unless the map has a class of that name. */
  void AddClassesOfLabels()
  {
    std::map<std::string, std::vector<int>> rowsByKey;
    std::vector<const std::string*> labels;
    for (const Sheet::Row& row : m_Sheet.rows)
      if (const std::string& label = row.cells[m_LabelColumn];
          !m_Classes.Find(label) && !MeansMissing(label) && NameList::KeyOf(label) != "?")
      {
        rowsByKey[NameList::KeyOf(label)].push_back(row.number);
        labels.push_back(&label);
      }
    const std::string mapped = ListSome(m_Classes.Names());
    for (const std::string* label : labels)
      m_Classes.Add(*label);
    if (m_Classes.Size() > MostClasses)
      Fail(m_Name, " has more than ", MostClasses, " different classes in map and reference. Check those columns.");
    for (const std::string& name : m_Classes.Names())
      if (const auto rows = rowsByKey.find(NameList::KeyOf(name)); rows != rowsByKey.end())
        m_Counted.warnings.push_back(Concatenate("The label ", Quote(name), " in ", ListRows(rows->second),
                                                 " is no class of the map, which has ", mapped,
                                                 ". It counts as a class of its own, so correct it if it is a slip."));
  }

  void ReadAreas()
  {
    // Beside commas as delimiters, and in a workbook, a point is a decimal point. Elsewhere 18.000 may be thousands.
    const bool hasDecimalPoints = m_Sheet.delimiter == ',';
    const std::vector<double> areas = ReadNumbers(m_Sheet.Column(m_AreaColumn), m_Name + ", column stratum_ha",
                                                  hasDecimalPoints ? Thousands::Possible : Thousands::Likely);
    for (std::size_t i = 0; i < areas.size(); ++i)
    {
      const Sheet::Row& row = m_Sheet.rows[i];
      if (!(areas[i] > 0 && areas[i] < 1e15))
        Fail(m_Name, ", row ", row.number, ": stratum_ha must be an area above 0, not ", Quote(row.cells[m_AreaColumn]),
             '.');
      LabelledSample::Stratum& stratum = StratumOf(row);
      if (stratum.hectares == 0)
        stratum = {stratum.name, areas[i], row.number};
      // A spreadsheet may round an area, but it keeps ten digits or more.
      if (std::abs(areas[i] - stratum.hectares) > 1e-9 * stratum.hectares)
        Fail(m_Name, ": the stratum ", Quote(stratum.name), " has two different areas, ",
             FormatNumber(stratum.hectares), " ha in row ", stratum.firstRow, " and ", FormatNumber(areas[i]),
             " ha in row ", row.number, ". All its rows must have the same stratum_ha.");
    }
  }

  /** A stratum that is spelt in two ways would count its hectares twice. */
  void WarnOfTwins()
  {
    std::map<std::string, std::set<std::string>> classesByStratum;
    for (const Sheet::Row& row : m_Sheet.rows)
      classesByStratum[StratumOf(row).name].insert(NameList::KeyOf(row.cells[m_MapColumn]));
    std::map<std::pair<double, std::set<std::string>>, const LabelledSample::Stratum*> known;
    for (const LabelledSample::Stratum& stratum : m_Counted.sample.strata)
      if (const std::set<std::string>& classes = classesByStratum[stratum.name]; classes.size() == 1)
        if (const auto [twin, isNew] = known.emplace(std::pair(stratum.hectares, classes), &stratum); !isNew)
          m_Counted.warnings.push_back(Concatenate("The strata ", Quote(twin->second->name), " and ",
                                                   Quote(stratum.name), ", from ",
                                                   ListRows({twin->second->firstRow, stratum.firstRow}),
                                                   " on, have the same area and the same class. If they are one, spell "
                                                   "them alike, or its hectares count twice."));
  }

  /** Tables that were pasted together repeat their points, which would narrow the intervals. A point is known by its
   * id, together with its stratum and its place, since the ids of different samples may be the same. */
  std::vector<const Sheet::Row*> DistinctPoints()
  {
    const std::array<std::optional<std::size_t>, 4> columns{FindHeading(m_Sheet.headings, {"id"}), m_StratumColumn,
                                                            FindLongitudes(m_Sheet.headings),
                                                            FindLatitudes(m_Sheet.headings)};
    std::map<std::vector<std::string>, std::size_t> known;
    std::vector<const Sheet::Row*> points;
    std::vector<int> repeats;
    for (const Sheet::Row& row : m_Sheet.rows)
    {
      std::vector<std::string> identity(columns.size());
      std::transform(columns.begin(), columns.end(), identity.begin(),
                     [&](const std::optional<std::size_t>& column)
                     { return column ? NameList::KeyOf(row.cells[*column]) : ""; });
      const auto [entry, isNew] = known.emplace(identity, points.size());
      if (isNew || identity[0].empty())
      {
        points.push_back(&row);
        continue;
      }
      const Sheet::Row*& earlier = points[entry->second];
      if (LabelOf(*earlier) && LabelOf(row) && LabelOf(*earlier) != LabelOf(row))
        Fail(m_Name, ": the point with the id ", Quote(identity[0]), " has different labels in ",
             ListRows({earlier->number, row.number}), ". Keep one of them.");
      earlier = LabelOf(*earlier) ? earlier : &row;
      repeats.push_back(row.number);
    }
    if (!repeats.empty())
      m_Counted.warnings.push_back("Points of earlier rows come again in " + ListRows(repeats) +
                                   ". Each point counts once.");
    return points;
  }

  LabelledSample::Stratum& StratumOf(const Sheet::Row& row)
  {
    return m_Counted.sample.strata[m_Strata.Find(row.cells[m_StratumColumn]).value()];
  }
  std::optional<std::size_t> LabelOf(const Sheet::Row& row) const { return m_Classes.Find(row.cells[m_LabelColumn]); }

  static constexpr std::size_t MostClasses = 2000;
  Sheet m_Sheet;
  std::string m_Name;
  std::size_t m_StratumColumn, m_AreaColumn, m_MapColumn, m_LabelColumn;
  NameList m_Strata, m_Classes;
  CountedLabels m_Counted;
};
} // namespace

CountedLabels CountLabels(Sheet sheet, const std::string& name)
{
  return LabelCounter(std::move(sheet), name).Count();
}
} // namespace bfast::maps
