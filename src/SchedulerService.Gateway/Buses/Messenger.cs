using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Buses;

/// <summary>Sends a request that must not be repeated, such as a write. It runs on the bus's own thread.</summary>
internal sealed class Messenger(Line line, Questioner questioner, WriteTimes writes, Clock clock)
{
    public Reply Send(Device device, RawRequest request, Moment latest, CancellationToken withdrawal)
    {
        // For a write of one coil or register, an adapter's echo has the same bytes as the device's acknowledgement. So if it is not
        // yet known whether this adapter echoes, a read goes first to find out.
        if (request.SingleTarget is { } target && line.MayEchoUnnoticed && IsWanted())
        {
            questioner.Ask(device, target);
        }

        var attempt = line.Send(device, request, line.HeardAgainAt(device.Unit), mayStillSend: IsWanted);
        if (!request.OnlyReads && attempt.Reply is not Reply.Failure { IsUnsent: true })
        {
            writes.Note(device.Unit, clock.Now);
        }

        var isOwn = line.Learn(attempt) && !line.MayBeForeign(device, attempt);
        return attempt.Reply switch
        {
            Reply.Failure failure => failure.About(request),
            _ when isOwn => attempt.Reply,
            _ => new Reply.Failure(Cause.Late, "a reply that cannot be told from a late reply to another request").About(request),
        };

        bool IsWanted() => clock.Now <= latest && !withdrawal.IsCancellationRequested;
    }
}
