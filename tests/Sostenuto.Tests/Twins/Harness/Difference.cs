namespace Sostenuto.Tests.Twins.Harness;

/// <summary>One way in which Sostenuto differs from Temporal on purpose, in the words of docs/compatibility.md.</summary>
/// <param name="Case">The situation in which the servers differ.</param>
/// <param name="Temporal">What Temporal does.</param>
/// <param name="Sostenuto">What Sostenuto does.</param>
/// <param name="Covers">
/// For a difference that shows in many answers, this picks the mismatches that it explains, in every test. Any other difference
/// explains only the calls that a script makes inside <see cref="Twin.DiffersAsync"/>.
/// </param>
internal sealed record Difference(string Case, string Temporal, string Sostenuto, Func<Mismatch, bool> Covers = null);
