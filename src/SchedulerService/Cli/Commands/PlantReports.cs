using SchedulerService.Cli.Output;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Reading;
using static System.FormattableString;

namespace SchedulerService.Cli.Commands;

/// <summary>What <c>poll</c> prints for <c>--check</c> and <c>--once</c>.</summary>
internal static class PlantReports
{
    public static void Check(Plant plant, TextWriter output)
    {
        var loads = LineLoad.Of(plant);
        foreach (var bus in plant.Buses)
        {
            output.WriteLine($"{bus.Name} at {bus.Route}: no mistakes; devices: {bus.Devices.Count}.");
            if (loads.TryGetValue(bus.Name, out var load))
            {
                var guess = bus.Devices.Any(device => device.IsSunSpec) ? " Each SunSpec device is counted as a plain inverter." : "";
                output.WriteLine($"  {Describe(load)}{guess}");
            }
        }
    }

    public static async Task<int> ReadOnceAsync(Plant plant, TextWriter output, CancellationToken cancellation)
    {
        var findings = await Survey.OfAsync(plant, cancellation);
        var rows = findings.ConvertAll<Field[]>(finding =>
        [
            new("bus", finding.Bus),
            new("device", finding.Device.Id),
            new("unit", finding.Device.Unit),
            new("name", finding.Name),
            new("value", finding.Problem is null ? Printable(finding.Value) : null),
            new("units", finding.Units),
            new("problem", finding.Problem),
        ]);
        ReportWriter.Write(new Report([], new Sheet("values", rows)), "table", output);
        return findings.Exists(finding => finding.Problem is not null) ? 1 : 0;
    }

    private static string Describe(LineLoad load)
    {
        var latency = Invariant($"if each unit answers in {LineLoad.AssumedLatency.TotalMilliseconds} ms");
        var cycle = load.Cycle?.TotalSeconds switch
        {
            null => "The slow values alone fill the line, so they will be read less often than asked.",
            0 => "",
            var seconds => Invariant($"The expected cycle time, in which each device is polled once, is {seconds:F2} s."),
        };
        var fit = load switch
        {
            { Share: > 1 } => Invariant($"The rates do not fit on the line: they need {100 * load.Share:F0}% of its time, {latency}. ")
                + "Lengthen 'every' or 'maxInterval', or raise the baud rate.",
            { ShareAtMinIntervals: > 1 } => "Polls as often as 'minInterval' allows do not fit on the line: "
                + Invariant($"they would need {100 * load.ShareAtMinIntervals:F0}% of its time, {latency}."),
            _ => $"The rates fit on the line, {latency}.",
        };
        return $"{fit} {cycle}".TrimEnd();
    }

    /// <summary>Replaces the control characters in a device's text, because a terminal would act on them.</summary>
    private static object Printable(object? value) =>
        value is string text ? string.Concat(text.Select(c => char.IsControl(c) ? '?' : c)) : value ?? "null";
}
