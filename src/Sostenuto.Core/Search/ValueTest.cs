namespace Sostenuto.Core.Search;

internal enum Relation
{
    In,
    NotIn,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// <summary>
/// A test of one value of a field. In and NotIn have one operand or more, and the rest have one.
/// Operands are of the field's type, except that an Int or a Bool may be compared with a double.
/// </summary>
internal sealed record ValueTest(Relation Relation, IReadOnlyList<object> Operands)
{
    public ValueTest Opposite() => this with
    {
        Relation = Relation switch
        {
            Relation.In => Relation.NotIn,
            Relation.NotIn => Relation.In,
            Relation.Less => Relation.GreaterOrEqual,
            Relation.LessOrEqual => Relation.Greater,
            Relation.Greater => Relation.LessOrEqual,
            _ => Relation.Less,
        },
    };
}
