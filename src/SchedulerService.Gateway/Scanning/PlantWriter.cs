using System.IO.Ports;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.SunSpec;
using SchedulerService.Gateway.Yaml;

namespace SchedulerService.Gateway.Scanning;

/// <summary>Writes what a scan has found as a plant file: SunSpec devices ready to run, and other units as comments.</summary>
internal static class PlantWriter
{
    private const string Indent = "      ";

    public static bool IsReady(FoundUnit unit) => unit.Chain?.Links.Any(link => Catalog.Find(link.Id) is not null) == true;

    public static IEnumerable<string> LinesOf(ScanResult result)
    {
        yield return "# Written by 'aoi-scheduler scan'. Try it with 'aoi-scheduler poll FILE --once'.";
        yield return "";
        yield return "# Without this section, readings go to standard output.";
        yield return "# mqtt: { url: \"mqtt://localhost:1883\", topic: plant, homeAssistant: true }";
        yield return "";
        yield return "buses:";
        yield return "  - name: bus-1";
        yield return $"    {RouteOf(result.Route)}";
        if (result.IsLenient)
        {
            yield return "    lenient: true";
        }

        yield return "    minInterval: 1s";
        yield return "    devices:";
        if (!result.Units.All(IsReady))
        {
            yield return $"{Indent}# To poll a unit that is a comment here, take out its '#', and name a file that lists its values.";
        }

        foreach (var line in result.Units.SelectMany(LinesOf))
        {
            yield return Indent + line;
        }
    }

    /// <summary>Writes ids as <c>--units</c> takes them, such as 1..3,7.</summary>
    public static string RangesOf(IEnumerable<byte> units) => string.Join(',', units.Order().Index()
        .GroupBy(each => each.Item - each.Index, each => each.Item)
        .Select(run => run.Count() == 1 ? $"{run.First()}" : $"{run.First()}..{run.Last()}"));

    private static string RouteOf(Route route) => route switch
    {
        SerialRoute serial => FormattableString.Invariant(
            $"serial: {{ port: {YamlText.InQuotes(serial.Port)}, baud: {serial.Baud}, parity: {WordOf(serial.Parity)} }}"),
        _ => $"{(route.IsRtu ? "rtuOverTcp" : "tcp")}: {YamlText.InQuotes(route.ToString())}",
    };

    private static string WordOf(Parity parity) => parity.ToString().ToLowerInvariant();

    private static IEnumerable<string> LinesOf(FoundUnit unit)
    {
        if (unit.Aliases.Count > 0)
        {
            var ids = RangesOf(unit.Aliases.Append(unit.Unit));
            yield return $"# The ids {ids} all answer alike, so they are taken for one device that answers under every id.";
        }

        if (unit.Chain is not { } chain || !IsReady(unit))
        {
            var remark = unit.Chain is not null ? $"It has {unit.Chain}."
                : unit.Problem is null ? "It answers, and has no SunSpec marker."
                : $"It was heard, and then gave no reply to go by: {YamlText.Harmless(unit.Problem)}";

            // No space follows the '#', so that the line is indented rightly once that is taken out.
            yield return $"#- {{ id: unit-{unit.Unit}, unit: {unit.Unit}, model: my-model.yaml }}  # {remark}";
            yield break;
        }

        var groups = chain.Links.Select(link => Catalog.Find(link.Id)?.Group);
        var kind = groups.FirstOrDefault(group => group is not (null or "common")) ?? "unit";
        var place = chain.Base == ChainWalk.UsualBase ? "" : $", base: {chain.Base}";
        yield return $"# It has {chain}.";
        yield return $"- {{ id: {kind}-{unit.Unit}, unit: {unit.Unit}, model: sunspec{place}{LabelOf(unit.Identity!)} }}";
    }

    private static string LabelOf(Identity identity)
    {
        var serialNumber = identity.SerialNumber is "" ? "" : $"({identity.SerialNumber})";
        var label = string.Join(' ', ((string[])[identity.Maker, identity.Model, serialNumber]).Where(part => part is not ""));
        return label is "" ? "" : $", label: {YamlText.InQuotes(YamlText.Harmless(label))}";
    }
}
