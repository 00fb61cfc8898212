#include "raster/LabelWords.h"

#include "text/Text.h"

#include <algorithm>
#include <filesystem>

namespace bfast
{
namespace
{
constexpr std::string_view IndexNames =
    " ndvi evi savi msavi osavi ndmi ndwi mndwi ndsi ndii ndfi ndbi ndre nbr nbrt nirv kndvi gndvi lswi tcw tcb tcg"
    " crswir ";
constexpr std::string_view VariableNames =
    " wetness greenness brightness lai fpar fapar fcover lst coastal blue green red rededge nir swir mir tir thermal"
    " pan cirrus vv vh hh hv qa qc quality reliability mask cloud clouds shadow snow scl clm cld flag flags qflag"
    " radsat aerosol doy zenith azimuth angle count nobs sd std stddev unc uncertainty err error ";
constexpr std::string_view SceneNames =
    " landsat sentinel modis terra aqua mod myd mcd viirs vnp avhrr noaa proba hls oli etm tm mss msi spot cbers planet"
    " planetscope rapideye sensor tile scene path row orbit granule part first second third north south east west"
    " northeast northwest southeast southwest ne nw se sw left right top bottom upper lower middle centre center asc "
    "desc"
    " ascending descending am pm morning afternoon evening ";

bool IsListed(std::string_view list, const std::string& word)
{
  return list.find(' ' + word + ' ') != std::string_view::npos;
}

/** Such words are B4, B8A and band12. */
bool IsBandNumber(std::string_view word)
{
  word.remove_prefix(word.rfind("band", 0) == 0 ? 4 : word.rfind('b', 0) == 0 ? 1 : word.size());
  word.remove_suffix(word.size() > 1 && word.back() == 'a' ? 1 : 0);
  return !word.empty() && word.size() <= 2 && std::all_of(word.begin(), word.end(), IsDigit);
}

/** Returns the variable that a word names, alone or before a date as in ndvi20150101, or else nothing. */
std::string VariableIn(const std::string& word)
{
  const std::string letters(word.begin(), std::find_if_not(word.begin(), word.end(), IsLetter));
  if (IsBandNumber(word))
    return word;
  if (!IsListed(IndexNames, letters) && !IsListed(VariableNames, letters) && !EndsWith(letters, "qa") &&
      !EndsWith(letters, "qc") && !EndsWith(letters, "mask") && !EndsWith(letters, "quality"))
    return {};
  return word.size() <= letters.size() + 2 ? word : letters;
}

std::vector<std::string> SplitIntoWords(const std::string& label)
{
  std::vector<std::string> words(1);
  for (const char c : label)
    if (IsDigit(c) || IsLetter(c))
      words.back() += c;
    else if (!words.back().empty())
      words.emplace_back();
  words.resize(words.size() - (words.back().empty() ? 1 : 0));
  return words;
}
} // namespace

LabelWords::LabelWords(const BandDescription& band)
{
  Add(band.description);
  Add(band.sourceDescription);
  Add(band.variable);
  for (const auto& [key, value] : band.metadata)
    if (key == "BandName" || key == "long_name")
      Add(value);
  for (const std::filesystem::path file : band.sourceFiles)
  {
    Add(file.stem());
    Add(file.parent_path().filename(), true);
  }
}

void LabelWords::Add(const std::string& label, bool isFolder)
{
  for (const std::string& spelled : SplitIntoWords(label))
  {
    m_Words.push_back(spelled);
    const std::string word = Lowercase(spelled);
    const auto digits = static_cast<std::size_t>(std::count_if(word.begin(), word.end(), IsDigit));
    const bool isPixelSize = digits + 1 == word.size() && word.back() == 'm';
    if (const std::string variable = VariableIn(word); !variable.empty())
      variables.insert(variable);
    else if (digits == word.size() || isPixelSize)
      continue;
    // Folders are named after places as often as after variables.
    else if (digits > 0 || word.size() == 1 || isFolder || IsListed(SceneNames, word) || word.rfind("tile", 0) == 0)
      scene.insert(word);
    else
      unknown.insert(word);
  }
  m_Words.emplace_back();
}

bool LabelWords::Holds(const std::string& name) const
{
  const std::vector<std::string> wanted = SplitIntoWords(name);
  const auto isSame = [](const std::string& a, const std::string& b) { return Lowercase(a) == Lowercase(b); };
  return variables.count(Lowercase(name)) != 0 ||
         (!wanted.empty() &&
          std::search(m_Words.begin(), m_Words.end(), wanted.begin(), wanted.end(), isSame) != m_Words.end());
}

std::string LabelWords::Spell(const std::set<std::string>& words) const
{
  std::set<std::string> left = words;
  std::string name;
  for (const std::string& spelled : m_Words)
  {
    const std::string variable = VariableIn(Lowercase(spelled));
    const std::string word = variable.empty() ? Lowercase(spelled) : variable;
    if (left.erase(word) != 0)
      name += (name.empty() ? "" : "_") + spelled.substr(0, word.size());
  }
  return name;
}

std::string LabelWords::OpticalIndex() const
{
  const auto index =
      std::find_if(variables.begin(), variables.end(), [](auto& word) { return IsListed(IndexNames, word); });
  return index != variables.end() ? *index : "";
}

bool LabelWords::HasOnlyBandNumbers() const
{
  return std::all_of(variables.begin(), variables.end(), IsBandNumber);
}
} // namespace bfast
