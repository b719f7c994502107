namespace SchedulerService.Cluster.Membership;

internal static class MemberLists
{
    /// <summary>The nodes that serve cells, as far as this node knows.</summary>
    public static IEnumerable<SiloAddress> ActiveNodes(this IClusterMembershipService membership) =>
        membership.CurrentSnapshot.Members.Values.Where(member => member.Status == SiloStatus.Active).Select(member => member.SiloAddress);
}
