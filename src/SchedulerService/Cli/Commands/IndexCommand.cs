using System.CommandLine;
using SchedulerService.Cli.Output;
using SchedulerService.Core.Indices;
using SchedulerService.Core.Links;
using SchedulerService.Core.Reference;
using SchedulerService.Core.Tables;
using SchedulerService.Files.Fields;

namespace SchedulerService.Cli.Commands;

internal sealed class IndexCommand : ReportCommand
{
    private readonly Option<double?> _alpha = Flags.Number("--alpha", "The chance that a good link stays good.", Rule.Probability).AsRequired();
    private readonly Option<double?> _beta = Flags.Number("--beta", "The chance that a bad link stays bad.", Rule.Probability).AsRequired();
    private readonly Option<double?> _maxAge = Flags.Number("--max-age", "The last age to list.", Rule.Whole(1, 1000), 20);
    private readonly Option<string?> _builder = Flags.Choice("--builder", "The service's builder, or the paper's.", "fast", "reference");
    private readonly Option<double?> _cap = Flags.Number("--cap", "The paper's cap on the age.", Rule.Whole(2, ReferenceBuilder.MaxCap), 64);
    private readonly Option<double?> _charge = Flags.Number("--charge", "List each age's belief threshold at this charge.", new(0, 1e15));
    private readonly Option<string?> _plot = Flags.Plot();

    public IndexCommand()
        : base(
            "index",
            "A link's Whittle index in every state, or for a given charge, the lowest belief at which each age is polled.",
            "--alpha 0.7 --beta 0.7 --max-age 6",
            "--alpha 0.5 --beta 0.9 --format csv --plot index.svg",
            "--alpha 0.7 --beta 0.7 --charge 20") =>
        AddOptions(_alpha, _beta, _maxAge, _builder, _cap, _charge, _plot);

    protected override Report Run(ParseResult parsed, Terminal terminal)
    {
        var link = new Link(parsed.GetValue(_alpha)!.Value, parsed.GetValue(_beta)!.Value).PulledInward();
        var maxAge = (int)parsed.GetValue(_maxAge)!;
        var cap = (int)parsed.GetValue(_cap)!;
        var index = parsed.GetValue(_builder) switch
        {
            "fast" => terminal.WithProgress("Building", 1, _ => TableCache.Immediate.IndexOf(link, terminal.Cancellation)),
            _ when maxAge <= cap => state => new ReferenceBuilder(link, cap).Index(state),
            _ => throw new UsageException("--max-age cannot exceed --cap, and should be well below it."),
        };
        var states = Enumerable.Range(1, maxAge).SelectMany(DeviceState.AllAt).ToList();
        var table = terminal.Map("Indexing", states, state => new Entry(state, link.Belief(state), index(state)));

        var title = Invariant($"alpha = {link.Alpha}, beta = {link.Beta}");
        var (sheet, chart) = parsed.GetValue(_charge) is { } charge ? Thresholds(table, charge, title) : Indices(table, link, title);
        chart.Save(parsed.GetValue(_plot));
        return new([], sheet);
    }

    private static (Sheet, Chart) Indices(List<Entry> table, Link link, string title)
    {
        var rows = table.ConvertAll(entry => (Field[])
        [
            new("age", entry.State.Age),
            new("sinceFailure", entry.SinceFailure),
            new("belief", entry.Belief, "F4"),
            new("whittle", entry.Index, "F4"),
            new("whittleLike", WhittleLikeIndex.At(link, entry.State), "F4"),
        ]);
        var curves = ((long?[])[null, 8, 4, 2, 1, 0]).Select(slots => new Curve(
            slots is null ? "after a success" : $"{slots} since a failure",
            [.. table.Where(entry => entry.SinceFailure == slots).Select(entry => ((double)entry.State.Age, entry.Index))]));
        return (new("states", rows), new(title, "age (slots)", "Whittle index", [.. curves.Where(curve => curve.Points.Count > 0)]));
    }

    private static (Sheet, Chart) Thresholds(List<Entry> table, double charge, string title)
    {
        var thresholds = table.GroupBy(entry => entry.State.Age)
            .Select(age => (Age: age.Key, Belief: age.Where(entry => entry.Index > charge).Min(entry => (double?)entry.Belief)))
            .ToList();
        var points = thresholds.Where(each => each.Belief is not null).Select(each => ((double)each.Age, each.Belief!.Value));
        return (
            new("thresholds", thresholds.ConvertAll(each => (Field[])[new("age", each.Age), new("beliefThreshold", each.Belief, "F4")])),
            new(Invariant($"{title}, charge = {charge}"), "age (slots)", "lowest belief that is polled", [new("threshold", [.. points])]));
    }

    private sealed record Entry(DeviceState State, double Belief, double Index)
    {
        public long? SinceFailure => State.Delivered ? null : State.SlotsSincePoll - 1;
    }
}
