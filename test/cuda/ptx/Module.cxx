// From text to instructions. nvcc writes one statement a line.

#include "Kernel.h"

#include <algorithm>
#include <cstring>
#include <set>

namespace ptx
{
namespace
{
using Words = std::vector<std::string>;

Words Split(std::string_view text, std::string_view separators)
{
  Words words;
  for (std::size_t at = 0; (at = text.find_first_not_of(separators, at)) != std::string_view::npos;)
    at += words.emplace_back(text.substr(at, text.find_first_of(separators, at) - at)).size();
  return words;
}

std::string WithoutComment(const std::string& line)
{
  return line.substr(0, line.find("//"));
}

class Decoder
{
public:
  Kernel Decode(std::string_view preamble, std::string_view text)
  {
    m_Kernel.initialRegisters.resize(SpecialRegisterCount);
    for (const std::string_view part : {preamble, text})
      for (const std::string& line : Split(part, "\n"))
        DecodeLine(WithoutComment(line));
    for (const auto& [index, label] : m_Branches)
      m_Kernel.code[index].target = m_Labels.at(label);
    return std::move(m_Kernel);
  }

private:
  void DecodeLine(const std::string& line)
  try
  {
    const Words words = Split(line, " \t,;{}()");
    if (words.empty())
      return;
    if (words[0][0] == '.')
      Declare(Split(line, " \t,;[]{<>"));
    else if (words[0].back() == ':')
      m_Labels[words[0].substr(0, words[0].size() - 1)] = static_cast<int>(m_Kernel.code.size());
    else
      DecodeInstruction(line, words);
  }
  catch (const std::exception& fault)
  {
    throw Fault(fault.what() + (" in:" + line));
  }

  /** A variable is `.space [.align N] .type name [count]`. */
  void Declare(const Words& words)
  {
    const std::string& directive = words[0];
    const bool isArray = std::isdigit(words.back()[0]) != 0;
    const auto name = [&] { return words.at(words.size() - (isArray ? 2 : 1)); };
    const auto bytes = [&] { return isArray ? std::stoul(words.back()) : std::stoul(words.at(1).substr(2)) / 8; };
    if (directive == ".param")
    {
      // Any offset will do that suits every alignment.
      const Kernel::Parameter last = m_Kernel.parameters.empty() ? Kernel::Parameter{} : m_Kernel.parameters.back();
      m_Kernel.parameters.push_back({(last.offset + last.bytes + 15) / 16 * 16, bytes()});
      Define(name(), m_Kernel.parameters.back().offset);
    }
    else if (directive == ".local" && m_Kernel.localBytes == 0)
    {
      m_Kernel.localBytes = bytes();
      Define(name(), 0);
    }
    else if (directive == ".global" && isArray)
      Define(name(), reinterpret_cast<std::uintptr_t>(m_Kernel.globals.emplace_back(bytes()).data()));
    else if (directive == ".extern" && words.at(1) == ".shared")
      Define(name(), 0);
    else if (directive == ".reg")
      m_Declared.insert(name());
    else if (directive == ".maxntid")
      m_Kernel.mostThreads = std::stoul(words.at(1));
    else if (const Words ignored{".version", ".target", ".address_size", ".visible", ".entry", ".minnctapersm",
                                 ".pragma"};
             std::count(ignored.begin(), ignored.end(), directive) == 0)
      throw Fault("unknown directive");
  }

  int Define(const std::string& name, std::uint64_t value)
  {
    m_Kernel.initialRegisters.push_back(value);
    return m_Registers[name] = static_cast<int>(m_Kernel.initialRegisters.size()) - 1;
  }

  int RegisterOf(const std::string& word)
  {
    if (const auto found = m_Registers.find(word); found != m_Registers.end())
      return found->second;
    if (word.rfind("0f", 0) == 0 || word.rfind("0d", 0) == 0)
      return Define(word, std::stoull(word.substr(2), nullptr, 16));
    if (word[0] == '-' || std::isdigit(word[0]) != 0)
      return Define(word, std::stoull(word, nullptr, 0));
    if (m_Declared.count(word.substr(0, word.find_last_not_of("0123456789") + 1)) != 0)
      return Define(word, 0xFFFFDEADFFFFDEAD);
    throw Fault("unknown name " + word);
  }

  void DecodeInstruction(const std::string& line, Words words)
  {
    Instruction instruction;
    instruction.text = line;
    if (words[0][0] == '@')
    {
      instruction.guardIsNegated = words[0][1] == '!';
      instruction.guard = RegisterOf(words[0].substr(instruction.guardIsNegated ? 2 : 1));
      words.erase(words.begin());
    }
    const std::string opcode = words[0];
    words.erase(words.begin());
    const std::string family = opcode.substr(0, opcode.find('.'));

    if (family == "mov" && words.size() > 2)
    {
      if (opcode != "mov.b64" || words.size() > 3 || line.find('{') > line.find(words[0]) || instruction.guard >= 0)
        throw Fault("unknown opcode");
      // It takes a register's two halves.
      DecodeInstruction(line, {"mov.b64", words[0], words[2]});
      return DecodeInstruction(line, {"shr.b64", words[1], words[2], "32"});
    }
    if (opcode == "bra" || opcode == "bra.uni")
    {
      instruction.action = Action::Branch;
      m_Branches.emplace_back(m_Kernel.code.size(), words.at(0));
      words.clear();
    }
    else if (opcode == "ret")
      instruction.action = Action::Return;
    else if (opcode == "bar.sync" && words == Words{"0"} && instruction.guard < 0)
      instruction.action = Action::Barrier;
    else if (opcode == "bar.warp.sync" && words == Words{"-1"} && instruction.guard < 0)
      instruction.action = Action::Join;
    else if (opcode == "vote.sync.ballot.b32" && instruction.guard < 0)
      instruction.action = Action::Ballot;
    else if (family == "ld" || family == "st" || opcode == "atom.global.add.u32" || opcode == "atom.add.u32")
      DecodeAccess(Split(opcode, "."), words, instruction);
    else
    {
      instruction.operation = FindOperation(opcode);
      if (instruction.operation == nullptr)
        throw Fault("unknown opcode");
      instruction.cost = instruction.operation->cost;
      words.resize(4, "0");
    }
    for (const std::string& word : words)
      instruction.operands.push_back(RegisterOf(word));
    m_Kernel.code.push_back(std::move(instruction));
  }

  /** Takes the address out of the words. */
  void DecodeAccess(const Words& opcode, Words& words, Instruction& instruction)
  {
    static const std::map<std::string, Space> spaces{
        {"global", Space::Global}, {"shared", Space::Shared}, {"local", Space::Local}, {"param", Space::Parameter}};
    instruction.action = opcode[0] == "ld" ? Action::Load : opcode[0] == "st" ? Action::Store : Action::AtomicAdd;
    for (auto part = opcode.begin() + 1; part != opcode.end() - 1; ++part)
    {
      if (spaces.count(*part) != 0)
        instruction.space = spaces.at(*part);
      else if (*part == "v2" || *part == "v4")
        instruction.elementCount = std::stoi(part->substr(1));
      else if (*part != "nc" && *part != "add")
        throw Fault("unknown opcode");
    }
    instruction.isSigned = opcode.back()[0] == 's';
    instruction.elementBytes = std::stoi(opcode.back().substr(1)) / 8;
    if (instruction.elementBytes > 8)
      throw Fault("unknown opcode");

    const auto address =
        std::find_if(words.begin(), words.end(), [](const std::string& word) { return word[0] == '['; });
    const Words parts = Split(words.at(address - words.begin()), "[+]");
    instruction.address = RegisterOf(parts.at(0));
    instruction.offset = parts.size() > 1 ? std::stoll(parts[1]) : 0;
    words.erase(address);
  }

  Kernel m_Kernel;
  std::map<std::string, int> m_Registers{{"%tid.x", ThreadIndex}, {"%ctaid.x", BlockIndex}};
  /** The names of registers, without their numbers. */
  std::set<std::string> m_Declared;
  std::map<std::string, int> m_Labels;
  std::vector<std::pair<std::size_t, std::string>> m_Branches;
};
} // namespace

Module::Module(std::string_view text)
{
  constexpr std::string_view Entry = ".entry ";
  std::size_t start = text.find(Entry);
  m_Preamble = text.substr(0, start);
  while (start != std::string_view::npos)
  {
    const std::size_t name = start + Entry.size();
    const std::size_t next = text.find(Entry, name);
    m_Texts[std::string(text.substr(name, text.find('(', name) - name))] = text.substr(start, next - start);
    start = next;
  }
}

std::vector<std::string> Module::KernelNames() const
{
  std::vector<std::string> names;
  names.reserve(m_Texts.size());
  for (const auto& [name, text] : m_Texts)
    names.push_back(name);
  return names;
}

const Kernel& Module::Find(const std::string& name) const
{
  const std::lock_guard lock(m_Mutex);
  std::shared_ptr<const Kernel>& kernel = m_Kernels[name];
  if (m_Texts.count(name) == 0)
    throw Fault("there is no PTX for " + name);
  if (!kernel)
    kernel = std::make_shared<const Kernel>(Decoder().Decode(m_Preamble, m_Texts.at(name)));
  return *kernel;
}

std::vector<std::byte> PackParameters(const Kernel& kernel, void* const* arguments)
{
  std::vector<std::byte> packed;
  for (const Kernel::Parameter& parameter : kernel.parameters)
  {
    packed.resize(parameter.offset + parameter.bytes);
    std::memcpy(&packed[parameter.offset], *arguments++, parameter.bytes);
  }
  return packed;
}
} // namespace ptx
