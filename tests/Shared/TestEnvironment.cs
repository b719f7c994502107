namespace SchedulerService.Testing;

/// <summary>What a test may need beyond the .NET SDK. Asking for something that is absent skips the test, with the reason.</summary>
internal static class TestEnvironment
{
    /// <summary>A connection string for a PostgreSQL role that may create databases.</summary>
    public static string Postgres => Require("AOI_TEST_POSTGRES", "a PostgreSQL connection string");

    public static string Redis => Require("AOI_TEST_REDIS", "the address of a Redis server");

    /// <summary>The path of a recorded trace or log. They are other people's data, so they are not in the repository.</summary>
    public static string Recording(string relativePath) =>
        Path.Combine(Require("AOI_TEST_DATA", "the folder that holds traces/ and logs/"), relativePath);

    public static string Require(string variable, string meaning)
    {
        var value = Environment.GetEnvironmentVariable(variable);
        Assert.SkipWhen(string.IsNullOrEmpty(value), $"Set {variable} to {meaning}.");
        return value;
    }
}
