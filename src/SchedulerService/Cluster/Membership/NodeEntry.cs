using System.Text.Json;
using System.Text.Json.Serialization;

namespace SchedulerService.Cluster.Membership;

/// <summary>What the list in PostgreSQL holds of a node, as JSON, beside its address and its last sign of life.</summary>
internal sealed record NodeEntry(SiloStatus Status, string Host, string Name, DateTime StartedAt, NodeEntry.Vote[] Votes)
{
    private static readonly JsonSerializerOptions Json = new(JsonSerializerOptions.Web) { Converters = { new JsonStringEnumConverter() } };

    public static string Write(MembershipEntry entry)
    {
        Vote[] votes = [.. (entry.SuspectTimes ?? []).Select(vote => new Vote(vote.Item1.ToParsableString(), vote.Item2))];
        return JsonSerializer.Serialize(new NodeEntry(entry.Status, entry.HostName, entry.SiloName, entry.StartTime, votes), Json);
    }

    public static MembershipEntry Read(string address, string json, DateTime aliveAt)
    {
        var stored = JsonSerializer.Deserialize<NodeEntry>(json, Json)!;
        return new()
        {
            SiloAddress = SiloAddress.FromParsableString(address),
            Status = stored.Status,
            HostName = stored.Host,
            SiloName = stored.Name,
            StartTime = stored.StartedAt,
            IAmAliveTime = aliveAt,
            SuspectTimes = [.. stored.Votes.Select(vote => Tuple.Create(SiloAddress.FromParsableString(vote.By), vote.At))],
        };
    }

    /// <summary>Another node's vote that this one is dead.</summary>
    public sealed record Vote(string By, DateTime At);
}
