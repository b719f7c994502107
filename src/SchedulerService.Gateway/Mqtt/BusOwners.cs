namespace SchedulerService.Gateway.Mqtt;

/// <summary>Tells which gateway a bus under this gateway's topic belongs to, from each <see cref="GatewayInfo"/> heard so far.</summary>
internal sealed class BusOwners(Func<GatewayInfo> self, Neighbours neighbours)
{
    /// <summary>Whether an earlier run may have left its devices in Home Assistant.</summary>
    public bool HasUsedHomeAssistant => neighbours.All.Any(each => each.IsEarlierRunOf(self()) && each.Info.HomeAssistant);

    /// <summary>The buses that this gateway has, or had in an earlier run, except those that another gateway names.</summary>
    public static HashSet<string> OwnAmong(GatewayInfo self, IReadOnlyList<Neighbour> neighbours)
    {
        var earlier = neighbours.Where(each => each.IsEarlierRunOf(self)).SelectMany(each => each.Info.Buses);
        var foreign = neighbours.Where(each => !each.IsEarlierRunOf(self)).SelectMany(each => each.Info.Buses);
        return [.. self.Buses.Concat(earlier).Except(foreign)];
    }

    public HashSet<string> Own() => OwnAmong(self(), neighbours.All);

    /// <summary>Whether another gateway names the bus, be that gateway running or not.</summary>
    public bool IsForeign(string bus) => neighbours.All.Any(each => !each.IsEarlierRunOf(self()) && each.Info.Buses.Contains(bus));
}
