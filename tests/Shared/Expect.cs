namespace SchedulerService.Testing;

internal static class Expect
{
    /// <summary>Asserts that a value lies within a share of the expected one.</summary>
    public static void Near(double expected, double actual, double share, object? what = null) =>
        Assert.True(Math.Abs(actual - expected) <= share * Math.Abs(expected), $"{what}: {actual} is not within {share:P4} of {expected}.");

    /// <summary>Asserts a limit, and writes the figure to the test's output, from where the docs take it.</summary>
    public static void AtMost(double limit, double actual, string what)
    {
        TestContext.Current.TestOutputHelper?.WriteLine($"{what}: {actual:G4}");
        Assert.True(actual <= limit, $"{what}: {actual} exceeds {limit}.");
    }
}
