// The interpreter itself, on kernels written by hand.

#include "ptx/Ptx.h"
#include "support/Message.h"

#include <array>

namespace bfast::test
{
namespace
{
/** Runs one block of two warps. %r0 is the thread, %rd1 the address of its word of `words`, and %r9 that of its word of
 * shared memory. At the end, %r1 is stored in the word. */
class Interpreter : public testing::Test
{
protected:
  ptx::Counts Run(const std::string& body)
  {
    const std::string text = R"(.extern .shared .align 16 .b8 tile[];
      .entry Test(
        .param .u64 words
      )
      {
        .local .align 4 .b8 depot[8];
        .reg .pred %p<2>;
        .reg .b32 %r<10>;
        .reg .b64 %rd<3>;
        mov.u32 %r0, %tid.x;
        ld.param.u64 %rd0, [words];
        mad.wide.u32 %rd1, %r0, 4, %rd0;
        mad.lo.u32 %r9, %r0, 4, tile;
      )" + body + R"(
        st.global.u32 [%rd1], %r1;
        ret;
      })";
    const ptx::Module module(text);
    const ptx::Kernel& kernel = module.Find("Test");
    void* address = words.data();
    void* arguments[] = {&address};
    return ptx::Run(kernel, {1, 64, sizeof words, ptx::PackParameters(kernel, arguments)},
                    {{reinterpret_cast<std::uintptr_t>(address), sizeof words, false}});
  }

  void ExpectFault(const std::string& body, const std::string& part)
  {
    ExpectRefusal([&] { Run(body); }, {part});
  }

  alignas(32) std::array<std::uint32_t, 64> words{};
};

TEST_F(Interpreter, RefusesWhatItDoesNotKnow)
{
  ExpectFault("sin.approx.f32 %r1, %r0;", "unknown opcode in:      sin.approx.f32");
  ExpectFault("add.sat.s32 %r1, %r0, 1;", "unknown opcode");
  ExpectFault("ld.volatile.global.u32 %r1, [%rd1];", "unknown opcode");
  ExpectFault("mov.b64 %rd2, {%r0, %r0};", "unknown opcode");
  ExpectFault("mov.u32 %r1, %laneid;", "unknown name %laneid");
  ExpectFault(".shared .b8 fixed[4];", "unknown directive");
}

TEST_F(Interpreter, ChecksBoundsAndAlignment)
{
  ExpectFault("ld.global.u32 %r1, [%rd1+4];", "bounds of device memory");
  ExpectFault("ld.u32 %r1, [%rd1+-4];", "bounds of device memory");
  ExpectFault("st.shared.u32 [%r9+4], %r0;", "bounds of shared memory");
  ExpectFault("st.local.u32 [depot+8], %r0;", "bounds of local memory");
  ExpectFault("ld.param.u32 %r1, [words+8];", "bounds of the parameters");
  ExpectFault("ld.global.u32 %r1, [%rd0+2];", "misaligned");
  ExpectFault("ld.global.v2.u32 {%r1, %r2}, [%rd0+4];", "misaligned");
}

TEST_F(Interpreter, DemandsABarrierBetweenThreadsThatShareMemory)
{
  const std::string write = "st.shared.u32 [%r9], %r0;\n";
  const std::string barrier = "bar.sync 0;\n";
  const auto readOther = [](int flipped)
  { return "xor.b32 %r2, %r9, " + std::to_string(4 * flipped) + ";\n ld.shared.u32 %r1, [%r2];\n"; };
  Run(write + barrier + readOther(63));
  EXPECT_EQ(words[0], 63);
  EXPECT_EQ(words[40], 23);
  ExpectFault(write + readOther(1), "without a barrier");
  ExpectFault(write + barrier + readOther(63) + write, "without a barrier");
  ExpectFault(barrier + readOther(0), "read before it is written");
  ExpectFault("setp.lt.u32 %p0, %r0, 5;\n @%p0 bra other;\n" + barrier + "ret;\n other:\n" + barrier,
              "wait for each other");
}

TEST_F(Interpreter, CountsIdleLanesUntilTheyMeetAgain)
{
  const ptx::Counts empty = Run("");
  EXPECT_EQ(empty.slots, 64 * 6);
  EXPECT_EQ(empty.deviceBytes, 64 * 4);
  // Thread t goes round t + 1 times, and a warp as often as its last thread.
  const ptx::Counts counts = Run(R"(mov.u32 %r1, 0;
    again:
    add.u32 %r1, %r1, 1;
    fma.rn.f64 %rd2, %rd2, %rd2, %rd2;
    setp.le.u32 %p0, %r1, %r0;
    @%p0 bra again;)");
  EXPECT_EQ(words[17], 18);
  EXPECT_EQ(counts.fp64Slots, 32 * (32 + 64));
  EXPECT_EQ(counts.slots, empty.slots + 64 + 4 * counts.fp64Slots);
}

TEST_F(Interpreter, CountsWholeSectorsAndLocalMemory)
{
  EXPECT_EQ(Run("ld.global.u8 %r1, [%rd0+33];").deviceBytes, 64 * 4 + 2 * 32);
  EXPECT_EQ(Run("st.local.u32 [depot+4], %r0;\n ld.local.u32 %r1, [depot+4];").localBytes, 64 * 8);
  EXPECT_EQ(words[45], 45);
}

TEST_F(Interpreter, FollowsTheInstructionSet)
{
  const auto resultOf = [&](const std::string& body)
  {
    words.fill(0x80);
    Run(body);
    return words[33];
  };
  EXPECT_EQ(resultOf("ld.global.s8 %r1, [%rd1];"), 0xFFFFFF80);
  EXPECT_EQ(resultOf("shr.s32 %r1, -8, 40;"), 0xFFFFFFFF);
  EXPECT_EQ(resultOf("shl.b32 %r1, 1, 32;"), 0);
  EXPECT_EQ(resultOf("cvt.rzi.s32.f64 %r1, 0d7FF0000000000000;"), 0x7FFFFFFF);
  EXPECT_EQ(resultOf("max.f32 %r1, 0f3F800000, 0f7FC00000;"), 0x3F800000);
  EXPECT_EQ(resultOf("rcp.rn.f32 %r1, 0f40400000;"), 0x3EAAAAAB);
  EXPECT_EQ(resultOf("rcp.approx.ftz.f32 %r1, 0f40400000;"), 0x3EAAAAAA);
  EXPECT_EQ(resultOf("mov.b64 {%r2, %r1}, 0d1234567800000000;"), 0x12345678);
  EXPECT_EQ(resultOf("setp.lt.u32 %p0, %r0, 35;\n vote.sync.ballot.b32 %r1, %p0, -1;"), 7);
  EXPECT_EQ(resultOf("atom.global.add.u32 %r2, [%rd0+132], 2;\n bar.sync 0;\n ld.global.u32 %r1, [%rd1];"), 0x80 + 128);
}
} // namespace
} // namespace bfast::test
