using SchedulerService.Core.Devices;

namespace SchedulerService.Core.Cells;

/// <summary>Applies a report to a cell: time passes, polls begin and end, and the rotations move on.</summary>
internal sealed class SlotCloser
{
    private readonly CellState _state;
    private readonly Agenda _agenda;
    private readonly DeviceEditor _editor;
    private readonly ProbeRota _probes;
    private readonly PollLearner _learner;
    private readonly WaitAdvisor _advisor;

    /// <summary>The devices that the report names, as ended or as pending.</summary>
    private readonly PositionSet _named = new();

    /// <summary>The devices of the schedule that the report answers.</summary>
    private readonly PositionSet _scheduled = new();

    public SlotCloser(CellState state, Agenda agenda, DeviceEditor editor, WaitAdvisor advisor)
    {
        _state = state;
        _agenda = agenda;
        _editor = editor;
        _advisor = advisor;
        _probes = new ProbeRota(state, agenda, editor);
        _learner = new PollLearner(state, _probes, advisor);
    }

    public void Close(in SlotReport report)
    {
        _named.Reserve(_state.Roster.Devices.Length);
        _scheduled.Reserve(_state.Roster.Devices.Length);
        if (_state.TakesTurns)
        {
            MoveTurn();
        }

        _agenda.Deadlines.BeginReport();
        var span = ReportSpan.Pass(_state, report);
        if (report.HasUnreported)
        {
            _state.Budgets.SpendUnseen(span.Milliseconds, _editor);
        }

        _state.Budgets.SpendOfCell(report.UnknownPolls);
        Mark(report, isNamed: true);
        BeginScheduled();
        if (span.HasSkipped)
        {
            RecordHeard(span);
        }

        var lookSlots = RecordOutcomes(report.Outcomes, span) + RecordPending(report, span);
        RecordHeard(span);

        _state.Clock.Pace = _state.Clock.Pace.With(_state.Slot - span.Open.Slot);
        RecordLeftOut(span, mayBePolled: report.Slot > span.Open.Slot && !report.HasUnreported);
        Mark(report, isNamed: false);
        _state.Wishes.Admit();
        _editor.Wake(_state.Time);
        _probes.Advance(_state.Time - span.Open.Time);
        _agenda.Looks.Book(span.Slots, lookSlots);
        _agenda.Deadlines.EndReport();
    }

    private void Mark(in SlotReport report, bool isNamed)
    {
        foreach (var outcome in report.Outcomes)
        {
            _named.Set(outcome.Position, isNamed);
        }

        foreach (var position in report.Pending)
        {
            _named.Set(position, isNamed);
        }
    }

    /// <summary>Moves round-robin's turn past the devices of the schedule, whether or not the gateway polled them.</summary>
    private void MoveTurn()
    {
        _scheduled.Add(_state.Scheduled);
        var next = _agenda.Present.NextFrom(_state.Turn);
        while (next != PositionSet.None && _scheduled.Contains(next))
        {
            _scheduled.Remove(next);
            _state.Turn = next + 1;
            next = _agenda.Present.NextFrom(_state.Turn);
        }

        _scheduled.Remove(_state.Scheduled);
    }

    /// <summary>Notes the waits that were advised for the polls which the gateway has begun.</summary>
    private void BeginScheduled()
    {
        for (var poll = 0; poll < _state.Waits.Count; poll++)
        {
            if (_named.Contains(_state.Schedule[poll]))
            {
                _advisor.Begin(_editor.Edit(_state.Schedule[poll]), _state.Waits[poll]);
            }
        }
    }

    /// <summary>
    /// Records the polls that have ended. Returns the workers' time that the looks among them took since the last report.
    /// </summary>
    private double RecordOutcomes(ReadOnlySpan<Outcome> outcomes, in ReportSpan span)
    {
        var looks = 0;
        var lookSlots = 0.0;
        var longestLook = 0.0;
        var longestOther = 0.0;
        var lengths = 0.0;
        var token = _state.Budgets.SlotsOfToken;
        _learner.Begin(outcomes);
        foreach (var outcome in outcomes)
        {
            var device = _editor.Edit(outcome.Position);
            var slots = span.SlotsOf(outcome, device.IsPending);
            if (!device.IsPending)
            {
                Begin(outcome.Position, ref device, span, outcome);
            }
            else if (outcome.DurationMs is not null)
            {
                device.LastAttempt = Math.Max(device.LastAttempt, span.StartOf(outcome).Latest);
            }

            var length = span.LengthOf(outcome);
            lengths += length;
            _agenda.Deadlines.Book(device, Math.Max(length + _state.Workers.Overhead, token));

            // Looks get their share only of the time that deadlines leave, or the two together could take it all.
            lookSlots += device is { IsForDeadline: true, IsLookedFor: false } ? Looks.Share * Math.Max(length, token) : 0;
            if (device.IsLookedFor)
            {
                looks++;
                lookSlots += slots + Math.Max(0, token - length);
                longestLook = Math.Max(longestLook, slots);
            }
            else
            {
                longestOther = Math.Max(longestOther, slots);
            }

            if (!outcome.Delivered)
            {
                device.CountFailure();
            }
            else if (outcome.DurationMs is { } durationMs && _state.Settings.SlotMs is not null)
            {
                device.TimeAnswer(durationMs);
            }

            device.IsPending = false;
            _state.Budgets.Spend(ref device, agoMs: Math.Min(outcome.AgeMs ?? 0, span.Milliseconds));
            _learner.Learn(ref device, outcome, span);
            _editor.Save(outcome.Position, ref device);
        }

        _learner.End(outcomes, span);
        if (!outcomes.IsEmpty)
        {
            var overhead = span.IsFromPool ? 0 : span.Next.Time - span.Polled.Time - (lengths / outcomes.Length);
            _state.Workers.NoteOverhead(overhead, reports: (_state.DeliveredPolls + _state.FailedPolls) / outcomes.Length);
        }

        // A gateway that waits for all its polls keeps the other workers idle for as long as a look outlasts their polls.
        var idleWorkers = span.IsFromPool ? 0 : Math.Max(0, _state.Settings.K - looks);
        return lookSlots + (idleWorkers * Math.Max(0, longestLook - Math.Max(1, longestOther)));
    }

    /// <summary>
    /// Records the polls that are under way. Returns the workers' time that the looks among them took since the last report.
    /// </summary>
    private double RecordPending(in SlotReport report, in ReportSpan span)
    {
        var workers = _state.Workers;
        foreach (var position in workers.Pending)
        {
            // The gateway has dropped this poll, as when it was restarted.
            if (!_named.Contains(position))
            {
                var device = _editor.Edit(position);
                device.IsPending = false;
                _state.Budgets.Spend(ref device, agoMs: 0);
                _editor.Save(position, ref device);
            }
        }

        workers.Busy = report.BusyWorkers;
        workers.Pending.Clear();
        workers.Pending.AddRange(report.Pending);
        var looks = 0;
        foreach (var position in report.Pending)
        {
            if (!_state.Roster[position].IsPending)
            {
                var device = _editor.Edit(position);
                Begin(position, ref device, span, outcome: default);
                device.IsPending = true;
                _editor.Save(position, ref device);
            }

            looks += _state.Roster[position].IsLookedFor ? 1 : 0;
        }

        return looks * span.Slots;
    }

    /// <summary>Records the start of a poll, from which the device's intervals count.</summary>
    private void Begin(int position, ref Device device, in ReportSpan span, Outcome outcome)
    {
        var start = span.StartOf(outcome);
        Misses.CheckInterval(_state, ref device, start.Earliest);
        device.IsForDeadline = _agenda.Deadlines.WasDue(position);
        device.IsLookedFor = _agenda.Looks.WasDue(position, span.Open.Time);
        device.LastAttempt = Math.Max(device.LastAttempt, start.Latest);
        device.WaitingSince = Math.Max(device.WaitingSince, start.Earliest);
        device.BeganInOutage = span.IsFromPool && span.WasOutage;
        device.HeldUntil = 0;
        device.Omissions = 0;
        device.HasMissed = false;
        if (device.IsSilent)
        {
            device.Probe = device.Probe == ProbeState.Due ? ProbeState.Waiting : ProbeState.Polled;
        }

        _state.Wishes.Fulfil(position);
    }

    private void RecordHeard(in ReportSpan span)
    {
        if (_state.Heard.Count == 0)
        {
            return;
        }

        foreach (var position in _state.Heard)
        {
            var device = _editor.Edit(position);
            _learner.Hear(position, ref device, span.HeardUnasked, span);
            _editor.Save(position, ref device);
        }

        _state.Heard.Clear();
    }

    /// <summary>
    /// Notes the scheduled devices that the gateway did not poll. Such a device grows ever more urgent, and would take a place in every
    /// schedule. One omission may be chance, but from the second on the device is held back for a round. If the schedule's own report
    /// was skipped, the device <paramref name="mayBePolled"/> after all, and budgets are charged for it.
    /// </summary>
    private void RecordLeftOut(in ReportSpan span, bool mayBePolled)
    {
        foreach (var position in _state.Scheduled)
        {
            if (_named.Contains(position))
            {
                continue;
            }

            var device = _editor.Edit(position);
            Misses.CheckInterval(_state, ref device, Math.Min(span.Polled.Time + 1, _state.Time));
            if (mayBePolled)
            {
                _state.Budgets.Spend(ref device, agoMs: 0);
            }

            if (device.Omissions > 0)
            {
                device.HeldUntil = span.Polled.Time + Math.Max(1, (long)Math.Round(_state.Round * span.TrueShare));
            }

            device.CountOmission();
            _editor.Save(position, ref device);
        }
    }
}
