using System.Diagnostics.CodeAnalysis;
using Microsoft.Extensions.Logging;
using SchedulerService.Gateway.Buses;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Serving;

/// <summary>Answers the clients of a bus, from kept replies where it can and from the device where it cannot.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A semaphore whose wait handle is never asked for holds nothing to release.")]
internal sealed partial class SharedBus
{
    private static readonly TimeSpan LongestWaitOfAWrite = TimeSpan.FromSeconds(10);
    private static readonly Reply.Failure Offline = new(Cause.NoAnswer, "the unit is offline");

    /// <summary>Clients read one at a time, so that those who wait for the same thing all get the first one's reply.</summary>
    private readonly SemaphoreSlim _turn = new(1);
    private readonly KeptReplies _kept;
    private readonly SharedUnits _units;
    private readonly BusMaster _master;
    private readonly ILogger _log;
    private readonly Serve _serve;
    private readonly Bus _bus;

    public SharedBus(Bus bus, Serve serve, BusMaster master, Clock clock, ILogger log)
    {
        _bus = bus;
        _serve = serve;
        _master = master;
        _log = log;
        _kept = new KeptReplies(serve.MaxAge, master.Writes, clock);
        Demand = new Demand(clock);
        _units = new SharedUnits(bus);
        Reader = new LearnedReader(Demand, master);
        master.HasRead += _kept.Note;
        master.HasRead += Demand.NoteRead;
    }

    public Demand Demand { get; }

    public LearnedReader Reader { get; }

    /// <summary>The units that are polled only because clients ask for them.</summary>
    public IEnumerable<Device> LearnedDevices => Demand.Units.Where(unit => !_units.IsListed(unit)).Select(unit => _units[unit]);

    public Device? FindLearned(string id) =>
        LearnedDevices.FirstOrDefault(device => device.Id.Equals(id, StringComparison.OrdinalIgnoreCase));

    /// <summary>Answers one request of a client, and returns the PDU of the reply.</summary>
    public async Task<byte[]> AnswerAsync(ClientRequest asked, CancellationToken cancellation)
    {
        var function = asked.Pdu[0];
        var request = ClientPdu.Parse(asked.Pdu, _serve.Writes, out var refusal);
        var reply = request switch
        {
            null => new Reply.Refusal(refusal),
            _ when asked.Unit == 0 && _bus.Route.IsRtu => new Reply.Failure(Cause.NoPath, "a broadcast is not passed on"),
            ReadRequest read => await ReadAsync(asked.Unit, read, cancellation),
            _ => await PassOnAsync(asked, (RawRequest)request, cancellation),
        };
        return ClientPdu.Of(function, request, reply);
    }

    private async Task<Reply> ReadAsync(byte unit, ReadRequest request, CancellationToken cancellation)
    {
        var reply = AtOnce(unit, request) ?? await AskDeviceAsync(unit, request, cancellation);
        if (_serve.MaxAge > TimeSpan.Zero)
        {
            Demand.NoteAsk(unit, request, reply);
        }

        return reply;
    }

    private Reply? AtOnce(byte unit, ReadRequest request) => _kept.Find(unit, request) ?? (Reply?)(Demand.IsOffline(unit) ? Offline : null);

    private async Task<Reply> AskDeviceAsync(byte unit, ReadRequest request, CancellationToken cancellation)
    {
        await _turn.WaitAsync(cancellation);
        try
        {
            var reply = AtOnce(unit, request) ?? await _master.ReadAsync(_units[unit], request, Lane.ClientRead, cancellation);

            // With a learned wait, the gateway gives up on a lost request sooner than a client would, so it tries once more. It does
            // not with a maxAge of zero, which says that a read may change the register.
            var isLoss = reply is Reply.Failure { Cause: Cause.NoAnswer or Cause.Damaged } && !ReferenceEquals(reply, Offline);
            return isLoss && _serve.MaxAge > TimeSpan.Zero && _units[unit].Rules.Timeout is null && Demand.HasAnswered(unit)
                ? await _master.ReadAsync(_units[unit], request, Lane.ClientRead, cancellation)
                : reply;
        }
        finally
        {
            _turn.Release();
        }
    }

    private async Task<Reply> PassOnAsync(ClientRequest asked, RawRequest request, CancellationToken cancellation)
    {
        var lane = request.OnlyReads ? Lane.ClientRead : Lane.ClientWrite;
        var reply = Demand.IsOffline(asked.Unit)
            ? Offline with { IsUnsent = true }
            : await _master.SendOnceAsync(_units[asked.Unit], request, lane, asked.At + LongestWaitOfAWrite, cancellation);
        if (!request.OnlyReads)
        {
            var outcome = reply switch
            {
                Reply.Refusal refusal => $"refused with {refusal.Reason}",
                Reply.Failure { IsUnsent: true } failure => $"not carried out: {failure.Reason.TrimEnd('.')}",
                Reply.Failure failure => $"the outcome is unknown: {failure.Reason.TrimEnd('.')}",
                _ => "acknowledged",
            };
            LogWrite(_log, _bus.Name, asked.Client, request, asked.Unit, outcome);
        }

        return reply;
    }

    [LoggerMessage(LogLevel.Information, "{Bus}: The client {Client} sent {Request} to unit {Unit}: {Outcome}.")]
    private static partial void LogWrite(ILogger log, string bus, string client, RawRequest request, int unit, string outcome);
}
