using SchedulerService.Cli.Output;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Polling;

namespace SchedulerService.Cli.Commands;

/// <summary>What <c>poll</c> prints for <c>--check</c> and <c>--once</c>.</summary>
internal static class PlantReports
{
    public static void Check(Plant plant, TextWriter output)
    {
        foreach (var bus in plant.Buses)
        {
            output.WriteLine($"{bus.Name} at {bus.Route}: no mistakes; devices: {bus.Devices.Count}.");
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
            new("problem", finding.Problem),
        ]);
        ReportWriter.Write(new Report([], new Sheet("values", rows)), "table", output);
        return findings.Exists(finding => finding.Problem is not null) ? 1 : 0;
    }

    /// <summary>A device's text must not steer the terminal.</summary>
    private static object Printable(object? value) =>
        value is string text ? string.Concat(text.Select(c => char.IsControl(c) ? '?' : c)) : value ?? "null";
}
