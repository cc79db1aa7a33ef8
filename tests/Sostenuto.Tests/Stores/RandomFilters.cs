using System.Globalization;
using CsCheck;

namespace Sostenuto.Tests.Stores;

/// <summary>A filter's text beside its meaning in SQL's three-valued logic, over a run's values by name.</summary>
internal sealed record ModelFilter(string Text, Func<Dictionary<string, object>, bool?> Holds);

/// <summary>Makes filters and evaluates them, sharing nothing with the product's parser or its SQL.</summary>
internal sealed class RandomFilters(PCG random)
{
    public static readonly string[] Words = ["red", "green", "blue"];

    /// <summary>Few values for each field, so that filters hit and orders tie.</summary>
    public static readonly Dictionary<string, object[]> Scalars = new()
    {
        ["Name"] = ["", "a", "A", "ab", "a%", "b", "é"],
        ["Count"] = [-5L, 0L, 9L, 10L, long.MaxValue],
        ["Price"] = [-0.5, 0.0, 2.0, 1e20],
        ["Paid"] = [false, true],
        ["Due"] = [DateTimeOffset.UnixEpoch.AddDays(-1), DateTimeOffset.UnixEpoch, DateTimeOffset.UnixEpoch.AddMicroseconds(1)],
        ["WorkflowId"] = ["1", "12", "2", "30"],
        ["TaskQueue"] = ["a", "ab", "b"],
        ["HistoryLength"] = [1L, 2L, 10L],
        ["ExecutionStatus"] = [1L, 2L, 3L],
        ["StartTime"] = [.. Enumerable.Range(1, 3).Select(day => (object)DateTimeOffset.UnixEpoch.AddDays(day))],
        ["CloseTime"] = [.. Enumerable.Range(4, 3).Select(day => (object)DateTimeOffset.UnixEpoch.AddDays(day))],
    };

    public static int Compare(object left, object right) =>
        left is string text ? string.CompareOrdinal(text, (string)right) : ((IComparable)left).CompareTo(right);

    public T Pick<T>(params IReadOnlyList<T> choices) => choices[(int)random.Next((uint)choices.Count)];

    public ModelFilter Next(int depth)
    {
        if (depth == 0) return random.Next(4) == 0 ? OnMany(Pick("Tags", "Notes")) : OnScalar(Pick([.. Scalars.Keys]));
        var (left, right) = (Next(depth - 1), Next((int)random.Next((uint)depth)));
        return Pick<ModelFilter>(
            new($"({left.Text} AND {right.Text})", run => left.Holds(run) & right.Holds(run)),
            new($"({left.Text} or {right.Text})", run => left.Holds(run) | right.Holds(run)),
            new($"NOT {left.Text}", run => !left.Holds(run)));
    }

    private static string Literal(object value) => value switch
    {
        string text => $"'{text}'",
        DateTimeOffset instant => $"'{instant:O}'",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };

    private ModelFilter OnMany(string name)
    {
        var (a, b) = (Pick(Words), Pick(Words));
        if (name == "Notes" && random.Next(2) == 0)
        {
            return new($"Notes = '{a}-{b}'", run => run.GetValueOrDefault(name) as string == $"{a} {b}");
        }

        return Pick<ModelFilter>(
            new($"{name} IS NULL", run => !run.ContainsKey(name)),
            new($"{name} = '{a}'", run => HasAny(run, a)),
            new($"{name} != '{a}'", run => !HasAny(run, a)),
            new(name == "Tags" ? $"Tags IN ('{a}', '{b}')" : $"Notes = '{a} {b}'", run => HasAny(run, a, b)),
            new(name == "Tags" ? $"Tags NOT IN ('{a}', '{b}')" : $"Notes <> '{a} {b}'", run => !HasAny(run, a, b)));

        bool HasAny(Dictionary<string, object> run, params string[] sought) =>
            run.TryGetValue(name, out var value) && sought.Intersect(value as string[] ?? ((string)value).Split(' ')).Any();
    }

    private ModelFilter OnScalar(string name)
    {
        var (a, b) = (Pick(Scalars[name]), Pick(Scalars[name]));
        var (first, second) = (Literal(a), Literal(b));
        List<ModelFilter> choices =
        [
            new($"{name} IS NULL", run => !run.ContainsKey(name)),
            new($"{name} IS NOT NULL", run => run.ContainsKey(name)),
            IfSet($"= {first}", value => Compare(value, a) == 0),
            IfSet($"!= {first}", value => Compare(value, a) != 0),
            IfSet($"< {first}", value => Compare(value, a) < 0),
            IfSet($"<= {first}", value => Compare(value, a) <= 0),
            IfSet($"> {first}", value => Compare(value, a) > 0),
            IfSet($">= {first}", value => Compare(value, a) >= 0),
            IfSet($"IN ({first}, {second})", value => value.Equals(a) || value.Equals(b)),
            IfSet($"NOT IN ({first}, {second})", value => !value.Equals(a) && !value.Equals(b)),
            IfSet($"BETWEEN {first} AND {second}", value => Compare(value, a) >= 0 && Compare(value, b) <= 0),
            IfSet($"NOT BETWEEN {first} AND {second}", value => Compare(value, a) < 0 || Compare(value, b) > 0),
        ];
        if (a is string)
        {
            choices.Add(IfSet($"STARTS_WITH {first}", value => Begins(value)));
            choices.Add(IfSet($"NOT STARTS_WITH {first}", value => !Begins(value)));
        }

        return Pick<ModelFilter>(choices);

        bool Begins(object value) => ((string)value).StartsWith((string)a, StringComparison.Ordinal);

        ModelFilter IfSet(string predicate, Func<object, bool> test) =>
            new($"{name} {predicate}", run => run.TryGetValue(name, out var value) ? test(value) : null);
    }
}
