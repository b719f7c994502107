using SchedulerService.Gateway.Buses;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Plants;
using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Serving;

/// <summary>Polls a unit for what its clients have asked for. The replies are kept as they pass.</summary>
internal sealed class LearnedReader(Demand demand, BusMaster master)
{
    /// <summary>A unit with more learned requests takes them in turn, so that it cannot hold up the other devices.</summary>
    public const int MostPerPoll = 4;

    /// <summary>Returns why no request brought data. Null if one did, or if there was nothing to ask.</summary>
    /// <param name="device">The unit.</param>
    /// <param name="start">When its poll began. What has been read since is not read again.</param>
    /// <param name="isAnswered">Whether it has already answered in this poll.</param>
    /// <param name="cancellation">Ends the poll.</param>
    public async Task<Reply.Failure?> ReadAsync(Device device, Moment start, bool isAnswered, CancellationToken cancellation)
    {
        Reply.Failure? failure = null;
        var hasData = false;
        for (var count = 0; count < MostPerPoll && demand.Next(device.Unit, start) is var (request, wasServed); count++)
        {
            var reply = await master.ReadAsync(device, request, Lane.Poll, cancellation);
            if (reply is Reply.Refusal { IsBusy: false } || (reply is Reply.Failure && isAnswered && !wasServed))
            {
                demand.Unlearn(device.Unit, request);
            }

            hasData |= reply is Reply.Data;
            isAnswered |= reply is not Reply.Failure;
            if (reply is Reply.Refusal refusal)
            {
                failure = refusal.About(request);
            }
            else if (reply is Reply.Failure missed)
            {
                failure = missed;
                break;
            }
        }

        return hasData ? null : failure;
    }
}
