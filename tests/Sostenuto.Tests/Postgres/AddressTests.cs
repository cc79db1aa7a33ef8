using Npgsql;
using Sostenuto.Engine;
using Sostenuto.Postgres;

namespace Sostenuto.Tests.Postgres;

/// <summary>These only read text: nothing connects.</summary>
public sealed class AddressTests
{
    [Theory]
    [InlineData("postgres://db/app", true)]
    [InlineData("POSTGRESQL://db", true)]
    [InlineData("Host=db;Database=app", true)]
    [InlineData("Port=5; server = db", true)]
    [InlineData("postgres.db", false)]
    [InlineData("/data/host=a/file.db", false)]
    [InlineData(@"C:\data\a=b.db", false)]
    [InlineData(":memory:", false)]
    public void An_address_is_told_from_a_path(string db, bool isAddress) =>
        Assert.Equal(isAddress, PostgresAddress.Recognises(db));

    [Theory]
    [InlineData("postgres://db", "postgres://db:5432/", null)]
    [InlineData("postgresql://ann:secret@db:6000/app", "postgres://ann@db:6000/app", "secret")]
    [InlineData("postgres://a%40b:s%2F%3F%25%C3%A9@db/my%20app", "postgres://a@b@db:5432/my app", "s/?%é")]
    [InlineData("postgres://ann:s@e:c+r#e;t='@db/app", "postgres://ann@db:5432/app", "s@e:c+r#e;t='")]
    [InlineData("postgres://[::1]:6000,[::1],db/app?port=7", "postgres://[::1]:6000,[::1]:7,db:7/app", null)]
    [InlineData("postgres:///app?host=/run/pg&user=ann&password=a%26b", "postgres://ann@/run/pg:5432/app", "a&b")]
    [InlineData("Host=::1;Port=6000;User ID=ann;Password='a;b';Database=app", "postgres://ann@[::1]:6000/app", "a;b")]
    public void An_address_is_read_and_printed_without_its_password(string db, string printed, string password)
    {
        var address = PostgresAddress.Parse(db);
        Assert.Equal((printed, password), (address.ToString(), address.ToSettings().Password));
    }

    [Fact]
    public void The_folder_of_a_unix_socket_is_kept_apart_from_its_port()
    {
        var settings = PostgresAddress.Parse("postgres://%2Frun%2Fpg:6000/app").ToSettings();
        Assert.Equal(("/run/pg", 6000), (settings.Host, settings.Port));
    }

    [Fact]
    public void The_parameters_of_libpq_become_those_of_npgsql()
    {
        var settings = PostgresAddress.Parse("postgres://db?sslmode=verify-ca&sslrootcert=ca.pem&connect_timeout=3").ToSettings();

        Assert.Equal((SslMode.VerifyCA, "ca.pem", 3), (settings.SslMode, settings.RootCertificate, settings.Timeout));
        Assert.Equal(SslMode.VerifyFull, PostgresAddress.Parse("postgres://db?sslrootcert=system").ToSettings().SslMode);
    }

    [Theory]
    [InlineData("postgres://ann:secret@/app", "names no host")]
    [InlineData("postgres://ann:secret", "a port is not a number")]
    [InlineData("postgres://ann:secret@db:70000", "a port is not a number")]
    [InlineData("postgres://ann:secret@d b", "neither a name nor an IP address")]
    [InlineData("postgres://ann:1/secret@db/app", "write / as %2F")]
    [InlineData("postgres://ann:1?secret@db/app", "? as %3F")]
    [InlineData("postgres://ann:secret%@db", "write % itself as %25")]
    [InlineData("postgres://ann:secret@db?colour=red", "'colour' is unknown")]
    [InlineData("postgres://db?password=my&secret", "after the password")]
    [InlineData("postgres://db?sslmode=secret", "'sslmode' has a value that it cannot take")]
    [InlineData("postgres://db?sslmode", "'sslmode' has no value")]
    [InlineData("postgres://db?connect_timeout=secret", "'connect_timeout' has a value")]
    [InlineData("postgres://db?pool_max_conns=4", "at least 5 connections")]
    [InlineData("Host=db;Colour=red;Password=secret", "'colour' is unknown")]
    [InlineData("Host=db;Password=my;secret=x", "after the password")]
    [InlineData("Host=db;Password=my;secret", "quote a value that has a semicolon")]
    [InlineData("Host=db;Port=secret", "'port' has a value")]
    [InlineData("host=db password=secret", "separated by semicolons")]
    [InlineData("Database=app;Password=secret", "names no host")]
    public void A_bad_address_is_refused_in_words_that_hold_no_part_of_the_password(string db, string cause)
    {
        var refusal = Assert.Throws<StartupException>(() => PostgresAddress.Parse(db));
        Assert.Contains(cause, refusal.Message);
        Assert.DoesNotContain("secret", refusal.ToString());
    }
}
