using System.CommandLine;
using SchedulerService.Cli.Output;
using SchedulerService.Core.Recordings;
using SchedulerService.Files.Fields;

namespace SchedulerService.Cli.Commands;

internal sealed class FitCommand : ReportCommand
{
    private readonly RecordingArgument _recording;

    public FitCommand()
        : base(
            "fit",
            "Estimate each device's alpha and beta from a trace or a log. As CSV, the result is a device list that the service imports.",
            "uplinks.ndjson",
            "polls.csv --id-column unit --outcome-column code --success 0",
            "trace.csv --format csv > devices.csv")
    {
        _recording = new RecordingArgument(this);
    }

    public static List<LinkFit> Fit(Recording recording, Terminal terminal)
    {
        var fits = terminal.Map("Fitting", recording.Links, link => LinkFit.Of(link.Observations));
        var sparse = recording.Links.Where((_, place) => fits[place].IsMemoryUnknown).Select(link => link.Id).ToList();
        if (sparse.Count > 0)
        {
            terminal.Note($"The polls of {Problems.Some(sparse)} are too far apart to show memory, so the link is given without.");
        }

        return fits;
    }

    protected override Report Run(ParseResult parsed, Terminal terminal)
    {
        var recording = _recording.Read(parsed, terminal);
        return new([], new Sheet("devices", [.. recording.Links.Zip(Fit(recording, terminal), Row)]));
    }

    private static Field[] Row(RecordedLink link, LinkFit fit) =>
    [
        new("id", link.Id),
        new("alpha", Math.Round(fit.Link.Alpha, 6), "F4"),
        new("alphaError", Math.Round(fit.AlphaError, 6), "±0.0000"),
        new("beta", Math.Round(fit.Link.Beta, 6), "F4"),
        new("betaError", Math.Round(fit.BetaError, 6), "±0.0000"),
        new("sent", link.Observations.Count),
        new("received", link.Observations.Deliveries),
        new("n00", fit.Adjacent.LostLost),
        new("n01", fit.Adjacent.LostDelivered),
        new("n10", fit.Adjacent.DeliveredLost),
        new("n11", fit.Adjacent.DeliveredDelivered),
    ];
}
