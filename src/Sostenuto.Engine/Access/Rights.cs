namespace Sostenuto.Engine.Access;

/// <summary>What a call can need. A role is a set of these.</summary>
[Flags]
internal enum Rights
{
    None = 0,
    Read = 1,
    Work = 2,
    Write = 4,
    Administer = 8,
    Replicate = 16,
    All = Read | Work | Write | Administer | Replicate,
}
