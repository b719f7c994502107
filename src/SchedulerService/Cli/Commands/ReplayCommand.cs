using System.CommandLine;
using SchedulerService.Cli.Output;
using SchedulerService.Core.Bounds;
using SchedulerService.Core.Cells;
using SchedulerService.Core.Policies;
using SchedulerService.Core.Recordings;
using SchedulerService.Core.Simulation;
using SchedulerService.Input.Recordings;

namespace SchedulerService.Cli.Commands;

internal static class ReplayCommand
{
    public static Command Create()
    {
        var command = new Subcommand(
            "replay",
            "Compare policies on recorded links, from a cold start. The adaptive policy is not told the links; the others get them fitted on the whole file.",
            "trace.csv -k 1,2", "trace.csv -k 1 --policy adaptive,round-robin --per-device", "trace.csv -k 2 --url http://localhost:5080");
        var (file, kOption, encoding, plot) = (FitCommand.RecordingArgument(), Options.Ks(), Options.Encoding(), Options.Plot());
        var policies = Options.Policies("The policies, separated by commas. [default: all but relaxed; with --url, adaptive]");
        var fleetOption =
            new Option<string?>("--fleet") { Description = "A device list whose weights and links are used in place of the fitted ones." };
        var perDevice = new Option<bool>("--per-device") { Description = "Give each device's age and share of the polls." };
        var url = new Option<string?>("--url") { Description = "Act as the gateway of the service at this address. AOI_KEY holds an admin's key, if it needs one." };
        var cell =
            new Option<string>("--cell") { Description = "With --url, the cell to create and use.", DefaultValueFactory = _ => "replay" };
        command.Add(file);
        Array.ForEach<Option>([kOption, policies, fleetOption, perDevice, plot, url, cell, encoding], command.Add);
        return Terminal.Reporting(command, (parsed, terminal) =>
        {
            var recording = InputFile.Read(parsed.GetRequiredValue(file), parsed.GetValue(encoding), terminal, RecordingFile.Read);
            CheckCoverage(recording, terminal);
            var fleet = FleetOf(recording, parsed.GetValue(fleetOption), parsed.GetValue(encoding), terminal);
            var (ks, chosen) = (parsed.GetRequiredValue(kOption), parsed.GetValue(policies) ?? []);
            if (parsed.GetValue(url) is { } address)
            {
                return ks is [var k] && !parsed.GetValue(perDevice) && parsed.GetValue(plot) is null
                    ? new LiveReplay(address, parsed.GetRequiredValue(cell), terminal)
                        .Run(recording, fleet, new(k, Options.OnlyPolicy(chosen).Policy))
                    : throw new UsageException("With --url, give one K, and neither --per-device nor --plot.");
            }

            Contender[] contenders = chosen is [] ? [.. Contender.All.Where(contender => !contender.IsRelaxed)] : chosen;
            var sweep = terminal.WithProgress("Replaying", ks.Length * contenders.Length, onTrial => Array.ConvertAll(ks, k =>
                (X: (double)k,
                    Comparison: Comparison.Run(
                        new(fleet, k, recording.Slots), contenders, runs: 1, _ => recording.NewChannel(), onTrial,
                        terminal.Cancellation))));
            Comparisons.Chart("Recorded links", "polls per slot, K", sweep).Save(parsed.GetValue(plot));
            return new Report([new("slots", recording.Slots)], new Sheet("results",
                [.. sweep.SelectMany(
                    point => parsed.GetValue(perDevice) ? DeviceRows(point.Comparison, recording) : Rows(point.Comparison))]));
        });
    }

    private static IEnumerable<Field[]> Rows(Comparison comparison)
    {
        var roundRobin = comparison.Standings.FirstOrDefault(standing => standing.Contender.Policy == Policy.RoundRobin)?.TotalAge;
        return Comparisons.Rows(comparison).Zip(
            comparison.Standings, (row, standing) => (Field[])[.. row, new("againstRoundRobin", standing.TotalAge / roundRobin, "0.000×")]);
    }

    private static IEnumerable<Field[]> DeviceRows(Comparison comparison, Recording recording) =>
        from device in recording.Links.Index()
        from standing in comparison.Standings
        let tally = standing.Trials[0].Devices[device.Index]
        select (Field[])
        [
            new("k", comparison.Scenario.K), new("device", device.Item.Id),
            new("delivery", device.Item.Observations.Average(seen => seen.Delivered ? 1.0 : 0), "0%"),
            new("policy", standing.Contender.Name),
            new("pollShare", tally.Polls / Math.Max(1, standing.PollsPerSlot * recording.Slots), "0.0%"),
            new("averageAge", tally.AgeSum / recording.Slots, "F2"), new("maxAge", tally.MaxAge),
        ];

    private static void CheckCoverage(Recording recording, Terminal terminal)
    {
        if (recording.Slots > RecordingFile.MaxObservations)
        {
            throw new UsageException($"The file spans {recording.Slots} slots, and a replay runs at most {RecordingFile.MaxObservations}.");
        }

        if (recording.Coverage < 1)
        {
            terminal.Note(FormattableString.Invariant(
                $"The file gives a link's state in {recording.Coverage:0.##%} of the slots. In between, a link stays as last seen, which overstates its memory."));
        }

        if (recording.Links.Any(link => link.Observations[^1].Slot > recording.Slots))
        {
            terminal.Note($"The replay ends with the shortest device's log, after {recording.Slots} frames.");
        }
    }

    private static FleetDevice[] FleetOf(Recording recording, string? listPath, string? encoding, Terminal terminal)
    {
        var declared = (listPath is null ? [] : FleetArgument.ReadList(listPath, encoding, terminal)).ToDictionary(device => device.Id);
        return
        [
            .. recording.Links.Select(link => declared.GetValueOrDefault(DeviceId.Parse(link.Id)))
                .Zip(FitCommand.Fit(recording, terminal), (device, fit) => new FleetDevice(device.Link ?? fit.Link, device.Weight ?? 1)),
        ];
    }
}
