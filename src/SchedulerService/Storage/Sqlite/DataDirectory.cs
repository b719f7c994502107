namespace SchedulerService.Storage.Sqlite;

/// <summary>The folder of the database. One process at a time may write to it.</summary>
internal static class DataDirectory
{
    public static string DatabaseIn(string directory) => Path.GetFullPath(Path.Combine(directory, "scheduler.db"));

    /// <summary>
    /// Locks the folder against other processes. The operating system releases the lock when this process ends, however it ends.
    /// </summary>
    public static IDisposable Lock(string directory)
    {
        directory = Path.GetFullPath(directory);
        var path = Path.Combine(directory, "scheduler.lock");
        try
        {
            Directory.CreateDirectory(directory);
            if (File.Exists(DatabaseIn(directory)))
            {
                File.OpenHandle(DatabaseIn(directory), FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite).Dispose();
            }

            return File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException exception) when (IsSharingViolation(exception))
        {
            throw new StoreException(
                $"The data directory {directory} is in use by another process. Stop that one, or pass another --data-dir.", exception);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new StoreException(
                $"The data directory {directory} cannot be written: {exception.Message} Pass another --data-dir.", exception);
        }
    }

    /// <summary>EWOULDBLOCK on Linux and on macOS, and ERROR_SHARING_VIOLATION on Windows.</summary>
    private static bool IsSharingViolation(IOException exception) => exception.HResult is 11 or 35 or unchecked((int)0x80070020);
}
