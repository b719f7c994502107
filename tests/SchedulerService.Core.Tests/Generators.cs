using CsCheck;
using SchedulerService.Core.Links;

namespace SchedulerService.Core.Tests;

internal static class Generators
{
    /// <summary>Links with positive memory, which the paper's theorems are about.</summary>
    public static Gen<Link> BurstyLinks { get; } = Gen.Select(Gen.Double[0.2, 0.95], Gen.Double[0.02, 0.8], Link.FromDelivery);

    public static Gen<Link> AnyLinks { get; } = Gen.Select(
        Gen.Double[0.15, 0.95], Gen.Double[0.05, 0.85], (alpha, beta) => new Link(alpha, beta));

    /// <summary>Checks the same cases in every run. CsCheck's own seed would fix only the first.</summary>
    public static void ForAll<T>(this Gen<T> generator, int cases, Action<T> check)
    {
        var random = new PCG(stream: 1, seed: 2718281828);
        for (var number = 0; number < cases; number++)
        {
            var value = generator.Generate(random, null, out _);
            TestContext.Current.TestOutputHelper?.WriteLine($"Case {number}: {value}");
            check(value);
        }
    }
}
