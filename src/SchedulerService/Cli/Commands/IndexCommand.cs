using System.CommandLine;
using SchedulerService.Cli.Output;
using SchedulerService.Core.Indices;
using SchedulerService.Core.Links;
using SchedulerService.Core.Reference;
using SchedulerService.Core.Tables;
using SchedulerService.Input;

namespace SchedulerService.Cli.Commands;

internal static class IndexCommand
{
    public static Command Create()
    {
        var command = new Subcommand(
            "index", "A link's Whittle index in every state, or for a given charge, the lowest belief at which each age is polled.",
            "--alpha 0.7 --beta 0.7 --max-age 6", "--alpha 0.5 --beta 0.9 --format csv --plot index.svg", "--alpha 0.7 --beta 0.7 --charge 20");
        var alpha = Options.Number("--alpha", "The chance that a good link stays good.", Rule.Probability, required: true);
        var beta = Options.Number("--beta", "The chance that a bad link stays bad.", Rule.Probability, required: true);
        var maxAge = Options.Number("--max-age", "The last age to list.", Rule.Whole(1, 1000), 20);
        var builder = new Option<string>("--builder")
        {
            Description = "The service's builder, or the paper's slow, capped one.",
            DefaultValueFactory = _ => "fast"
        };
        var cap = Options.Number("--cap", "The reference builder's cap on the age.", Rule.Whole(2, ReferenceBuilder.MaxCap), 64);
        var charge = Options.Number("--charge", "List the belief threshold of each age at this charge for a poll.", new(0, 1e15));
        var plot = Options.Plot();
        Array.ForEach<Option>([alpha, beta, maxAge, builder.AcceptOnlyFromAmong("fast", "reference"), cap, charge, plot], command.Add);
        return Terminal.Reporting(command, (parsed, terminal) =>
        {
            var link = new Link(parsed.GetValue(alpha)!.Value, parsed.GetValue(beta)!.Value).PulledInward();
            var states = Enumerable.Range(1, (int)parsed.GetValue(maxAge)!).SelectMany(DeviceState.AllAt).ToList();
            var indices = parsed.GetValue(builder) == "fast"
                ? Fast(link, states, terminal)
                : Reference(link, states, (int)parsed.GetValue(cap)!, terminal);
            var table = states.Zip(indices, (state, index) => new Entry(state, link.Belief(state), index)).ToList();
            var title = FormattableString.Invariant($"alpha = {link.Alpha}, beta = {link.Beta}");
            var (sheet, chart) = parsed.GetValue(charge) is { } price ? Thresholds(table, price, title) : Indices(table, link, title);
            chart.Save(parsed.GetValue(plot));
            return new Report([], sheet);
        });
    }

    private static List<double> Fast(Link link, List<DeviceState> states, Terminal terminal) =>
        states.ConvertAll(terminal.WithProgress("Building", 1, _ => TableCache.Immediate.IndexOf(link, terminal.Cancellation)).Invoke);

    private static List<double> Reference(Link link, List<DeviceState> states, int cap, Terminal terminal) => states[^1].Age > cap
        ? throw new UsageException("--max-age cannot exceed --cap, and should be well below it.")
        : terminal.WithProgress(
            "Bisecting", states.Count, onState => states.AsParallel().AsOrdered().WithCancellation(terminal.Cancellation).Select(state =>
        {
            var index = new ReferenceBuilder(link, cap).Index(state);
            onState();
            return index;
        }).ToList());

    private static (Sheet, Chart) Indices(List<Entry> table, Link link, string title)
    {
        var rows = table.ConvertAll(entry => (Field[])
        [
            new("age", entry.State.Age), new("sinceFailure", entry.SinceFailure), new("belief", entry.Belief, "F4"),
            new("whittle", entry.Index, "F4"), new("whittleLike", WhittleLikeIndex.At(link, entry.State), "F4"),
        ]);
        var curves = ((long?[])[null, 8, 4, 2, 1, 0]).Select(slots => new Curve(
            slots is null ? "after a success" : $"{slots} since a failure",
            [.. table.Where(entry => entry.SinceFailure == slots).Select(entry => ((double)entry.State.Age, entry.Index))]));
        return (new("states", rows), new(title, "age (slots)", "Whittle index", [.. curves.Where(curve => curve.Points.Count > 0)]));
    }

    private static (Sheet, Chart) Thresholds(List<Entry> table, double charge, string title)
    {
        var ages = table.GroupBy(entry => entry.State.Age)
            .Select(age => (Age: age.Key, Threshold: age.Where(entry => entry.Index > charge).Min(entry => (double?)entry.Belief)))
            .ToList();
        var curve = new Curve(
            "threshold", [.. ages.Where(age => age.Threshold is not null).Select(age => ((double)age.Age, age.Threshold!.Value))]);
        return (
            new("thresholds", ages.ConvertAll(age => (Field[])[new("age", age.Age), new("beliefThreshold", age.Threshold, "F4")])),
            new(FormattableString.Invariant($"{title}, charge = {charge}"), "age (slots)", "lowest belief that is polled", [curve]));
    }

    private sealed record Entry(DeviceState State, double Belief, double Index)
    {
        public long? SinceFailure => State.Delivered ? null : State.SlotsSincePoll - 1;
    }
}
