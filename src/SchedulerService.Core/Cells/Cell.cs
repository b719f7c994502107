using System.Runtime.InteropServices;
using SchedulerService.Core.Devices;
using SchedulerService.Core.Ranking;
using SchedulerService.Core.Tables;

namespace SchedulerService.Core.Cells;

/// <summary>
/// One gateway's devices, its K and its policy: a deterministic state machine with one writer. After any change the
/// open slot needs a schedule again, from <see cref="Plan"/> or, when a journal is replayed, from <see cref="Adopt"/>.
/// </summary>
internal sealed class Cell : IDisposable
{
    private readonly CellLinks _links;
    private readonly Ranker _ranker = new();
    private readonly Agenda _agenda;
    private readonly DeviceEditor _editor;
    private readonly Registrar _registrar;
    private readonly SlotCloser _closer;
    private readonly Planner _planner;

    public Cell(CellSettings settings, TableCache tables)
        : this(new CellState(settings), new CellLinks(tables), tables)
    {
    }

    public Cell(CellState state, CellLinks links, TableCache tables)
    {
        State = state;
        _links = links;
        _agenda = new Agenda(state);
        _editor = new DeviceEditor(state.Roster, _agenda, _ranker);
        _registrar = new Registrar(state, links, _editor);
        var advisor = new WaitAdvisor(state);
        _closer = new SlotCloser(state, _agenda, _editor, advisor);
        _planner = new Planner(state, links, tables, _agenda, _ranker, advisor);
        links.SetDefault(state.Settings.DefaultLink);
        _editor.RefileAll();
    }

    /// <summary>All that the cell remembers. It is for reading: changes go through the cell.</summary>
    public CellState State { get; }

    public CellSettings Settings => State.Settings;

    public RankingMethod Ranking { get => _ranker.Method; set => _ranker.Method = value; }

    /// <summary>The open slot. Slots count from 1.</summary>
    public long Slot => State.Slot;

    /// <summary>The positions to poll in the open slot, most urgent first.</summary>
    public ReadOnlySpan<int> Schedule => State.Scheduled;

    /// <summary>For each poll of the schedule, the milliseconds to wait for it, or 0 for no advice. Empty if the cell gives none.</summary>
    public ReadOnlySpan<int> Waits => CollectionsMarshal.AsSpan(State.Waits);

    /// <summary>
    /// If workers are left idle because no more devices are due, the slots until one is. A gateway that is no pool is told only when the
    /// schedule is empty, since it reports again after its polls anyway.
    /// </summary>
    public long? IdleSlots
    {
        get
        {
            var isIdle = State.Workers.IsPool ? Schedule.Length < State.FreeWorkers : Schedule.IsEmpty;
            if (!isIdle)
            {
                return null;
            }

            var next = Math.Min(_agenda.Alarms.First, Math.Min(_agenda.Looks.Next, _agenda.Deadlines.Next));
            if (State.Budgets.Allowed - Settings.PollsInReserve <= Schedule.Length)
            {
                next = State.Budgets.NextAllowed();
            }

            next = Math.Min(next, NextWish());
            return next == long.MaxValue ? null : Math.Max(1, next - State.Time);
        }
    }

    /// <summary>What the devices' longest intervals and ages ask for.</summary>
    public Demand Demand => _agenda.Deadlines.Demand;

    public bool HasMinIntervals => Settings.MinInterval is not null || State.Roster.WithMinInterval > 0;

    /// <summary>The devices by position, with gaps where some were removed.</summary>
    public ReadOnlySpan<Device> Devices => State.Roster.Devices;

    public int DeviceCount => State.Roster.Count;

    /// <summary>The changes of status that the last change to the cell caused.</summary>
    public ReadOnlySpan<StatusChange> StatusChanges => _editor.StatusChanges;

    public bool TablesReady => _planner.TablesReady;

    public bool OutageSuspected => State.Outage.IsSuspected;

    /// <summary>The sum of weight × age over the unpaused devices, at the start of the open slot.</summary>
    public double TotalAge => State.Roster.Ages.TotalAt(State.Time);

    /// <summary>The total age of every closed slot, summed.</summary>
    public double AccumulatedAge => State.Roster.Ages.Accumulated;

    public long DeliveredPolls => State.DeliveredPolls;

    public long FailedPolls => State.FailedPolls;

    /// <summary>How often the gaps were closed up, which moves positions.</summary>
    public int Compactions => _registrar.Compactions;

    public int CountOf(DeviceStatus status) => State.Roster.CountOf(status);

    /// <summary>A device's position, or −1. It holds until the next <see cref="Remove"/>.</summary>
    public int Find(DeviceId id) => State.Roster.Find(id);

    /// <summary>A device's score before weighting; null under round-robin, which has none.</summary>
    public double? IndexOf(int position) => _planner.Scoring?.Index(Devices[position], Slot);

    /// <summary>A device's age at the start of the open slot, in slots of true time.</summary>
    public long AgeOf(in Device device) => State.Time - device.HeardAt;

    /// <summary>What <see cref="Demand"/> will be once these devices are saved and those removed.</summary>
    public Demand DemandAfter(ReadOnlySpan<DeviceSpec> saved, ReadOnlySpan<DeviceId> removed)
    {
        var demand = Demand;
        foreach (var id in removed)
        {
            demand -= _agenda.Deadlines.DemandOf(Find(id));
        }

        foreach (ref readonly var spec in saved)
        {
            var position = Find(spec.Id);
            demand -= position < 0 ? default : _agenda.Deadlines.DemandOf(position);
            demand += spec.Paused ? default : Demand.Of(Settings, spec.Rules, position < 0 ? default : Devices[position]);
        }

        return demand;
    }

    public DeviceView Describe(int position)
    {
        ref readonly var device = ref Devices[position];
        var state = device.StateAt(Slot);
        var posterior = Settings.Learns ? device.Posterior : null;
        var belief = posterior?.Belief(state) ?? device.Link.Value.Belief(state);
        return new(device.Spec, device.Status, AgeOf(device), belief, IndexOf(position), posterior?.Estimate());
    }

    /// <summary>A new length of slot converts the devices' intervals. Those in the settings are taken as they are.</summary>
    public void Configure(CellSettings settings, bool convertsIntervals = true)
    {
        _editor.Begin();
        _registrar.Configure(settings, convertsIntervals);
    }

    /// <summary>Adds the devices that are new, and updates the others, which keep their spelling and history.</summary>
    public void Upsert(ReadOnlySpan<DeviceSpec> specs)
    {
        _editor.Begin();
        _registrar.Upsert(specs);
    }

    public void Remove(int position)
    {
        _editor.Begin();
        _registrar.Remove(position);
    }

    /// <summary>Starts slots, ages and averages afresh, and keeps the devices and what was learned.</summary>
    public void Reset()
    {
        _editor.Begin();
        _registrar.Reset();
    }

    /// <summary>Notes that a device has reported unasked. That counts when the open slot closes, whose schedule stands.</summary>
    public void Hear(int position)
    {
        _editor.Begin();
        State.Heard.Add(position);
    }

    /// <summary>Has an unpaused device polled first once the open slot closes, whose schedule stands.</summary>
    public void WishPoll(int position)
    {
        _editor.Begin();
        State.Wishes.Add(position);
        var device = _editor.Edit(position);
        device.HeldUntil = 0;
        device.Omissions = 0;
        _editor.Save(position, ref device);
    }

    /// <summary>Closes a slot for a gateway that waits for all its polls. That takes at least one slot of time.</summary>
    public void Close(long slot, ReadOnlySpan<Outcome> outcomes, double elapsedMs = 0) =>
        Close(new SlotReport(slot, outcomes) { ElapsedMs = elapsedMs });

    public void Close(in SlotReport report)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(report.Slot, Slot);
        _editor.Begin(statusChanges: Math.Max(report.Outcomes.Length, Math.Min(Settings.K, DeviceCount)));
        _closer.Close(report);
    }

    public void Plan() => _planner.Plan();

    /// <summary>Puts finished tables into effect for <see cref="IndexOf"/>, and leaves the schedule as it is.</summary>
    public void RefreshTables() => _planner.RefreshTables();

    /// <summary>Takes a schedule that was handed out before, which tables built since might not give again.</summary>
    public void Adopt(ReadOnlySpan<int> schedule, ReadOnlySpan<int> waits = default)
    {
        _planner.RefreshTables();
        State.Schedule.Clear();
        State.Schedule.AddRange(schedule);
        State.Waits.Clear();
        State.Waits.AddRange(waits);
    }

    /// <summary>Gives the cell's tables back to the cache.</summary>
    public void Dispose() => _links.Refresh(needsTables: false);

    /// <summary>The first time at which a poll-now can be scheduled that is not in the schedule yet.</summary>
    private long NextWish()
    {
        var next = State.Wishes.Pending.Count > 0 ? State.Time : long.MaxValue;
        foreach (var position in State.Wishes.Admitted)
        {
            var allowed = State.Budgets.AllowedFrom(Devices[position]);
            next = allowed > State.Time ? Math.Min(next, allowed) : next;
        }

        return next;
    }
}
