namespace SchedulerService.Storage;

/// <summary>The store cannot be read or written. The message is for an operator.</summary>
internal sealed class StoreException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>Whether what is stored was found damaged. Unlike a full disk, that does not pass.</summary>
    public bool IsDamage { get; init; }
}
