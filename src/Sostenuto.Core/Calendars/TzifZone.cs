using System.Text;
using Sostenuto.Core.Requests;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Sostenuto.Core.Calendars;

/// <summary>A zone from a TZif file (RFC 8536): a list of transitions, and a rule for the time after the last.</summary>
internal sealed class TzifZone : IZone
{
    private const int LargestBytes = 16 * 1024;
    private const int HeaderBytes = 44;
    private const int TypeBytes = 6;
    private const int WidestOffsetSeconds = 26 * 3_600;

    private readonly long[] _transitions;

    // The offset before each transition, and then the one after the last.
    private readonly int[] _offsets;
    private readonly PosixZone? _rule;

    public TzifZone(ReadOnlySpan<byte> file)
    {
        Require.Bytes(file.Length, LargestBytes, "spec.timezone_data");
        var timeBytes = 4;
        var block = Measure(file, timeBytes);

        // Versions after the first repeat everything with wider times, and add the rule.
        if (file[4] != 0)
        {
            file = file[block.Bytes..];
            timeBytes = 8;
            block = Measure(file, timeBytes);
            _rule = ReadRule(file[block.Bytes..]);
        }

        var times = file.Slice(HeaderBytes, block.Transitions * timeBytes);
        var typeIndexes = file.Slice(HeaderBytes + times.Length, block.Transitions);
        var types = file.Slice(HeaderBytes + times.Length + typeIndexes.Length, block.Types * TypeBytes);
        _transitions = new long[block.Transitions];
        _offsets = new int[block.Transitions + 1];
        _offsets[0] = ReadOffset(types, 0);
        for (var index = 0; index < block.Transitions; index++)
        {
            var time = times[(index * timeBytes)..];
            _transitions[index] = timeBytes == 4 ? ReadInt32BigEndian(time) : ReadInt64BigEndian(time);
            if (index > 0 && _transitions[index] <= _transitions[index - 1]) throw Refusal("its transitions are out of order");
            _offsets[index + 1] = ReadOffset(types, typeIndexes[index]);
        }
    }

    public (int Offset, long Until) At(long second)
    {
        var found = Array.BinarySearch(_transitions, second);
        var passed = found < 0 ? ~found : found + 1;
        return passed < _transitions.Length
            ? (_offsets[passed], _transitions[passed])
            : _rule?.At(second) ?? (_offsets[passed], long.MaxValue);
    }

    private static (int Transitions, int Types, int Bytes) Measure(ReadOnlySpan<byte> file, int timeBytes)
    {
        if (file.Length < HeaderBytes || !file.StartsWith("TZif"u8)) throw Refusal("a header is missing");
        long flags = ReadUInt32BigEndian(file[20..]) + (long)ReadUInt32BigEndian(file[24..]);
        long leapSeconds = ReadUInt32BigEndian(file[28..]);
        long transitions = ReadUInt32BigEndian(file[32..]);
        long types = ReadUInt32BigEndian(file[36..]);
        long letters = ReadUInt32BigEndian(file[40..]);
        var bytes = HeaderBytes + (transitions * (timeBytes + 1)) + (types * TypeBytes) + letters
            + (leapSeconds * (timeBytes + 4)) + flags;
        return bytes <= file.Length ? ((int)transitions, (int)types, (int)bytes) : throw Refusal("it is cut short");
    }

    private static int ReadOffset(ReadOnlySpan<byte> types, int index)
    {
        if (index * TypeBytes >= types.Length) throw Refusal("it uses a time type that it does not define");
        var offset = ReadInt32BigEndian(types[(index * TypeBytes)..]);
        return offset is > -WidestOffsetSeconds and < WidestOffsetSeconds ? offset : throw Refusal("an offset is out of range");
    }

    private static PosixZone? ReadRule(ReadOnlySpan<byte> footer) => footer switch
    {
        [(byte)'\n', (byte)'\n'] => null,
        [(byte)'\n', .. var rule, (byte)'\n'] =>
            PosixZone.Parse(Encoding.ASCII.GetString(rule)) ?? throw Refusal("the rule in its footer is malformed"),
        _ => throw Refusal("its footer is missing"),
    };

    private static RefusalException Refusal(string cause) =>
        RefusalException.Invalid($"spec.timezone_data is not a valid TZif file: {cause}.");
}
