namespace SchedulerService.Core.Learning;

/// <summary>The size of a cell. Learning measures time in rounds, so that it works alike in small and large cells.</summary>
/// <param name="Devices">The number of unpaused devices, or 1 if there are none.</param>
/// <param name="Round">The number of slots in which round-robin would poll each of these devices once.</param>
internal readonly record struct CellSize(int Devices, double Round);
