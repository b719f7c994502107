using System.CommandLine;
using SchedulerService.Cli.Output;
using SchedulerService.Core.Recordings;
using SchedulerService.Input.Recordings;

namespace SchedulerService.Cli.Commands;

internal static class FitCommand
{
    public static Command Create()
    {
        var command = new Subcommand(
            "fit",
            "Estimate each device's alpha and beta from a trace or a log. As CSV, the result is a device list that the service imports.",
            "uplinks.ndjson", "trace.csv --format csv > devices.csv");
        var (file, encoding) = (RecordingArgument(), Options.Encoding());
        command.Add(file);
        command.Add(encoding);
        return Terminal.Reporting(command, (parsed, terminal) =>
        {
            var recording = InputFile.Read(parsed.GetRequiredValue(file), parsed.GetValue(encoding), terminal, RecordingFile.Read);
            return new Report([], new Sheet("devices", [.. recording.Links.Zip(Fit(recording, terminal), Row)]));
        });
    }

    public static Argument<string> RecordingArgument() =>
        new("file") { Description = "A wide trace, a log of (slot, device, delivered), or a log of frame counters; CSV or JSON Lines." };

    public static List<LinkFit> Fit(Recording recording, Terminal terminal) => terminal.WithProgress("Fitting", recording.Links.Count,
        onLink =>
        recording.Links.AsParallel().AsOrdered().WithCancellation(terminal.Cancellation).Select(link =>
        {
            var fit = LinkFit.Of(link.Observations);
            onLink();
            return fit;
        }).ToList());

    private static Field[] Row(RecordedLink link, LinkFit fit) =>
    [
        new("id", link.Id),
        new("alpha", Math.Round(fit.Link.Alpha, 6), "F4"), new("alphaError", Math.Round(fit.AlphaError, 6), "±0.0000"),
        new("beta", Math.Round(fit.Link.Beta, 6), "F4"), new("betaError", Math.Round(fit.BetaError, 6), "±0.0000"),
        new("sent", link.Observations.Count), new("received", link.Observations.Count(seen => seen.Delivered)),
        new("n00", fit.Adjacent.LostLost), new("n01", fit.Adjacent.LostDelivered),
        new("n10", fit.Adjacent.DeliveredLost), new("n11", fit.Adjacent.DeliveredDelivered),
    ];
}
