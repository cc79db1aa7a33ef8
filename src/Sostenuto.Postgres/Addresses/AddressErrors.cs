using Sostenuto.Engine;

namespace Sostenuto.Postgres.Addresses;

/// <summary>Says what is wrong with an address, and quotes no value: in a mistyped one, any may be the password.</summary>
internal static class AddressErrors
{
    public static StartupException Invalid(string cause) => new($"The PostgreSQL address is not valid: {cause}.");

    /// <summary>What follows a password may be the rest of it, cut off by a separator that was not escaped.</summary>
    public static StartupException UnknownParameter(string name, string? previous) => Invalid(
        previous?.Replace(" ", "").ToUpperInvariant() is "PASSWORD" or "PWD" or "PSW" or "SSLPASSWORD"
            ? "the parameter after the password is unknown, or the password has a character that must be escaped"
            : $"the parameter '{Printable.Of(name)}' is unknown");

    public static void Set(string name, Action set)
    {
        try
        {
            set();
        }
        catch (Exception failure) when (failure is ArgumentException or FormatException or OverflowException)
        {
            throw Invalid($"the parameter '{name}' has a value that it cannot take");
        }
    }
}
