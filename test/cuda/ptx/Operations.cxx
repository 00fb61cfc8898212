// The arithmetic instructions, as the PTX ISA defines them.

#include "Kernel.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace ptx
{
namespace
{
using Table = std::map<std::string, Operation>;
using std::uint32_t;
using std::uint64_t;

/** ptxas expands these to about so many instructions where the operands are ordinary numbers. */
constexpr Cost Single{1, 0}, SingleDivision{10, 0}, IntegerDivision{20, 0};
constexpr Cost Double{1, 1}, DoubleDivision{16, 8}, DoubleInverse{12, 5};

template <class T>
using BitsOf = std::conditional_t<sizeof(T) == 4, uint32_t, uint64_t>;

template <class T>
T FromRegister(uint64_t bits)
{
  if constexpr (std::is_floating_point_v<T>)
    return __builtin_bit_cast(T, static_cast<BitsOf<T>>(bits));
  else
    return static_cast<T>(bits);
}

template <class T>
uint64_t ToRegister(T value)
{
  if constexpr (std::is_floating_point_v<T>)
    return __builtin_bit_cast(BitsOf<T>, value);
  else
    return static_cast<uint64_t>(value);
}

/** All lanes are computed, which vectorises; so a function must take any bits. */
template <class A, class B = A, class C = A, class Function>
Operation Lanewise(Function function, Cost cost = Single)
{
  const auto compute = [function](Mask mask, Lanes& result, const Lanes& a, const Lanes& b, const Lanes& c)
  {
    Lanes all;
    for (int lane = 0; lane < WarpSize; ++lane)
    {
      if constexpr (std::is_invocable_v<Function, A>)
        all[lane] = ToRegister(function(FromRegister<A>(a[lane])));
      else if constexpr (std::is_invocable_v<Function, A, B>)
        all[lane] = ToRegister(function(FromRegister<A>(a[lane]), FromRegister<B>(b[lane])));
      else
        all[lane] = ToRegister(function(FromRegister<A>(a[lane]), FromRegister<B>(b[lane]), FromRegister<C>(c[lane])));
    }
    for (uint64_t lane = 0; lane < WarpSize; ++lane)
      result[lane] = (uint64_t{mask} >> lane & 1) != 0 ? all[lane] : result[lane];
  };
  return {compute, cost};
}

/** Those that do the same whatever the bits stand for. */
void AddMoves(Table& table)
{
  for (const std::string type : {"pred", "b16", "u16", "s16", "b32", "u32", "s32", "f32", "b64", "u64", "s64", "f64"})
  {
    table["mov." + type] = Lanewise<uint64_t>([](uint64_t a) { return a; });
    table["selp." + type] = Lanewise<uint64_t>([](uint64_t a, uint64_t b, uint64_t c) { return (c & 1) != 0 ? a : b; });
  }
  for (const std::string type : {"pred", "b16", "b32", "b64"})
  {
    table["and." + type] = Lanewise<uint64_t>([](uint64_t a, uint64_t b) { return a & b; });
    table["or." + type] = Lanewise<uint64_t>([](uint64_t a, uint64_t b) { return a | b; });
    table["xor." + type] = Lanewise<uint64_t>([](uint64_t a, uint64_t b) { return a ^ b; });
    table["not." + type] = Lanewise<uint64_t>([](uint64_t a) { return ~a; });
  }
  table["cvta.to.global.u64"] = table["cvta.global.u64"] = table["mov.u64"];
  table["cvta.shared.u64"] = Lanewise<uint64_t>([](uint64_t a) { return a + SharedWindow; });
  table["cvta.local.u64"] = Lanewise<uint64_t>([](uint64_t a) { return a + LocalWindow; });
  table["cvta.to.local.u64"] = Lanewise<uint64_t>([](uint64_t a) { return a - LocalWindow; });
}

template <class T>
void AddComparisons(Table& table, const std::string& type, Cost cost)
{
  table["setp.eq." + type] = Lanewise<T>([](T a, T b) { return a == b; }, cost);
  table["setp.ne." + type] = Lanewise<T>([](T a, T b) { return a < b || a > b; }, cost);
  table["setp.lt." + type] = Lanewise<T>([](T a, T b) { return a < b; }, cost);
  table["setp.le." + type] = Lanewise<T>([](T a, T b) { return a <= b; }, cost);
  table["setp.gt." + type] = Lanewise<T>([](T a, T b) { return a > b; }, cost);
  table["setp.ge." + type] = Lanewise<T>([](T a, T b) { return a >= b; }, cost);
}

template <class T>
void AddIntegers(Table& table, const std::string& type)
{
  constexpr uint32_t Width = 8 * sizeof(T);
  AddComparisons<T>(table, type, Single);
  // The low bits of these do not depend on the type.
  table["add." + type] = Lanewise<uint64_t>([](uint64_t a, uint64_t b) { return a + b; });
  table["sub." + type] = Lanewise<uint64_t>([](uint64_t a, uint64_t b) { return a - b; });
  table["neg." + type] = Lanewise<uint64_t>([](uint64_t a) { return -a; });
  table["mul.lo." + type] = Lanewise<uint64_t>([](uint64_t a, uint64_t b) { return a * b; });
  table["mad.lo." + type] = Lanewise<uint64_t>([](uint64_t a, uint64_t b, uint64_t c) { return a * b + c; });
  table["min." + type] = Lanewise<T>([](T a, T b) { return std::min(a, b); });
  table["max." + type] = Lanewise<T>([](T a, T b) { return std::max(a, b); });
  table["shr." + type] =
      Lanewise<T, uint32_t>([](T a, uint32_t b) { return b < Width ? a >> b : a >> (Width - 1) >> 1; });
  if constexpr (sizeof(T) < 8)
  {
    using Wide = std::conditional_t<std::is_signed_v<T>, std::int64_t, uint64_t>;
    table["mul.wide." + type] = Lanewise<T>([](T a, T b) { return Wide{a} * b; });
    table["mad.wide." + type] = Lanewise<T, T, uint64_t>([](T a, T b, uint64_t c) { return Wide{a} * b + c; });
    table["mul.hi." + type] = Lanewise<T>([](T a, T b) { return Wide{a} * b >> Width; });
    table["div." + type] = Lanewise<T>([](T a, T b) { return b == 0 ? 0 : Wide{a} / b; }, IntegerDivision);
    table["rem." + type] = Lanewise<T>([](T a, T b) { return b == 0 ? 0 : Wide{a} % b; }, IntegerDivision);
  }
  if constexpr (std::is_unsigned_v<T>)
  {
    const std::string bits = 'b' + type.substr(1);
    table["shl." + bits] = Lanewise<uint64_t, uint32_t>([](uint64_t a, uint32_t b) { return b < Width ? a << b : 0; });
    for (const std::string name : {"shr.", "setp.eq.", "setp.ne."})
      table[name + bits] = table[name + type];
  }
}

template <class T>
void AddFloats(Table& table, const std::string& type, Cost cost, Cost inverse, Cost division)
{
  AddComparisons<T>(table, type, cost);
  table["setp.equ." + type] = Lanewise<T>([](T a, T b) { return !(a < b || a > b); }, cost);
  table["setp.neu." + type] = Lanewise<T>([](T a, T b) { return a != b; }, cost);
  table["setp.ltu." + type] = Lanewise<T>([](T a, T b) { return !(a >= b); }, cost);
  table["setp.leu." + type] = Lanewise<T>([](T a, T b) { return !(a > b); }, cost);
  table["setp.gtu." + type] = Lanewise<T>([](T a, T b) { return !(a <= b); }, cost);
  table["setp.geu." + type] = Lanewise<T>([](T a, T b) { return !(a < b); }, cost);
  table["setp.nan." + type] = Lanewise<T>([](T a, T b) { return std::isunordered(a, b); }, cost);
  table["setp.num." + type] = Lanewise<T>([](T a, T b) { return !std::isunordered(a, b); }, cost);
  table["add." + type] = Lanewise<T>([](T a, T b) { return a + b; }, cost);
  table["sub." + type] = Lanewise<T>([](T a, T b) { return a - b; }, cost);
  table["mul." + type] = Lanewise<T>([](T a, T b) { return a * b; }, cost);
  table["fma.rn." + type] = Lanewise<T>([](T a, T b, T c) { return std::fma(a, b, c); }, cost);
  table["min." + type] = Lanewise<T>([](T a, T b) { return a < b || std::isnan(b) ? a : b; }, cost);
  table["max." + type] = Lanewise<T>([](T a, T b) { return a > b || std::isnan(b) ? a : b; }, cost);
  // A device folds these two into the instruction that uses them. They are counted, but not as double precision.
  table["neg." + type] = Lanewise<T>([](T a) { return -a; });
  table["abs." + type] = Lanewise<T>([](T a) { return std::abs(a); });
  table["rcp.rn." + type] = Lanewise<T>([](T a) { return 1 / a; }, inverse);
  table["div.rn." + type] = Lanewise<T>([](T a, T b) { return a / b; }, division);
  table["sqrt.rn." + type] = Lanewise<T>([](T a) { return std::sqrt(a); }, division);
}

/** Flushes subnormal numbers to zero, and rounds always towards zero: a bias is the worst that a device may have. */
template <class Function>
Operation Approximately(Function exact)
{
  const auto flush = [](float a)
  { return std::abs(a) < std::numeric_limits<float>::min() ? std::copysign(0.0F, a) : a; };
  return Lanewise<float>(
      [=](float a)
      {
        const double result = exact(static_cast<double>(flush(a)));
        const auto nearest = static_cast<float>(result);
        return flush(std::abs(nearest) > std::abs(result) ? FromRegister<float>(ToRegister(nearest) - 1) : nearest);
      });
}

template <class To, class From>
To Convert(From value)
{
  if constexpr (std::is_integral_v<To> && std::is_floating_point_v<From>)
  {
    if (std::isnan(value) || value <= static_cast<From>(std::numeric_limits<To>::min()))
      return std::isnan(value) ? 0 : std::numeric_limits<To>::min();
    if (value >= static_cast<From>(std::numeric_limits<To>::max()))
      return std::numeric_limits<To>::max();
  }
  return static_cast<To>(value);
}

template <class Visitor>
void ForEachNumberType(const Visitor& visitor)
{
  visitor(std::uint8_t{}, "u8"), visitor(std::uint16_t{}, "u16"), visitor(uint32_t{}, "u32"),
      visitor(uint64_t{}, "u64");
  visitor(std::int8_t{}, "s8"), visitor(std::int16_t{}, "s16"), visitor(std::int32_t{}, "s32"),
      visitor(std::int64_t{}, "s64");
  visitor(float{}, "f32"), visitor(double{}, "f64");
}

template <class To>
void AddConversionsTo(Table& table, const std::string& to)
{
  ForEachNumberType(
      [&](auto zero, const std::string& from)
      {
        using From = decltype(zero);
        constexpr bool FromFloat = std::is_floating_point_v<From>;
        const std::string opcode = std::is_integral_v<To>                    ? (FromFloat ? "cvt.rzi." : "cvt.")
                                   : FromFloat && sizeof(To) >= sizeof(From) ? "cvt."
                                                                             : "cvt.rn.";
        table[opcode + to + '.' + from] =
            Lanewise<From>([](From a) { return Convert<To>(a); }, to == "f64" || from == "f64" ? Double : Single);
      });
}

Table MakeTable()
{
  Table table;
  AddMoves(table);
  AddIntegers<std::int16_t>(table, "s16");
  AddIntegers<std::uint16_t>(table, "u16");
  AddIntegers<std::int32_t>(table, "s32");
  AddIntegers<uint32_t>(table, "u32");
  AddIntegers<std::int64_t>(table, "s64");
  AddIntegers<uint64_t>(table, "u64");
  AddFloats<float>(table, "f32", Single, SingleDivision, SingleDivision);
  AddFloats<double>(table, "f64", Double, DoubleInverse, DoubleDivision);
  ForEachNumberType([&](auto zero, const std::string& to) { AddConversionsTo<decltype(zero)>(table, to); });
  table["rcp.approx.ftz.f32"] = Approximately([](double a) { return 1 / a; });
  table["rsqrt.approx.ftz.f32"] = Approximately([](double a) { return 1 / std::sqrt(a); });
  table["popc.b32"] = Lanewise<uint32_t>([](uint32_t a) { return __builtin_popcount(a); });
  table["clz.b32"] = Lanewise<uint32_t>([](uint32_t a) { return a == 0 ? 32 : __builtin_clz(a); });
  return table;
}
} // namespace

const Operation* FindOperation(const std::string& opcode)
{
  static const Table table = MakeTable();
  const auto found = table.find(opcode);
  return found != table.end() ? &found->second : nullptr;
}
} // namespace ptx
