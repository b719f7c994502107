namespace SchedulerService.Files.Recordings;

/// <summary>The parts of a log's row that are kept in memory until the rows have been put in order.</summary>
/// <param name="Number">Its slot or its frame counter, if the log has such.</param>
/// <param name="Time">Its time, or NaN.</param>
/// <param name="Line">Its place in the file.</param>
/// <param name="Value">In a log of polls, 1 for a success. In a wide trace, the place of its outcomes.</param>
internal readonly record struct Entry(long Number, double Time, int Line, int Value = 0);
