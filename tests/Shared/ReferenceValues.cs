using System.Globalization;
using SchedulerService.Core.Bounds;
using SchedulerService.Core.Links;

namespace SchedulerService.Testing;

internal sealed record ReferenceIndex(Link Link, long Age, long? SinceFailure, double Belief, double Whittle, double? WhittleLike)
{
    public DeviceState State => SinceFailure is { } slots ? DeviceState.AfterFailure(Age, slots) : DeviceState.AfterSuccess(Age);
}

internal sealed record ReferenceScenario(
    string Name, FleetDevice[] Fleet, int K, double LowerBound, double Charge, double? Optimal, Dictionary<string, double> Ages);

/// <summary>Values computed by an independent solver and simulator.</summary>
internal static class ReferenceValues
{
    public static IReadOnlyList<ReferenceIndex> Indices { get; } =
    [
        .. Rows("indices.csv").Skip(1).Select(row => new ReferenceIndex(
            new(Number(row[0]), Number(row[1])), (long)Number(row[2]), (long?)Optional(row[3]), Number(row[4]), Number(row[5]),
            Optional(row[6]))),
    ];

    public static IReadOnlyList<ReferenceScenario> Scenarios { get; } =
    [
        .. Rows("scenarios.csv").Skip(1).Select(row => new ReferenceScenario(
            row[0], Fleet(row[1]), (int)Number(row[2]), Number(row[3]), Number(row[4]), Optional(row[5]),
            Rows("scenarios.csv").First().Zip(row).Skip(6).ToDictionary(pair => pair.First, pair => Number(pair.Second)))),
    ];

    public static ReferenceScenario Scenario(string name, int k) => Scenarios.Single(scenario => scenario.Name == name && scenario.K == k);

    private static FleetDevice[] Fleet(string groups) =>
    [
        .. groups.Split(' ').Select(group => Array.ConvertAll(group.Split('x', '/'), Number))
            .SelectMany(group => Enumerable.Repeat(new FleetDevice(new(group[1], group[2]), group[3]), (int)group[0])),
    ];

    private static IEnumerable<string[]> Rows(string file) =>
        File.ReadLines(Path.Combine(AppContext.BaseDirectory, "Reference", file)).Select(line => line.Split(','));

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static double? Optional(string text) => text.Length == 0 ? null : Number(text);
}
