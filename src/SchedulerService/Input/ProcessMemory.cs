namespace SchedulerService.Input;

/// <summary>The memory that the process may use: the heap limit, three quarters of a container's, or else the machine's.</summary>
internal static class ProcessMemory
{
    public static long Bytes { get; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public static string Advice { get; } = $"The process may use {Bytes >> 20} MiB of memory; give it more.";

    /// <summary>
    /// Whether memory has run out. Inner exceptions count too, because streams and database drivers wrap that failure in their own.
    /// </summary>
    public static bool HasRunOut(Exception? exception) =>
        exception is not null && (exception is OutOfMemoryException || HasRunOut(exception.InnerException));
}
