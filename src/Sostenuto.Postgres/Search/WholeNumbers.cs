using Sostenuto.Core.Search;

namespace Sostenuto.Postgres.Search;

/// <summary>Restates a test of an Int without doubles. PostgreSQL would round the Int to compare it with one.</summary>
internal static class WholeNumbers
{
    private const double Beyond = -(double)long.MinValue;

    public static ValueTest Restate(ValueTest test) => (test.Relation, test.Operands[0]) switch
    {
        (Relation.In or Relation.NotIn, _) => test with { Operands = [.. test.Operands.Select(Whole).OfType<object>()] },
        (_, not double) => test,
        (Relation.Less or Relation.LessOrEqual, >= Beyond) => new(Relation.LessOrEqual, [long.MaxValue]),
        (_, >= Beyond) => new(Relation.Greater, [long.MaxValue]),
        (Relation.Less or Relation.LessOrEqual, < -Beyond) => new(Relation.Less, [long.MinValue]),
        (_, < -Beyond) => new(Relation.GreaterOrEqual, [long.MinValue]),
        (Relation.Less or Relation.GreaterOrEqual, double real) => test with { Operands = [(long)Math.Ceiling(real)] },
        (_, double real) => test with { Operands = [(long)Math.Floor(real)] },
    };

    private static long? Whole(object operand) => operand switch
    {
        long whole => whole,
        double real and >= -Beyond and < Beyond when double.IsInteger(real) => (long)real,
        _ => null,
    };
}
