using SchedulerService.Core.Devices;
using SchedulerService.Core.Learning;

namespace SchedulerService.Core.Cells;

/// <summary>Applies a report to a cell: time passes, polls are recorded and learned from, and the rotations move on.</summary>
internal sealed class SlotCloser(CellState state, Agenda agenda, DeviceEditor editor)
{
    /// <summary>A device falls silent when it is this likely to be away, and stays so until it is heard.</summary>
    private const float VeryLikely = 0.85f;

    private readonly ProbeRota _probes = new(state, agenda, editor);
    private readonly PositionSet _scheduled = new();

    public void Close(long slot, ReadOnlySpan<Outcome> outcomes, double elapsedMs)
    {
        var open = state.Slot;
        _scheduled.Reserve(state.Roster.Devices.Length);
        if (state.TakesTurns)
        {
            MoveTurn();
        }

        var carried = state.Clock.CarriedSlots(state.Settings.SlotMs);
        state.Slot = slot + state.Clock.Advance(state.Settings.SlotMs, elapsedMs);

        // The carried time had passed before these polls were made, so it must not make their data older.
        slot = Math.Min(slot + carried, state.Slot - 1);
        var ages = state.Roster.Ages;
        ages.Pass(open, count: 1);
        if (slot > open)
        {
            RecordHeard(open);
            ages.Pass(open + 1, slot - open);
        }

        RecordPolls(slot, outcomes);
        RecordHeard(open);
        ages.Pass(slot + 1, state.Slot - slot - 1);

        state.Clock.Pace = state.Clock.Pace.With(state.Slot - open);
        RecordLeftOut(slot);
        state.Wishes.Admit();
        editor.Wake(state.Slot);
        _probes.Advance(state.Slot - open);
    }

    /// <summary>Moves round-robin's turn past the devices of the schedule, whether or not the gateway polled them.</summary>
    private void MoveTurn()
    {
        _scheduled.Add(state.Scheduled);
        var next = agenda.Present.NextFrom(state.Turn);
        while (next != PositionSet.None && _scheduled.Contains(next))
        {
            _scheduled.Remove(next);
            state.Turn = next + 1;
            next = agenda.Present.NextFrom(state.Turn);
        }

        _scheduled.Remove(state.Scheduled);
    }

    private void RecordPolls(long slot, ReadOnlySpan<Outcome> outcomes)
    {
        var delivered = 0;
        foreach (var outcome in outcomes)
        {
            delivered += outcome.Delivered ? 1 : 0;
        }

        state.DeliveredPolls += delivered;
        state.FailedPolls += outcomes.Length - delivered;

        // The failures of an outage are the gateway's, and say nothing about the devices.
        var isOutage = delivered == 0 && state.Outage.IsSuspected;
        var surprise = 0.0;

        // A gateway that hangs makes all polls of a report long. They are judged by the times before it, or they would confirm each other.
        var usualTimes = state.Habits.Times;
        foreach (var outcome in outcomes)
        {
            var device = editor.Edit(outcome.Position);
            var durationMs = state.Settings.SlotMs is null ? null : outcome.DurationMs;
            state.Spent = state.Spent.With(outcome.Delivered, isProbe: device.IsSilent, durationMs ?? 0);
            RecordAttempt(outcome.Position, ref device, slot);
            if (!isOutage)
            {
                LearnTime(device, outcome, usualTimes);
                surprise += Observe(ref device, slot, outcome);
            }

            editor.Save(outcome.Position, ref device);
        }

        state.Outage.Observe(anyDelivered: delivered > 0, surprise, state.Roster.UnpausedCount);
        if (state.Outage.IsSuspected && !isOutage)
        {
            StartTurnFarFrom(outcomes[^1].Position);
        }
    }

    /// <summary>
    /// Starts the polls of a suspected outage at the far side of the list. Neighbours in the list often fail together, as on one segment
    /// of a bus, so a distant device is the likeliest to answer and show that the gateway works.
    /// </summary>
    private void StartTurnFarFrom(int position)
    {
        var positions = state.Roster.Devices.Length;
        state.Turn = (position + (positions / 2)) % positions;
    }

    private void RecordAttempt(int position, ref Device device, long slot)
    {
        CountIfMissed(ref device, slot);
        device.LastAttempt = slot;
        device.WaitingSince = slot;
        device.HeldUntil = 0;
        device.WasLeftOut = false;
        device.HasMissed = false;
        if (device.IsSilent)
        {
            device.Probe = device.Probe == ProbeState.Due ? ProbeState.Waiting : ProbeState.Polled;
        }

        state.Wishes.Fulfil(position);
    }

    private void LearnTime(in Device device, Outcome outcome, PollTimes usualTimes)
    {
        if (state.Settings.SlotMs is not { } slotMs || outcome.DurationMs is not { } reported)
        {
            return;
        }

        var taken = Math.Max(reported, (float)slotMs);
        var expected = usualTimes.Expect(outcome.Delivered, (float)slotMs);
        state.Habits.Times = state.Habits.Times.With(outcome.Delivered, Math.Min(taken, RunningMean.Freak * expected), expected);
        if (state.Settings.Learns)
        {
            var posterior = device.Posterior!;
            posterior.Times = posterior.Times.With(outcome.Delivered, taken, expected).FilledFrom(state.Habits.Times);
        }
    }

    /// <summary>Records what a poll showed, and returns minus the logarithm of its chance if it failed.</summary>
    private double Observe(ref Device device, long slot, Outcome outcome)
    {
        var chance = state.Settings.Learns ? Learn(ref device, slot, outcome.Delivered) : 1;
        device.LastPoll = slot;
        device.LastPollDelivered = outcome.Delivered;
        if (outcome.Delivered)
        {
            Hear(outcome.Position, ref device, slot);
            return 0;
        }

        return -Math.Log(chance);
    }

    private float Learn(ref Device device, long slot, bool delivered)
    {
        var posterior = device.Posterior!;
        var isDeclared = (device.Link.Declared ?? state.Settings.DefaultLink) is not null;
        var chance = posterior.Observe(device.StateAt(slot), delivered, device.WasHeard, isDeclared, state.Habits, state.Size);
        if (!delivered && posterior.ChanceOfAbsence(device.WasHeard, wait: slot - device.LastPoll) > VeryLikely && device.IsUnpaused)
        {
            device.Status = DeviceStatus.Silent;
        }

        return chance;
    }

    private void Hear(int position, ref Device device, long slot)
    {
        if (device.IsSilent)
        {
            _probes.CallCompanions(position, leftAt: device.LastSuccess);
        }

        device.Hear(slot);
        device.Posterior?.Appear();
    }

    private void RecordHeard(long slot)
    {
        if (state.Heard.Count == 0)
        {
            return;
        }

        foreach (var position in state.Heard)
        {
            var device = editor.Edit(position);
            Hear(position, ref device, slot);
            editor.Save(position, ref device);
        }

        state.Heard.Clear();
    }

    /// <summary>
    /// Notes the scheduled devices that the gateway did not poll. Such a device grows ever more urgent, and would take a place in every
    /// schedule. One omission may be chance, but from the second on the device is held back for a round.
    /// </summary>
    private void RecordLeftOut(long slot)
    {
        foreach (var position in state.Scheduled)
        {
            if (state.Roster[position].LastAttempt == slot)
            {
                continue;
            }

            var device = editor.Edit(position);
            CountIfMissed(ref device, slot + 1);
            if (device.WasLeftOut)
            {
                device.HeldUntil = slot + (long)Math.Round(state.Round);
            }

            device.WasLeftOut = true;
            editor.Save(position, ref device);
        }
    }

    /// <summary>
    /// Counts a missed interval if the device has waited longer than its longest interval by <paramref name="slot"/>. One wait is counted
    /// only once.
    /// </summary>
    private void CountIfMissed(ref Device device, long slot)
    {
        if (device.IsUnpaused && !device.HasMissed && slot - device.WaitingSince > state.Settings.MaxIntervalOf(device.Rules))
        {
            device.HasMissed = true;
            state.MissedIntervals++;
        }
    }
}
