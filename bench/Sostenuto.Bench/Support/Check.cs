namespace Sostenuto.Bench.Support;

/// <summary>A wrong answer fails its benchmark, however fast it came.</summary>
internal static class Check
{
    public static void Equal(long expected, long actual, string what)
    {
        if (actual != expected) throw new InvalidOperationException($"{what} is {actual}, and should be {expected}.");
    }

    public static void That(bool isSo, string otherwise)
    {
        if (!isSo) throw new InvalidOperationException(otherwise);
    }
}
