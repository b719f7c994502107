using SchedulerService.Gateway.Modbus;

namespace SchedulerService.Gateway.Scanning;

/// <summary>Recognizes a device that answers under every unit id, as many do that have a network port of their own.</summary>
internal static class Aliases
{
    /// <summary>No real bus has this many units that are all alike.</summary>
    public const int Implausible = 100;

    /// <summary>
    /// From this many units on, equal replies under every id are taken for one device. Fewer may well be meters of one kind that fill
    /// the range which was scanned.
    /// </summary>
    private const int Suspicious = 8;

    /// <summary>Names each such device once, under its lowest id.</summary>
    /// <param name="found">The units that have answered, in the order of their ids.</param>
    /// <param name="answers">What each has answered to its first request.</param>
    /// <param name="isEveryId">Whether every id that was asked has answered.</param>
    /// <param name="route">How the bus is reached.</param>
    public static IEnumerable<FoundUnit> Fold(List<FoundUnit> found, IReadOnlyDictionary<byte, Reply> answers, bool isEveryId, Route route)
    {
        var groups = found.GroupBy(unit => (unit.Identity, unit.Chain?.Base, string.Join(' ', unit.Chain?.Links ?? [])));
        return groups.Select(group => group.ToList()).SelectMany(Folded).OrderBy(unit => unit.Unit);

        List<FoundUnit> Folded(List<FoundUnit> alike) =>
            IsOneDevice(alike) ? [alike[0] with { Aliases = [.. alike.Skip(1).Select(unit => unit.Unit)] }] : alike;

        bool IsOneDevice(List<FoundUnit> alike)
        {
            var hasSerialNumber = alike[0].Identity is { SerialNumber: not "" };
            var repliesAlike = !route.IsRtu && alike.Count >= Suspicious && alike.DistinctBy(AnswerOf).Count() == 1;
            return alike.Count >= Implausible || (isEveryId && (hasSerialNumber || repliesAlike));
        }

        string? AnswerOf(FoundUnit unit) =>
            answers.GetValueOrDefault(unit.Unit) is Reply.Data data
                ? Convert.ToHexString(data.Bytes)
                : (answers.GetValueOrDefault(unit.Unit) as Reply.Refusal)?.Reason;
    }
}
