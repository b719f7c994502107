using System.CommandLine;
using SchedulerService.Cli.Output;
using SchedulerService.Core.Recordings;
using SchedulerService.Input.Recordings;

namespace SchedulerService.Cli.Commands;

internal sealed class FitCommand : ReportCommand
{
    private readonly Argument<string> _file = Flags.Recording();
    private readonly Option<string?> _encoding = Flags.Encoding();

    public FitCommand()
        : base(
            "fit",
            "Estimate each device's alpha and beta from a trace or a log. As CSV, the result is a device list that the service imports.",
            "uplinks.ndjson",
            "trace.csv --format csv > devices.csv")
    {
        Add(_file);
        Add(_encoding);
    }

    public static List<LinkFit> Fit(Recording recording, Terminal terminal) =>
        terminal.Map("Fitting", recording.Links, link => LinkFit.Of(link.Observations));

    protected override Report Run(ParseResult parsed, Terminal terminal)
    {
        var recording = InputFile.Read(parsed.GetRequiredValue(_file), parsed.GetValue(_encoding), terminal, RecordingFile.Read);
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
        new("received", link.Observations.Count(seen => seen.Delivered)),
        new("n00", fit.Adjacent.LostLost),
        new("n01", fit.Adjacent.LostDelivered),
        new("n10", fit.Adjacent.DeliveredLost),
        new("n11", fit.Adjacent.DeliveredDelivered),
    ];
}
