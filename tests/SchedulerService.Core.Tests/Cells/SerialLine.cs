using SchedulerService.Core.Cells;
using SchedulerService.Core.Devices;
using SchedulerService.Core.Policies;
using SchedulerService.Core.Tables;

namespace SchedulerService.Core.Tests.Cells;

/// <summary>A timed cell as a Modbus gateway runs it: slots of 25 ms, and polls that usually take 60 ms.</summary>
internal static class SerialLine
{
    public const float UsualMs = 60;

    public static Cell NewCell(int devices, int k = 1, Policy policy = Policy.Adaptive)
    {
        var cell = new Cell(new(k, policy) { SlotMs = 25 }, TableCache.Immediate);
        cell.Upsert([.. Enumerable.Range(0, devices).Select(number => new DeviceSpec(DeviceId.Parse($"d{number}")))]);
        cell.Plan();
        return cell;
    }

    public static Outcome Healthy(int position) => new(position, Delivered: true, UsualMs);

    /// <summary>Makes some reports, each as long as its slowest poll, and returns how often each device was polled.</summary>
    public static int[] Report(this Cell cell, int reports, Func<int, Outcome> poll)
    {
        var polls = new int[cell.DeviceCount];
        for (var report = 0; report < reports; report++)
        {
            var outcomes = Array.ConvertAll(cell.Schedule.ToArray(), position => poll(position));
            Array.ForEach(outcomes, outcome => polls[outcome.Position]++);
            cell.Close(cell.Slot, outcomes, outcomes.Max(outcome => outcome.DurationMs!.Value));
            cell.Plan();
        }

        return polls;
    }
}
