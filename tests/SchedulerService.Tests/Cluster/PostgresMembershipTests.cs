using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using SchedulerService.Cluster;
using SchedulerService.Cluster.Membership;

namespace SchedulerService.Tests.Cluster;

public sealed class PostgresMembershipTests : IAsyncLifetime
{
    private static readonly DateTime Noon = new(2020, 1, 1, 12, 0, 0, DateTimeKind.Utc);

    private TestDatabase _server = null!;
    private ClusterDatabase _database = null!;
    private IMembershipTable _list = null!;

    public async ValueTask InitializeAsync()
    {
        _server = await TestDatabase.Create(Postgres);
        _database = new(new() { Postgres = _server.ConnectionString });
        await _database.OpenAsync();
        _list = await Open("hall'; --");
    }

    public async ValueTask DisposeAsync()
    {
        await (_database?.DisposeAsync() ?? default);
        await (_server?.DisposeAsync() ?? default);
    }

    [Fact]
    public async Task Of_the_changes_to_one_version_exactly_one_is_made()
    {
        var next = (await Read()).Version.Next();

        var made = await Task.WhenAll(Enumerable.Range(1, 8).Select(port => _list.InsertRowAsync(Node(port), next, Cancellation)));

        Assert.Single(made, isMade => isMade);
        Assert.Equal((1, 1), ((await Read()).Version.Version, (await Read()).Members.Count));
        Assert.Empty((await (await Open("another")).ReadAllAsync(Cancellation)).Members);
    }

    [Fact]
    public async Task Only_a_node_that_is_not_listed_is_inserted_and_only_one_that_is_listed_is_updated()
    {
        await Insert(Node(1));
        var version = (await Read()).Version;

        Assert.False(await _list.InsertRowAsync(Node(1), version.Next(), Cancellation));
        Assert.False(await _list.UpdateRowAsync(Node(2), version.VersionEtag, version.Next(), Cancellation));
        Assert.False(await _list.UpdateRowAsync(Node(1), "0", version.Next(), Cancellation));
        Assert.Equal(version, (await Read()).Version);
    }

    [Fact]
    public async Task A_vote_is_read_back_whole_and_does_not_undo_a_later_sign_of_life()
    {
        await Insert(Node(1));
        await Insert(Node(2));
        var before = await Read();
        var (suspect, tag) = before.TryGet(Node(1).SiloAddress)!;
        suspect.AddSuspector(Node(2).SiloAddress, Noon.AddSeconds(3));

        await _list.UpdateIAmAliveAsync(new() { SiloAddress = suspect.SiloAddress, IAmAliveTime = Noon.AddSeconds(2) }, Cancellation);
        Assert.True(await _list.UpdateRowAsync(suspect, tag, before.Version.Next(), Cancellation));

        suspect.IAmAliveTime = Noon.AddSeconds(2);
        var (read, _) = Assert.Single((await _list.ReadRowAsync(suspect.SiloAddress, Cancellation)).Members);
        Assert.Equal(suspect.ToFullString(), read.ToFullString());
    }

    [Theory]
    [InlineData(SiloStatus.Joining, 0, false)]
    [InlineData(SiloStatus.Joining, 1, true)]
    [InlineData(SiloStatus.Active, 0, true)]
    public async Task A_node_is_not_voted_out_while_it_may_still_be_starting(SiloStatus status, int hoursAgo, bool isVotedOut)
    {
        // The start lies a little ahead, so that a slow test does not use up the node's time.
        var node = Node(1, status);
        node.StartTime = DateTime.UtcNow.AddMinutes(10).AddHours(-hoursAgo);
        await Insert(node);
        var version = (await Read()).Version;

        node.Status = SiloStatus.Dead;

        Assert.Equal(isVotedOut, await _list.UpdateRowAsync(node, version.VersionEtag, version.Next(), Cancellation));
    }

    [Fact]
    public async Task A_new_node_strikes_off_only_those_that_are_silent_and_refuse_connections()
    {
        using var listening = new TcpListener(IPAddress.Loopback, port: 0);
        listening.Start();
        using Socket closed = Closed(), alsoClosed = Closed();
        var (gone, frozen, cutOff) = (Node(PortOf(closed)), Node(PortOf(listening.Server)), Node(PortOf(alsoClosed)));
        cutOff.IAmAliveTime = DateTime.UtcNow.AddHours(1);
        foreach (var node in (MembershipEntry[])[gone, frozen, cutOff])
        {
            await Insert(node);
        }

        await _list.InitializeMembershipTableAsync(tryInitTableVersion: true, Cancellation);

        var dead = (await Read()).Members.Select(member => member.Item1).Where(node => node.Status == SiloStatus.Dead);
        Assert.Equal(gone.SiloAddress, Assert.Single(dead).SiloAddress);

        // A port that is bound but does not listen refuses connections, and nobody else can take it.
        static Socket Closed()
        {
            var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            socket.Bind(new IPEndPoint(IPAddress.Loopback, port: 0));
            return socket;
        }

        static int PortOf(Socket socket) => ((IPEndPoint)socket.LocalEndPoint!).Port;
    }

    [Fact]
    public async Task Only_nodes_that_have_long_been_dead_are_cleared_away()
    {
        var lately = Node(3, SiloStatus.Dead);
        lately.AddSuspector(Node(1).SiloAddress, Noon.AddHours(2));
        await Insert(Node(1));
        await Insert(Node(2, SiloStatus.Dead));
        await Insert(lately);

        await _list.CleanupDefunctSiloEntriesAsync(Noon.AddHours(1), Cancellation);

        Assert.Equal([1, 3], (await Read()).Members.Select(member => member.Item1.SiloAddress.Endpoint.Port).Order());
    }

    [Fact]
    public async Task A_claim_keeps_a_rival_out_until_it_has_lapsed()
    {
        var running = new ClaimTable(_database, new("a", "one list", "", [""]));
        var rival = new ClaimTable(_database, new("b", "another list", "", [""]));
        Assert.Empty(await running.TryClaimAsync(lapsed: []));
        Assert.Empty(await new ClaimTable(_database, new("c", "one list", "", [""])).TryClaimAsync(lapsed: []));
        var seen = await rival.TryClaimAsync(lapsed: []);

        await running.RenewAsync();
        seen = await rival.TryClaimAsync(lapsed: seen);
        Assert.Equal("a", Assert.Single(seen).Node);

        // The first node was only frozen, and finds the rival when it wakes.
        Assert.Empty(await rival.TryClaimAsync(lapsed: seen));
        Assert.Contains("another list", Assert.Single(await running.RenewAsync()).Conflict);
    }

    private static MembershipEntry Node(int port, SiloStatus status = SiloStatus.Active) => new()
    {
        SiloAddress = SiloAddress.New(IPAddress.Loopback, port, generation: 7),
        Status = status,
        HostName = "host",
        SiloName = $"silo {port}",
        StartTime = Noon,
        IAmAliveTime = Noon,
    };

    private async Task<IMembershipTable> Open(string name)
    {
        var options = new ClusterOptions { Name = name };
        IMembershipTable list = new PostgresMembership(_database, options, new Self(), NullLogger<PostgresMembership>.Instance);
        await list.InitializeMembershipTableAsync(tryInitTableVersion: true, Cancellation);
        return list;
    }

    private Task<MembershipTableData> Read() => _list.ReadAllAsync(Cancellation);

    private async Task Insert(MembershipEntry node) =>
        Assert.True(await _list.InsertRowAsync(node, (await Read()).Version.Next(), Cancellation));

    private sealed class Self : ILocalSiloDetails
    {
        public string Name => "self";

        public string ClusterId => "cluster";

        public string DnsHostName => "host";

        public SiloAddress SiloAddress => Node(port: 99).SiloAddress;

        public SiloAddress GatewayAddress => SiloAddress;
    }
}
